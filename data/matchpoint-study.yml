# The design of the Matchpoint trial (Brock et al., 2017, doi:10.1186/s12874-017-0381-x).
# The trial's model had an association term, which r2dt's model leaves out.
# The sample size and the scenarios here are illustrative.
doses: [7.5, 15, 30, 45]
dose_unit: mg
start_dose: 30
cohort_size: 3
max_patients: 30

prior:
  efficacy:
    intercept: {mean: -0.8442, sd: 1.9786}
    slope: {mean: 1.9857, sd: 1.9820}
    quadratic: {mean: 0, sd: 0.2}
  toxicity:
    intercept: {mean: -5.4317, sd: 2.7643}
    slope: {mean: 3.1761, sd: 2.7703}

designs:
  Matchpoint:
    utility: {kind: efftox, points: [[0.4, 0], [0.5, 0.4], [1, 0.7]]}
    stopping:
      {kind: admissibility, min_efficacy: 0.45, max_toxicity: 0.4, p_efficacy: 0.03, p_toxicity: 0.05}
    no_skip_down: true
    never_above_toxic: true  # added here; it changes none of the trial's published pathways

scenarios:
  As expected: {efficacy: [0.2, 0.3, 0.5, 0.6], toxicity: [0.025, 0.05, 0.1, 0.25]}
  Toxic at the top: {efficacy: [0.3, 0.55, 0.6, 0.62], toxicity: [0.1, 0.2, 0.45, 0.65]}
