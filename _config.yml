# Read by `r2dt book`, which executes the notebooks first and gathers every page in one folder.
title: R2DT
author: the r2dt developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, _build, _extra, _findings.md, _record.md, _benchmark.md]

execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [dollarmath, deflist]

html:
  use_multitoc_numbering: true

sphinx:
  config:
    # This replaces the default list, whose thebe extension fails on a page with no network.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_multitoc_numbering
      - sphinx_togglebutton
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx.ext.viewcode
    autodoc_member_order: bysource
    autodoc_typehints: none
    html_extra_path: [_extra]
    html_show_search_summary: false  # summaries need a server, and the book also opens from disk
    html_theme_options:
      extra_footer: An independent reproduction, for research and teaching. Not a validated clinical system.
      navbar_persistent: []
      use_download_button: false
      home_page_in_toc: true
      logo: {text: "R2DT: choosing doses by expected utility"}
    myst_heading_anchors: 2
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_merge_streams: true
    nb_render_markdown_format: myst
    togglebutton_open_on_print: false
