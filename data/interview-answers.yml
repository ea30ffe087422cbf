# Illustrative answers, not a clinician's, to the questions that `r2dt interview` asks at the
# paper's reference points. Each is the paper's utility's answer, moved at random by up to two
# points and rounded to a whole percentage.
efficacy:
  reference: 50%
  lotteries:
    - {between: [50%, 95%], certain: 69%}
    - {between: [5%, 50%], certain: 33%}
    - {between: [5%, 60%], certain: 39%}
    - {between: [10%, 70%], certain: 43%}
toxicity:
  reference: 35%
  lotteries:
    - {between: [5%, 35%], certain: 26%}
    - {between: [35%, 95%], certain: 56%}
    - {between: [10%, 70%], certain: 41%}
    - {between: [20%, 80%], certain: 48%}
trade_offs:  # pairs of equally good [efficacy, toxicity] points
  - [[5%, 5%], [20%, 49%]]
  - [[5%, 40%], [20%, 68%]]
  - [[30%, 5%], [40%, 36%]]
  - [[30%, 35%], [60%, 73%]]
  - [[30%, 60%], [40%, 74%]]
  - [[30%, 70%], [40%, 83%]]
  - [[40%, 50%], [70%, 83%]]
  - [[50%, 40%], [95%, 60%]]
stopping: {kind: utility_stop, efficacy: 70%, toxicity: 40%, p: 0.1}
