site_name: cfgcode
site_description: Error-correcting codes as grammars, and exact maximum-likelihood decoding by parsing
use_directory_urls: false  # so that the pages also open as plain files

nav:
  - Home: index.md
  - Guides:
      - Tutorial: tutorial.md
      - From a radio: radios.md
      - Decoding: decoding.md
      - Error rates: simulation.md
      - Distances: distance.md
      - Pictures: pictures.md
      - Factor graphs: graphs.md
  - Codes and channels:
      - Codes: codes.md
      - The .cfg format: cfg-format.md
      - Families of rules: families.md
      - Shipped grammars: grammars.md  # made by tools/manual.py
      - Squaring: squaring.md
      - Channels: channels.md
      - Letters and symbols: letters.md
  - Python:
      - Overview: python.md
      - Decoding: reference.md
      - Codes: reference-codes.md
      - Channels: reference-channels.md
      - Error rates and pictures: reference-results.md
      - Factor graphs: reference-graphs.md
  - Commands and files:
      - Commands: commands.md
      - Input files: input-files.md
      - Result files: result-format.md
      - Conventions: conventions.md
  - About:
      - Limits: limits.md
      - Performance: performance.md
      - The thesis's tables: thesis.md
      - Architecture: architecture.md
      - Contributing: contributing.md
      - Changelog: changelog.md

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the reader's own fonts; nothing is fetched from elsewhere
  features: [navigation.footer, navigation.sections, search.highlight, toc.follow]
extra:
  generator: false
extra_css: [manual.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

hooks: [tools/manual.py]
watch: [cfgcode, grammars]

plugins:
  - search:
      separator: '[\s\-,:=()\[\]"`/]+|\.(?!\d)'
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [tools/manual.py:Reference]
            docstring_section_style: list
            docstring_options:
              returns_multiple_items: false
              returns_named_value: false
              warn_missing_types: false
            heading_level: 3
            line_length: 80
            members: false
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
