# The two designs that advise on the page "Run a trial". They are R2DT (1) and EffToxU (2) of
# recalibrated-study.yml, with an escalation limit. To design a trial, start from
# recommended-study.yml instead.
doses: [20, 30, 40, 50]
dose_unit: mg/kg
start_dose: 20
cohort_size: 3
max_patients: 45

prior:
  efficacy: {means: [0.42, 0.57, 0.67, 0.72], ess: 1}
  toxicity: {means: [0.14, 0.2, 0.26, 0.33], ess: 1}

designs:
  R2DT:
    utility:
      kind: r2dt
      efficacy: {reference: 0.5, loss_aversion: 2, gain_power: 0.7, loss_power: 0.7}
      toxicity: {reference: 0.35, loss_aversion: 2, gain_power: 0.7, loss_power: 0.7}
      k_efficacy: 0.25
      k_toxicity: 0.15
    stopping: &limits
      {kind: admissibility, min_efficacy: 0.5, max_toxicity: 0.4, p_efficacy: 0.075, p_toxicity: 0.075}
    escalation_limit: 0.4
  EffToxU:
    utility: {kind: efftoxu, both: 0.25, neither: 0.15}
    stopping: *limits
    escalation_limit: 0.4
