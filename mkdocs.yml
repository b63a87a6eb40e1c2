# The web site of the manual, which scripts/docs builds.
site_name: Saddle
site_dir: build/site
use_directory_urls: false # So that the pages open from a folder, with no server.
strict: true
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn, absolute_links: warn}
hooks: [scripts/docs_hooks.py]
not_in_nav: /source/

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [player/python, python]
          options:
            preload_modules: [saddle_games]
            show_root_heading: true
            show_source: false
            show_bases: false
            members_order: source
            filters: ["!^_"]
            separate_signature: true
            show_signature_annotations: true

nav:
  - Overview: index.md
  - Getting started: [tutorial.md, concepts.md]
  - Guides: [python.md, analysis.md, players.md, benchmark.md, learners.md, games.md, functions.md, recipes.md]
  - The command line: [matches.md, sweeps.md, compose.md]
  - Reference: [reference.md, algorithm.md, protocol.md, performance.md, development.md]
