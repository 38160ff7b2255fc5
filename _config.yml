title: Learning While Waiting
author: The Learning While Waiting authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns:
  [".*", _build, benchmarks, coursework, dist, docs, lib, LICENSES, notebooks, tests, tools, README.md]

execute:
  timeout: 300

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

html:
  extra_footer: Text under CC BY 4.0, code under the MIT licence, data under their own licences.

latex:
  use_jupyterbook_latex: false
  latex_engine: xelatex
  latex_documents:
    targetname: learning-while-waiting.tex

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx_exercise
    - sphinx-mathjax-offline
  local_extensions:
    paper_equations: tools/sphinx_ext
    ledger: tools/sphinx_ext
    offline: tools/sphinx_ext
  config:
    # Inline execution runs every page on every read, and lets the prose quote a cell's numbers.
    nb_execution_mode: inline
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_eval_name_regex: ".+"
    nb_render_markdown_format: myst
    nb_output_stderr: error
    nb_merge_streams: true
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: literal
    math_numfig: false
    html_static_path: [book/_static]
    html_css_files: [book.css]
