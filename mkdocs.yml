site_name: lpjmm
theme: readthedocs
strict: true
use_directory_urls: false # so that pictures have the same paths here as in the repository
validation:
  omitted_files: warn
  anchors: warn
extra_css: [manual.css]
markdown_extensions: [tables, md_in_html, pymdownx.superfences]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            force_inspection: true
            inherited_members: true
            filters: ["!^_"]
            show_bases: false
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - Guide:
      - guide/tutorial.md
      - guide/questions.md
      - guide/surveys.md
      - guide/asking.md
      - guide/layers.md
      - guide/sites.md
      - guide/outcomes.md
      - guide/large.md
      - guide/report.md
      - guide/privacy.md
      - guide/results.md
      - guide/replicating.md
  - Reference:
      - reference/api.md
      - reference/functions.md
      - reference/input-formats.md
      - reference/model.md
      - reference/outcomes.md
      - reference/claims.md
      - reference/sampling.md
      - reference/performance.md
      - reference/stan.md
      - code.md
  - The replication:
      - replication/README.md
      - replication/tables.md
      - replication/figures.md
      - replication/differences.md
      - replication/fits.md
