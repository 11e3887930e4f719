site_name: Sequela
site_description: Nonlinear oscillators under earthquake records and sequences, and the risk that follows
site_dir: build/site
strict: true

theme:
  name: material
  font: false  # The pages load nothing from other hosts.
  features: [content.code.copy, navigation.sections, search.highlight, toc.follow]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # Anchors are then the same on the site as in the repository's Markdown.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_options: {returns_multiple_items: false}
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Start: index.md
  - Guides:
      - building.md
      - notebook.md
      - soft-storey.md
      - opensees.md
  - Kinds of study:
      - sweeps.md
      - storeys.md
      - building-classes.md
      - aftershocks.md
      - cumulative-damage.md
      - recovery.md
      - large-runs.md
  - Methods:
      - pushover.md
      - engine.md
      - intensity.md
      - fragility.md
      - ground-motion.md
      - site.md
      - risk.md
      - simulation.md
  - Reference:
      - glossary.md
      - study-file.md
      - input-files.md
      - python.md
      - api.md
      - report.md
      - store.md
      - exports.md
      - validation.md
      - contributing.md
