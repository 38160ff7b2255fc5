format: jb-book
root: book/index
chapters:
  - file: book/notation
  - file: book/finite_population/index
    sections:
      - file: book/finite_population/sums
      - file: book/finite_population/bulbs
      - file: book/finite_population/censoring
      - file: book/finite_population/exercises
