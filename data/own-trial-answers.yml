# Illustrative answers, not a clinician's, for the trial in example-study.yml.
# From: r2dt interview --efficacy-reference 30% --toxicity-reference 25% --out interview
efficacy:
  reference: 30%
  lotteries:
    - {between: [30%, 95%], certain: 57%}
    - {between: [5%, 30%], certain: 20%}
    - {between: [20%, 90%], certain: 42%}
    - {between: [5%, 70%], certain: 29%}
toxicity:
  reference: 25%
  lotteries:
    - {between: [5%, 25%], certain: 17%}
    - {between: [25%, 95%], certain: 53%}
    - {between: [10%, 80%], certain: 42%}
    - {between: [5%, 70%], certain: 38%}
trade_offs:  # pairs of equally good [efficacy, toxicity] points
  - [[5%, 5%], [10%, 26%]]
  - [[5%, 25%], [20%, 53%]]
  - [[20%, 5%], [40%, 50%]]
  - [[20%, 20%], [70%, 77%]]
  - [[20%, 50%], [30%, 76%]]
  - [[30%, 25%], [95%, 67%]]
  - [[30%, 70%], [40%, 82%]]
  - [[60%, 60%], [90%, 77%]]
  - [[60%, 60%], [95%, 79%]]
  - [[70%, 70%], [95%, 83%]]
