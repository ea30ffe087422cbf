# Illustrative. Every key that release 1.3 added to a study file.
title: "A trial of A & B"
p_go: 30%
doses: [10 mg, 20 mg, 40 mg]
cohort_size: 2
max_patients: 4
patient_file: {ignore: [Sex]}
prior:
  efficacy: {means: [0.3, 0.4, 0.5], ess: 1, independent: true}
  toxicity: {means: [0.1, 0.2, 0.3], ess: 1, independent: true}
designs:
  Ours:
    utility: {kind: R2DT, efficacy: {reference: 0.3}, toxicity: {reference: 0.3}, k_efficacy: 0.4, k_toxicity: 0.2}
    stopping: {kind: Admissibility, min_efficacy: 0.3, max_toxicity: 0.3, p_efficacy: 0.05, p_toxicity: 0.05}
    escalation_limit: null
