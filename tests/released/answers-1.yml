# answers.yml (illustrative answers)
efficacy:
  reference: 0.5
  lotteries:
    - {between: [0.5, 0.7], certain: 0.5743}
    - {between: [0.3, 0.5], certain: 0.4257}
    - {between: [0.4, 0.7], certain: 0.4966}
    - {between: [0.5, 0.8], certain: 0.7, chance: 0.25}  # chance of the first; default 0.5
toxicity:
  reference: 0.35
  lotteries:
    - {between: [0.15, 0.35], certain: 0.2757}
    - {between: [0.35, 0.55], certain: 0.4243}
    - {between: [0.15, 0.45], certain: 0.3534}
trade_offs:   # pairs of equally good [efficacy, toxicity] points
  - [[0.5, 0.35], [0.7, 0.4394]]
  - [[0.3, 0.1], [0.6, 0.6294]]
stopping: {kind: utility_stop, efficacy: 0.7, toxicity: 0.4, p: 0.1}  # optional
