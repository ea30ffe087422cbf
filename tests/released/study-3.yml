# Illustrative. Every key that release 1.2 added to a study file.
doses: [10, 20, 40]
dose_unit: mg
cohort_size: 3
max_patients: 24
prior:
  efficacy: {means: [0.3, 0.5, 0.4], ess: 2, flexible: true}
  toxicity: {means: [0.1, 0.2, 0.35], ess: 1, increasing: true}
designs:
  Ours:
    utility: {kind: elicited, answers: answers-3.yml}
    stopping:
      {kind: admissibility, min_efficacy: 0.3, max_toxicity: 0.4, p_efficacy: 0.05, p_toxicity: 0.05}
    optimism: 1.2
    p_elimination: 0.04
    try_next_dose: true
    select_tried: true
patient_file:
  patient: Subject
  dose: Planned dose
  efficacy: {column: Response, event: [CR, PR], no_event: [SD, PD], pending: [Awaited]}
  toxicity: {column: Worst grade, event: [3, 4, 5], no_event: [0, 1, 2]}
  order: First dose
  leave_out: {column: Evaluable, values: [N]}
  backfill: {column: Role, values: [backfill]}
