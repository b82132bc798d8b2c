# The manual as a site, which `./check docs` builds with Zensical.
site_name: gr-imrelay
docs_dir: build/manual # written by tools/manual/stage.py
site_dir: build/site
use_directory_urls: false # so that it opens from the disk
plugins: [search]
extra_css: [site.css]

theme:
  font: false
  features: [content.code.copy, navigation.footer, navigation.tabs, search.highlight]

markdown_extensions:
  - def_list
  - tables
  - toc: { permalink: true }
  - pymdownx.highlight
  - pymdownx.superfences

nav:
  - Start:
      - index.md
      - install.md
      - troubleshooting.md
  - Concepts:
      - concepts/index-modulation.md
      - concepts/relaying.md
      - concepts/systems.md
      - concepts/frame.md
      - concepts/snr.md
      - concepts/glossary.md
  - Tutorials:
      - tutorials/first-curve.md
      - grc-tutorial.md
      - tutorials/two-usrps.md
      - tutorials/own-detector.md
      - tutorials/new-system.md
  - Guides:
      - Simulating:
          - simulator.md
          - experiments.md
          - studies.md
          - python.md
          - codes.md
      - Links and flowgraphs:
          - command-line.md
          - channels.md
          - flowgraphs.md
          - blocks.md
          - gnu-radio.md
      - Radios:
          - radios.md
          - devices.md
          - sample-rates.md
          - lab-guide.md
          - measuring.md
  - Schemes:
      - schemes/ofdm-im.md
      - schemes/jm-snm.md
      - schemes/scm-im.md
      - schemes/im-cr.md
      - schemes/coop-bicm.md
      - The papers' claims:
          - schemes/ofdm-im-claims.md
          - schemes/jm-snm-claims.md
          - schemes/scm-im-claims.md
          - schemes/im-cr-claims.md
          - schemes/coop-bicm-claims.md
  - Reference:
      - reference.md
      - reference/commands.md
      - reference/python.md
      - reference/blocks.md
      - reference/cpp.md
      - frame-format.md
      - receiver.md
      - recordings.md
      - limits.md
      - performance.md
      - architecture.md
