# Illustrative. Every key that release 1.1 added, with priors given by their coefficients.
doses: [10 mg, 20 mg, 40 mg]
cohort_size: 3
max_patients: 24
prior:
  efficacy: {intercept: {mean: 0.5, sd: 2}, slope: {mean: 3, sd: 2}, plateau: true}
  toxicity: {intercept: {mean: -2, sd: 2.5}, slope: {mean: 0.5, sd: 2.5}, increasing: true}
designs:
  Guarded:
    utility: {kind: efftox, points: [[0.6, 0.13], [0.7, 0.26], [0.9, 0.52]]}
    stopping: {kind: utility_stop, efficacy: 0.5, toxicity: 0.35, p: 0.1}
    escalation_limit: 0.4
  BOIN12:
    {kind: boin12, both: 0.6, neither: 0.4, min_efficacy: 0.25, max_toxicity: 0.35,
     p_efficacy: 0.08, p_toxicity: 0.04, when_stuck: nearest}
  U-BOIN: {kind: uboin, both: 0.5, neither: 0.3, min_efficacy: 0.2, max_toxicity: 0.3}
