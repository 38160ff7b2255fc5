# conda env create -f environment.yml, from this folder; then conda activate learning-while-waiting.
# The packages are listed once, in pyproject.toml, and pinned in constraints.txt.
name: learning-while-waiting
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[dev]
