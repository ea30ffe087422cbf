# BOIN12's own study: scenarios 1 to 9, the limits and the scores are those of Lin, Zhou, Yan, Li and
# Yuan (2020), as the R package simFastBOIN transcribes them. They give dose levels only, so the
# amounts and the prior are this project's. R2DT is the recommended design, with those limits and scores.
doses: [1, 2, 4, 8, 16]
cohort_size: 3
max_patients: 36

prior:
  efficacy: {means: [0.2, 0.3, 0.4, 0.45, 0.5], ess: 1, flexible: true}
  toxicity: {means: [0.05, 0.1, 0.18, 0.26, 0.35], ess: 1, increasing: true}

designs:
  R2DT:
    utility:
      kind: r2dt
      efficacy: {reference: 0.25, loss_aversion: 2, gain_power: 0.7, loss_power: 0.7}
      toxicity: {reference: 0.35, loss_aversion: 2, gain_power: 0.7, loss_power: 0.7}
      k_efficacy: 0.6
      k_toxicity: 0.4
    stopping:
      {kind: admissibility, min_efficacy: 0.25, max_toxicity: 0.35, p_efficacy: 0.05, p_toxicity: 0.05}
    escalation_limit: 0.35
    optimism: 1.5
    p_elimination: 0.05
    try_next_dose: true
    select_tried: true

scenarios:
  1: {efficacy: [0.2, 0.35, 0.36, 0.37, 0.38], toxicity: [0.05, 0.12, 0.27, 0.35, 0.5]}
  2: {efficacy: [0.01, 0.05, 0.3, 0.6, 0.6], toxicity: [0.05, 0.12, 0.27, 0.35, 0.5]}
  3: {efficacy: [0.05, 0.1, 0.5, 0.68, 0.7], toxicity: [0.03, 0.05, 0.2, 0.22, 0.45]}
  4: {efficacy: [0.01, 0.05, 0.1, 0.2, 0.4], toxicity: [0.05, 0.1, 0.15, 0.2, 0.27]}
  5: {efficacy: [0.1, 0.2, 0.4, 0.45, 0.5], toxicity: [0.03, 0.06, 0.1, 0.3, 0.45]}
  6: {efficacy: [0.05, 0.15, 0.4, 0.4, 0.4], toxicity: [0.02, 0.05, 0.1, 0.2, 0.3]}
  7: {efficacy: [0.45, 0.45, 0.45, 0.65, 0.8], toxicity: [0.01, 0.15, 0.2, 0.4, 0.5]}
  8: {efficacy: [0.25, 0.55, 0.4, 0.3, 0.2], toxicity: [0.15, 0.2, 0.25, 0.35, 0.45]}
  9: {efficacy: [0.45, 0.3, 0.25, 0.2, 0.1], toxicity: [0.03, 0.05, 0.07, 0.09, 0.11]}
