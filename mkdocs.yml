# The manual as a searchable site. `tools/lint docs` builds it in build/site, and checks its links.
site_name: beltsim
site_description: A simulator of Earth's electron radiation belts
site_dir: build/site
use_directory_urls: false
strict: true

nav:
  - Overview: index.md
  - Guides:
      - Install: install.md
      - Simulate an event: tutorial.md
      - Fetch the inputs: fetching.md
      - Forecast: forecast.md
      - Flux, dose and charging on an orbit: orbits.md
      - Assimilate measurements: assimilation.md
      - Calibrate a model: calibration.md
      - Use your own physics: own-physics.md
      - Analyse and plot: python.md
      - Resume and schedule runs: scheduled.md
      - Run sweeps and ensembles: sweeps.md
      - Upgrade: upgrading.md
  - Reference:
      - Commands and configuration: configuration.md
      - Indices and variables: indices.md
      - Index files and series: drivers.md
      - Measured flux: measurements.md
      - Coefficient tables: tables.md
      - Wave models: waves.md
      - Results: results.md
      - Python functions: python-reference.md
  - Method:
      - Physics: physics.md
      - The standard model: standard-model.md
      - Its skill: skill.md
      - The geostationary boundary: geostationary.md
      - The shipped tables: shipped-tables.md
      - Wave quadrature: wave-quadrature.md
      - The numerical scheme: scheme.md
      - Verification: verification.md
      - The paper's transient case: paper-transient.md
      - Performance: performance.md
  - Development:
      - The code: code.md
      - The wheel and other systems: wheel.md
      - Fuzzing: fuzzing.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # The site loads nothing from elsewhere.
  features: [navigation.sections, search.highlight, content.code.copy]

markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [tools]
          options:
            allow_inspection: false
            separate_signature: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
