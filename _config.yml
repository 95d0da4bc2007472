title: Numerical Optimization, Executed
author: the optlib contributors
copyright: "2026"

# The one setting for the book's public home, such as https://github.com/OWNER/NAME.
# Left empty, it is taken from the git remote `origin`; with neither, the pages have
# no Binder or Colab button. See tools/repository.py.
repository:
  url: ""
  branch: main

html:
  # The site's address, for the links in downloaded notebooks. Left empty, it is the
  # repository's Pages, or without a repository that of `make serve`.
  baseurl: ""
  favicon: _static/favicon.svg
  home_page_in_navbar: false

launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: https://mybinder.org

exclude_patterns: [.*, _build, build, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: cache
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]

latex:
  use_jupyterbook_latex: false

sphinx:
  extra_extensions:
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  local_extensions:
    tools.extension: .
  # Without this, html_theme_options below would replace the launch buttons.
  recursive_update: true
  config:
    include_patterns: ["book/**"]
    templates_path: [tools/templates]
    language: en
    # No figure waits for MathJax, and no formula's size depends on which font came first.
    mathjax_options: {async: async}
    mathjax3_config:
      chtml: {matchFontHeight: false, scale: 1.06}
    numfig_format: {figure: "Figure %s"}
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_ipywidgets_js: {}
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    togglebutton_open_on_print: false
    myst_heading_anchors: 0
    default_role: literal
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    toc_object_entries_show_parents: hide
    html_context:
      default_mode: auto
    html_theme_options:
      # The theme's default shows search twice, and the phone menu fails to open.
      navbar_persistent: []
