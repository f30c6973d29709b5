site_name: evrp_heri
site_description: Routes and charging plans for electric fleets

theme:
  name: material
  # The reader's own fonts, so that no page asks another host for anything.
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: teal}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: teal}
extra_css: [site.css]

plugins: [search]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Start:
      - Transport managers: start/manager.md
      - Engineers: start/engineer.md
      - Analysts: start/analyst.md
      - Readers of the paper: start/researcher.md
  - Recipes:
      - Your sheets: recipes/sheets.md
      - Rules: recipes/rules.md
      - Python: recipes/python.md
      - A day in progress: recipes/live.md
      - Studies: recipes/studies.md
  - Reference:
      - Input:
          - reference/fields.md
          - reference/rules.md
          - reference/files.md
          - reference/sheets.md
          - reference/roads.md
          - reference/benchmark-formats.md
      - Planning:
          - reference/solving.md
          - Live plans: reference/live.md
          - reference/studies.md
      - Output:
          - reference/reports.md
          - reference/ocpp.md
      - Interfaces:
          - reference/api.md
          - reference/cli.md
          - reference/server.md
          - reference/http.md
  - How it works:
      - engine.md
      - exact.md
      - paper.md
      - reproduction.md
  - Benchmarks: benchmarks.md
  - Architecture: architecture.md
