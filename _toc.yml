format: jb-book
root: book/index
parts:
  - caption: Getting started
    chapters:
      - file: book/run-it-yourself
  - caption: The model
    chapters:
      - file: book/00-introduction
      - file: book/01-model
      - file: book/02-balance
  - caption: Derivations
    chapters:
      - file: book/03-appearance
      - file: book/04-fixation
      - file: book/05-adaptation-rate
      - file: book/06-environmental-stress
  - caption: Simulation
    chapters:
      - file: book/07-wright-fisher
      - file: book/08-strong-mutation
      - file: book/09-trade-off
      - file: book/10-continuous-responses
      - file: book/11-competitions
  - caption: Beyond the paper
    chapters:
      - file: book/12-sharper-theory
      - file: book/13-time-to-adapt
      - file: book/14-validity
      - file: book/15-experiment
      - file: book/16-lab
      - file: book/17-claims
  - caption: The paper's open questions
    chapters:
      - file: book/18-other-valleys
      - file: book/19-real-flask
      - file: book/20-recombination
      - file: book/21-sensing-stress
  - caption: From a laboratory's data
    chapters:
      - file: book/22-fold-increase
      - file: book/23-measured-valleys
  - caption: Teaching
    chapters:
      - file: book/assignments/index
      # Not nested: the theme's button that unfolds a nest has no name for a screen reader.
      - file: book/assignments/1-load
      - file: book/assignments/2-crossing
      - file: book/assignments/3-simulator
      - file: book/assignments/4-strategy
      - file: book/reference/teaching
      - file: book/reference/publishing
  - caption: Reference
    chapters:
      - file: book/reference/notation
      - file: book/bibliography
      - file: book/reference/api
      - file: book/reference/laboratory
      - file: book/reference/command-line
      - file: book/reference/sweeps
      - file: book/reference/explorers
      - file: book/reference/live
      - file: book/reference/methods
      - file: book/reference/benchmarks
      - file: book/reference/validation
      - file: book/reference/building
      - file: book/reference/contributing
