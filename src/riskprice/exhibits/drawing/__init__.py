"""The style that all exhibits share, and the steps from a topic's functions to files.

- `rendering` calls a topic's functions and makes the outputs of its rule. Start there.
- `canvas` is what a figure's function draws on. `market_panel` and `sector_panels` are figures
  that several topics use.
- `finishing` applies the user's wording to a finished exhibit, through `labels`, `decimals`,
  `figure_texts` and `fonts`.
- `images` saves a figure. `printed` fits a table to the page, and `latex` typesets it.
"""
