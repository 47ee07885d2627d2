name: bim_gt
channels:
  - conda-forge
dependencies:
  - python>=3.11
  # Not `graph-tool`: that adds GTK, which nothing here needs, and its 2.98 is for x86-64-v4 alone,
  # so that elsewhere the solver falls back to 2.68, Python 3.12 and NumPy 1.
  - graph-tool-base>=2.98
  - cxx-compiler
  - cmake
  - ninja
  - flask>=3.1
  - jinja2>=3.1.2
  - loky>=3.4
  - matplotlib-base>=3.6
  - numpy>=1.24
  - pooch>=1.8
  - pyarrow>=17
  - openpyxl>=3.1
  - rich>=13
  - scipy>=1.10
  - tomli-w>=1
  - typer>=0.16
  - waitress>=3
  - networkx>=3
  - pandas>=2
  - pip
  - pip:
      - --editable .
