# Illustrative answers, not a clinician's: those of the utility in example-study.yml, rounded.
# From: r2dt interview --efficacy-reference 30% --toxicity-reference 25% --out interview
efficacy:
  reference: 30%
  lotteries:
    - {between: [30%, 95%], certain: 57%}  # question 1
    - {between: [5%, 30%], certain: 20%}  # question 2
    - {between: [15%, 95%], certain: 39%}  # question 3
    - {between: [5%, 80%], certain: 30%}  # question 4
toxicity:
  reference: 25%
  lotteries:
    - {between: [5%, 25%], certain: 17%}  # question 5
    - {between: [25%, 95%], certain: 53%}  # question 6
    - {between: [10%, 90%], certain: 46%}  # question 7
    - {between: [5%, 80%], certain: 41%}  # question 8
trade_offs:  # pairs of equally good [efficacy, toxicity] points
  - [[30%, 20%], [80%, 56%]]  # question 9
  - [[30%, 25%], [80%, 60%]]  # question 10
  - [[40%, 5%], [50%, 25%]]  # question 11
  - [[50%, 5%], [95%, 38%]]  # question 12
  - [[10%, 5%], [20%, 34%]]  # question 13
  - [[10%, 10%], [60%, 88%]]  # question 14
  - [[10%, 25%], [60%, 94%]]  # question 15
  - [[10%, 30%], [20%, 50%]]  # question 16
  - [[10%, 60%], [25%, 92%]]  # question 17
  - [[20%, 10%], [40%, 52%]]  # question 18
  - [[20%, 60%], [30%, 86%]]  # question 19
  - [[25%, 30%], [40%, 56%]]  # question 20
  - [[25%, 60%], [50%, 94%]]  # question 21
  - [[30%, 60%], [70%, 93%]]  # question 22
  - [[50%, 60%], [95%, 86%]]  # question 23
  - [[60%, 60%], [90%, 77%]]  # question 24
