# Illustrative answers, not a clinician's, to the questions that `r2dt interview` asks at the
# paper's reference points. Each is the paper's utility's answer, moved at random by up to two
# points and rounded to a whole percentage.
efficacy:
  reference: 50%
  lotteries:
    - {between: [50%, 95%], certain: 69%}  # question 1
    - {between: [5%, 50%], certain: 33%}  # question 2
    - {between: [5%, 80%], certain: 43%}  # question 3
    - {between: [10%, 90%], certain: 46%}  # question 4
toxicity:
  reference: 35%
  lotteries:
    - {between: [5%, 35%], certain: 26%}  # question 5
    - {between: [35%, 95%], certain: 56%}  # question 6
    - {between: [10%, 90%], certain: 47%}  # question 7
    - {between: [5%, 80%], certain: 45%}  # question 8
trade_offs:  # pairs of equally good [efficacy, toxicity] points
  - [[50%, 5%], [70%, 36%]]  # question 9
  - [[50%, 30%], [95%, 47%]]  # question 10
  - [[50%, 35%], [95%, 52%]]  # question 11
  - [[70%, 5%], [95%, 28%]]  # question 12
  - [[10%, 5%], [20%, 37%]]  # question 13
  - [[10%, 25%], [30%, 59%]]  # question 14
  - [[10%, 30%], [60%, 100%]]  # question 15
  - [[10%, 35%], [25%, 58%]]  # question 16
  - [[10%, 40%], [30%, 73%]]  # question 17
  - [[20%, 60%], [40%, 89%]]  # question 18
  - [[25%, 60%], [40%, 81%]]  # question 19
  - [[30%, 50%], [60%, 89%]]  # question 20
  - [[30%, 60%], [50%, 91%]]  # question 21
  - [[40%, 5%], [70%, 51%]]  # question 22
  - [[40%, 60%], [60%, 86%]]  # question 23
  - [[50%, 60%], [95%, 82%]]  # question 24
stopping: {kind: utility_stop, efficacy: 70%, toxicity: 40%, p: 0.1}
