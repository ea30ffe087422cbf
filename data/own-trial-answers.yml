# Illustrative answers, not a clinician's, for the trial in example-study.yml. The questions are
# from: r2dt interview --efficacy-reference 30% --toxicity-reference 25% --out interview
efficacy:
  reference: 30%
  lotteries:
    - {between: [30%, 90%], certain: 55%}
    - {between: [5%, 30%], certain: 20%}
    - {between: [20%, 80%], certain: 38%}
    - {between: [5%, 60%], certain: 28%}
toxicity:
  reference: 25%
  lotteries:
    - {between: [5%, 25%], certain: 17%}
    - {between: [25%, 80%], certain: 47%}
    - {between: [10%, 70%], certain: 39%}
    - {between: [5%, 60%], certain: 34%}
trade_offs:  # pairs of equally good [efficacy, toxicity] points
  - [[5%, 5%], [10%, 26%]]
  - [[10%, 25%], [20%, 42%]]
  - [[20%, 5%], [40%, 50%]]
  - [[20%, 20%], [70%, 77%]]
  - [[20%, 50%], [30%, 76%]]
  - [[40%, 30%], [95%, 63%]]
  - [[60%, 60%], [95%, 79%]]
  - [[70%, 70%], [95%, 83%]]
