doses: [7.5, 15, 30]
dose_unit: mg
start_dose: 15
cohort_size: 2
max_patients: 21
prior:
  efficacy:
    intercept: {mean: 0.8, sd: 2.6}
    slope: {mean: 2.9, sd: 2.6}
    quadratic: {mean: 0, sd: 0.2}
  toxicity: {means: [0.1, 0.2, 35%], ess: 1}
designs:
  A:
    utility:
      kind: r2dt
      efficacy: {reference: 0.5, loss_aversion: 2, gain_power: 0.7, loss_power: 0.6}
      toxicity: {reference: 35%}
      k_efficacy: 0.25
      k_toxicity: 0.15
    stopping: {kind: utility_stop, efficacy: 0.7, toxicity: 0.4, p: 0.1}
  B:
    utility: {kind: efftoxu, both: 0.5, neither: 0.3}
    stopping: {kind: utility_admissibility, efficacy: 0.5, toxicity: 0.35, p: 0.05}
  C:
    utility: {kind: efftox, points: [[0.4, 0], [0.5, 0.4], [1, 0.7]], rescale: true}
    stopping:
      {kind: admissibility, min_efficacy: 0.45, max_toxicity: 0.4, p_efficacy: 0.03, p_toxicity: 0.05}
    no_skip_down: true
    never_above_toxic: true
scenarios:
  1: {efficacy: [0.2, 0.5, 0.6], toxicity: [0.1, 0.2, 0.4], odds_ratio: 2}
