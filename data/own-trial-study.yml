title: An illustrative trial of five doses
doses: [5, 7.5, 10, 15, 20]
dose_unit: mg
start_dose: 5
cohort_size: 3
max_patients: 36

prior:
  efficacy: {means: [0.2, 0.29, 0.38, 0.5, 0.58], ess: 1, flexible: true}
  toxicity: {means: [0.08, 0.12, 0.17, 0.28, 0.38], ess: 1, increasing: true}

designs:
  Elicited:
    utility: {kind: elicited, answers: own-trial-answers.yml}
    stopping:
      kind: admissibility
      min_efficacy: 0.3
      max_toxicity: 0.3
      p_efficacy: 0.05
      p_toxicity: 0.05
    escalation_limit: 0.3
    optimism: 1.5
    p_elimination: 0.05
    try_next_dose: true
    select_tried: true

scenarios:
  Safe and rising:
    efficacy: [0.1, 0.2, 0.35, 0.5, 0.65]
    toxicity: [0.02, 0.04, 0.06, 0.09, 0.12]
  Plateau:
    efficacy: [0.15, 0.35, 0.55, 0.56, 0.56]
    toxicity: [0.04, 0.08, 0.15, 0.32, 0.5]
  Barely active:
    efficacy: [0.12, 0.2, 0.27, 0.35, 0.38]
    toxicity: [0.03, 0.06, 0.1, 0.18, 0.35]
  Too toxic:
    efficacy: [0.2, 0.35, 0.5, 0.6, 0.65]
    toxicity: [0.45, 0.55, 0.65, 0.7, 0.8]
  Inactive:
    efficacy: [0.05, 0.07, 0.1, 0.12, 0.15]
    toxicity: [0.04, 0.08, 0.15, 0.25, 0.35]
