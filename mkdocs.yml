site_name: lifecast
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: "*.py"
hooks: [docs/site_hooks.py]
markdown_extensions: [tables, fenced_code]
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - predicting.md
  - schemes.md
  - files.md
  - command.md
  - reports.md
  - saving.md
  - estimation.md
  - studies.md
  - extending.md
  - method.md
  - validation.md
  - papers.md
  - performance.md
  - architecture.md
  - api.md
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            filters: ["!^_"]
            inherited_members: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_submodules: false
            merge_init_into_class: true
