# Illustrative. Release 1.1's models, given by their meaning.
doses: [10, 20, 40]
cohort_size: 3
max_patients: 24
prior:
  efficacy: {means: [0.2, 0.4, 0.5], ess: 2, independent: true}
  toxicity: {means: [0.1, 0.2, 0.35], ess: 1, increasing: true}
designs:
  Plain:
    utility: {kind: efftoxu, both: 0.5, neither: 0.3}
    stopping: {kind: utility_stop, efficacy: 0.5, toxicity: 0.35, p: 0.1}
