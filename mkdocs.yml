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
  - files.md
  - life.md
  - forecasting.md
  - models.md
  - fit-check.md
  - schemes.md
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
            filters: # what one layer offers the next is internal
              - "!^_"
              - "!^(flags|records_counts|observe|follow|record_of|run|sized|expected_information|ranks_seen)$"
              - "!^(end_time|deadlines|most_failures|withdrawals|withdrawals_lapse|kernels?|marginals|family_name)$"
              - "!^(distribution|quantity|counts_from_now|from_flag|place|conditional|subject|outcome|sentence)$"
              - "!^(span|event|cautions|exponential_order|window|request|fits|leading|observation|summary|columns|components)$"
              - "!^(precision|route|approximation_error|held|curve_at|quantiles_at|shortest|mean_up_to|limits)$"
              - "!^(of|bound_sentence|when_infinite|left_unsaid)$"
              - "!^(search|testable|relative_errors)$"
              - "!^(signed_kernel|log_integral|bind|planned|failures_seen|runs_seen|conditions|is_time|options)$"
              - "!^(remark|flat|cdf_errors|why_infinite|probability)$"
            inherited_members: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_submodules: false
            merge_init_into_class: true
