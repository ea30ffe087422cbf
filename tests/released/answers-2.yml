# Illustrative answers, not a clinician's, to the questions that `r2dt interview` asks at the
# paper's reference points. Each is the paper's utility's answer, moved at random by up to two
# points and rounded to a whole percentage.
efficacy:
  reference: 50%
  lotteries:
    - {between: [50%, 95%], certain: 69%}
    - {between: [5%, 50%], certain: 33%}
    - {between: [5%, 70%], certain: 41%}
    - {between: [10%, 80%], certain: 44%}
toxicity:
  reference: 35%
  lotteries:
    - {between: [5%, 35%], certain: 26%}
    - {between: [35%, 95%], certain: 56%}
    - {between: [5%, 70%], certain: 40%}
    - {between: [10%, 80%], certain: 46%}
trade_offs:  # pairs of equally good [efficacy, toxicity] points
  - [[5%, 5%], [10%, 35%]]
  - [[5%, 30%], [20%, 56%]]
  - [[5%, 40%], [20%, 69%]]
  - [[20%, 40%], [40%, 70%]]
  - [[30%, 5%], [40%, 35%]]
  - [[30%, 60%], [40%, 74%]]
  - [[40%, 35%], [90%, 72%]]
  - [[40%, 50%], [70%, 81%]]
  - [[40%, 60%], [50%, 77%]]
  - [[50%, 60%], [90%, 79%]]
stopping: {kind: utility_stop, efficacy: 70%, toxicity: 40%, p: 0.1}
