# Illustrative. A declaration of levels and counts, as release 1.2 read it.
doses: [10, 20, 40]
cohort_size: 3
max_patients: 24
prior:
  efficacy: {means: [0.3, 0.4, 0.5], ess: 1, flexible: true}
  toxicity: {means: [0.1, 0.2, 0.35], ess: 1, flexible: true}
designs:
  BOIN12: {kind: boin12, both: 0.6, neither: 0.4, min_efficacy: 0.25, max_toxicity: 0.35}
patient_file: {level: Step, efficacy: Good, toxicity: Bad, count: Size}
