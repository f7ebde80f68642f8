"""Read tables, numbers and dates in the forms in which people save them. No finance is known here.

In go a source (a file, folder, archive or DataFrame) and a `Search`, which lists the column titles
that the caller wants. Out come `Table`s that have a column for each item and remember where each
row stood. So this file::

    Annual figures
    Firm;Item;2019;2020
    ACME;Cash;1.200,5;980
    ACME;Liabilities;5.000;5.400

becomes a table with these cells, which `parse_numbers` and `parse_dates` then convert::

    firm  date  cash     liabilities
    ACME  2019  1.200,5  5.000
    ACME  2020  980      5.400

The modules, in reading order:

- `table` and `declaration`: what is asked for, what is returned, and the record of how it was read.
- `reading`: the way in, which sends each file to the reader of its format.
- `archives`: folders, zips and gzips.
- `csv_files` (with `encodings` and `large_csv`), `workbooks`, `json_files`, `frames`: the formats.
- `grid`: the header and the data rows among rows of cells.
- `shapes` (with `dated_titles`): how a table is laid out, if it lacks a column for each item.
- `reshaping` (with `blocks`, `row_labels` and `melting`): giving it a column for each item.
- `cells`, `numbers` (with `suffixes`) and `dates` (with `date_spellings`): from cells to values.
- `calendar`: the month and the year to which a period belongs.
"""
