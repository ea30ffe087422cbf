# The study of Hall, Wilson, Barber and Brown (2025), with one change: the prior is calibrated
# to the means and effective sample size that the paper states.
# Its designs can still escalate after three toxicities in three patients, so start a trial of
# your own from recommended-study.yml instead.
doses: [20, 30, 40, 50]
dose_unit: mg/kg
start_dose: 20
cohort_size: 3
max_patients: 45

prior:
  efficacy: {means: [0.42, 0.57, 0.67, 0.72], ess: 1}
  toxicity: {means: [0.14, 0.2, 0.26, 0.33], ess: 1}

designs:
  R2DT (1):
    utility: &r2dt
      kind: r2dt
      efficacy: {reference: 0.5, loss_aversion: 2, gain_power: 0.7, loss_power: 0.7}
      toxicity: {reference: 0.35, loss_aversion: 2, gain_power: 0.7, loss_power: 0.7}
      k_efficacy: 0.25
      k_toxicity: 0.15
    stopping: &conventional
      {kind: admissibility, min_efficacy: 0.5, max_toxicity: 0.4, p_efficacy: 0.075, p_toxicity: 0.075}
  R2DT (1) at p = 0.05:
    utility: *r2dt
    stopping:
      {kind: admissibility, min_efficacy: 0.5, max_toxicity: 0.4, p_efficacy: 0.05, p_toxicity: 0.05}
  EffToxU (2):
    utility: &efftoxu {kind: efftoxu, both: 0.25, neither: 0.15}
    stopping: *conventional
  R2DT (3i):
    utility: *r2dt
    stopping: {kind: utility_admissibility, efficacy: 0.5, toxicity: 0.35, p: 0.1}
  R2DT (3ii):
    utility: *r2dt
    stopping: {kind: utility_admissibility, efficacy: 0.7, toxicity: 0.4, p: 0.1}
  R2DT (3iii):
    utility: *r2dt
    stopping: {kind: utility_admissibility, efficacy: 0.9, toxicity: 0.4, p: 0.1}
  R2DT (4i):
    utility: *r2dt
    stopping: {kind: utility_stop, efficacy: 0.5, toxicity: 0.35, p: 0.1}
  R2DT (4ii):
    utility: *r2dt
    stopping: {kind: utility_stop, efficacy: 0.7, toxicity: 0.4, p: 0.1}
  R2DT (4iii):
    utility: *r2dt
    stopping: {kind: utility_stop, efficacy: 0.9, toxicity: 0.4, p: 0.1}
  EffToxU (5):
    utility: *efftoxu
    stopping: {kind: utility_admissibility, efficacy: 0.5, toxicity: 0.35, p: 0.075}
  EffTox (6):
    # Three (efficacy, toxicity) points on the EffToxU (2) contour through (0.5, 0.35).
    utility: {kind: efftox, points: [[0.314706, 0], [0.5, 0.35], [1, 0.776667]], rescale: true}
    stopping: *conventional
  EffToxU (7):
    utility: {kind: efftoxu, both: 0.5, neither: 0.3}
    stopping: *conventional

scenarios:
  1: {efficacy: [0.3, 0.57, 0.75, 0.85], toxicity: [0.05, 0.08, 0.12, 0.15]}
  2: {efficacy: [0.37, 0.45, 0.51, 0.55], toxicity: [0.05, 0.08, 0.12, 0.15]}
  3: {efficacy: [0.3, 0.57, 0.75, 0.85], toxicity: [0.05, 0.13, 0.23, 0.35]}
  4: {efficacy: [0.37, 0.45, 0.51, 0.55], toxicity: [0.05, 0.13, 0.23, 0.35]}
  5: {efficacy: [0.55, 0.75, 0.85, 0.9], toxicity: [0.35, 0.42, 0.47, 0.51]}
  6: {efficacy: [0.6, 0.62, 0.63, 0.64], toxicity: [0.26, 0.35, 0.42, 0.48]}
  7: {efficacy: [0.26, 0.6, 0.7, 0.7], toxicity: [0.05, 0.13, 0.23, 0.35]}
  8: {efficacy: [0.26, 0.6, 0.7, 0.7], toxicity: [0.18, 0.35, 0.5, 0.62]}
  9: {efficacy: [0.55, 0.75, 0.85, 0.9], toxicity: [0.45, 0.57, 0.64, 0.7]}
  10: {efficacy: [0.2, 0.3, 0.38, 0.45], toxicity: [0.05, 0.08, 0.12, 0.15]}
