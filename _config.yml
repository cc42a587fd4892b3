title: Stockbook
author: The Stockbook developers
language: en # or ja: of the site, and of each stock that does not name its own
only_build_toc_files: true
exclude_patterns: [_build, ".*", data, docs, src, tests, benchmarks, book/templates, book/notebooks, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: "off" # `stockbook build` runs the reports

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

sphinx:
  extra_extensions: [sphinx-mathjax-offline, stockbook.publish.sphinx]
  config:
    copyright: ""
    html_show_copyright: false
    html_copy_source: false
    html_context: { default_mode: auto }
    html_theme_options:
      use_download_button: false
      use_fullscreen_button: false
      home_page_in_toc: true
      navbar_persistent: [] # its hidden bar would take the clicks meant for the phone menu
    myst_dmath_allow_digits: false # so that "$5 and $6" is not an equation
    myst_dmath_allow_space: false
    nb_code_prompt_show: Code
    nb_code_prompt_hide: Hide the code
    smartquotes: false # it would change users' text
