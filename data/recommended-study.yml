# The place to start: copy this, and put in your own numbers. It has the myeloma trial and the utility
# of Hall, Wilson, Barber and Brown (2025), but the design is this project's variant, not the paper's.
# Efficacy may rise, level off or fall, and toxicity can only rise. It is slow to stop a hopeless
# trial; `r2dt tune` trades that against stopping wrongly.
doses: [20, 30, 40, 50]
dose_unit: mg/kg
start_dose: 20
cohort_size: 3
max_patients: 45
p_go: 0.2  # at the end, go forward if the selected dose's chance of being acceptable is above this

prior:
  efficacy: {means: [0.42, 0.57, 0.67, 0.72], ess: 1, flexible: true}
  toxicity: {means: [0.14, 0.2, 0.26, 0.33], ess: 1, increasing: true}

designs:
  R2DT:
    utility:
      kind: r2dt
      efficacy: {reference: 0.5, loss_aversion: 2, gain_power: 0.7, loss_power: 0.7}
      toxicity: {reference: 0.35, loss_aversion: 2, gain_power: 0.7, loss_power: 0.7}
      k_efficacy: 0.25
      k_toxicity: 0.15
    stopping:
      {kind: admissibility, min_efficacy: 0.5, max_toxicity: 0.4, p_efficacy: 0.05, p_toxicity: 0.05}
    escalation_limit: 0.4  # never go above an observed toxicity over this; change it with max_toxicity
    optimism: 1.5  # favour doses whose efficacy is still uncertain, rising one level at a time
    p_elimination: 0.05  # drop a dose that its own patients show to be toxic
    try_next_dose: true  # do not stop while the next dose is untried and safe
    select_tried: true  # select only a dose that was given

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
