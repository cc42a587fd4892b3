format: jb-book
root: book/index
parts:
  - caption: Assessments
    chapters:
      - glob: book/reports/*/[0-9][0-9][0-9][0-9]
  - caption: Methods
    chapters:
      - file: book/methods/age-structured
      - file: book/methods/production
      - file: book/methods/jasam
      - file: book/methods/samuika
      - file: book/methods/depletion
      - file: book/methods/stage-matrix
      - file: book/methods/index-rule
      - file: book/methods/advice
      - file: book/methods/closed-loop
      - file: book/methods/inference
      - file: book/references
  - caption: Using the book
    chapters:
      - file: book/own-stock
      - file: book/reports/tutorial
      - file: book/api
