# Illustrative answers, not a clinician's, for the trial in example-study.yml.
# They are in whole percentages, with one spare lottery for each outcome and a spare trade-off.
efficacy:
  reference: 30%
  lotteries:
    - {between: [30%, 60%], certain: 42%}
    - {between: [10%, 30%], certain: 22%}
    - {between: [20%, 60%], certain: 32%}
    - {between: [70%, 30%], chance: 25%, certain: 37%}
toxicity:
  reference: 25%
  lotteries:
    - {between: [5%, 25%], certain: 17%}
    - {between: [25%, 55%], certain: 37%}
    - {between: [5%, 45%], certain: 29%}
    - {between: [25%, 65%], chance: 75%, certain: 31%}
trade_offs:
  - [[30%, 25%], [50%, 41%]]
  - [[15%, 5%], [45%, 65%]]
  - [[40%, 10%], [60%, 30%]]
