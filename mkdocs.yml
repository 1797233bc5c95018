site_name: restorex
strict: true
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  *.txt
  __pycache__/
not_in_nav: source-*.md
validation:
  anchors: warn
  omitted_files: warn
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
markdown_extensions: [pymdownx.highlight, pymdownx.superfences, { toc: { permalink: true } }]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            # Docstrings describe several parameters on one line, and leave types to the signature.
            docstring_options: { warn_missing_types: false }
            extensions: [docs/site_hooks.py]
            heading_level: 3
            members: false
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - Overview: index.md
  - gallery.md
  - recipes.md
  - Guide:
      - restore.md
      - noise.md
      - stacks.md
      - deblurring.md
      - periodic-noise.md
      - window-filters.md
      - large-images.md
      - command-line.md
      - files.md
      - migrating.md
      - replacing-lab-code.md
      - cpp.md
  - reference.md
  - benchmarks.md
  - Project:
      - changelog.md
      - building.md
      - architecture.md
      - contributing.md
