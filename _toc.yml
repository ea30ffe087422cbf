format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: book/fifteen-minutes
      - file: notebooks/run-a-trial
      - file: book/run-it-yourself
  - caption: The method
    numbered: 1
    chapters:
      - file: notebooks/utility-theory
      - file: notebooks/elicitation
      - file: notebooks/one-trial
  - caption: The paper's study
    numbered: 1
    chapters:
      - file: notebooks/method-comparison
      - file: notebooks/stopping-rules
      - file: notebooks/comparator-sensitivity
      - file: notebooks/replication
  - caption: Using it
    numbered: 1
    chapters:
      - file: notebooks/own-trial
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: notebooks/corrected-prior
      - file: notebooks/robustness
      - file: notebooks/looking-ahead
      - file: notebooks/other-designs
  - caption: Reference
    chapters:
      - file: book/teachers
      - file: book/glossary
      - file: book/commands
      - file: book/file-formats
      - file: book/api
      - file: book/computation
      - file: book/contributing
      - file: book/references
      - file: book/build-record
