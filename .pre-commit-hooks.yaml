- id: derive-check
  name: derive check
  description: Check the derivations in LaTeX, Markdown and notebook files.
  entry: derive check
  language: python
  files: '(?i)\.(tex|ltx|latex|md|markdown|rmd|qmd|myst|ipynb)$'
  # One run for all the files: it uses every core itself, and checks a book's chapters in their place.
  require_serial: true
