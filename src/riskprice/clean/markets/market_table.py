"""Read the firms and dates of a file of returns, factors, quotes or ratings.

The four readers take the same steps, each of which is a method of `MarketTable`: read the keys,
drop incomplete and repeated rows, and rename the firms to the panel's ids. Rows keep their labels
in the index throughout, so that a message can say where in the file a row stands.
"""

from collections.abc import Collection, Sequence

import pandas as pd

from riskprice.clean.files.cells import identifiers, labels
from riskprice.clean.files.dates import parse_dates
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.grid import refuse_repeated_titles
from riskprice.clean.ids import Ids, detect_numbering, find_best_link
from riskprice.clean.markets.dated_table import (
    combine_year_and_month,
    find_date_column,
    market_file_error,
    open_dated_table,
)
from riskprice.clean.markets.month_numbers import month_number
from riskprice.clean.markets.rate_units import UNIT_ENDINGS
from riskprice.clean.repeats import find_repeats
from riskprice.clean.spelling import merge_spellings
from riskprice.clean.statements.file_names import name_firms
from riskprice.clean.statements.firm_columns import choose_firm_column
from riskprice.clean.statements.layouts import Layout, candidate_layouts
from riskprice.clean.statements.missing_columns import MissingColumn
from riskprice.errors import InputError
from riskprice.settings.files import ID_FIELDS, NUMBERINGS
from riskprice.settings.validation import MarketFile


class MarketTable:
    """An opened market file, which is known to have a column of dates and one of `field`.

    `setting` names the file, and is also its section of layouts.yaml. `extra_titles` may head the
    field too, as Spread5y does a spread. Without `panel_ids`, firms keep the file's own ids.
    """

    def __init__(
        self,
        file: MarketFile,
        setting: str,
        field: str,
        panel_ids: Collection[Ids] = (),
        extra_titles: Sequence[str] = (),
        may_be_wide: bool = True,
    ) -> None:
        given = file.with_sole_item(field)
        layouts = candidate_layouts(setting, given)
        if field in file.AMOUNTS and field not in given.columns:
            layouts = {name: _allow_unit_endings(each, field) for name, each in layouts.items()}
        self.declaration = Declaration(given, setting, file)
        self.table, self.layout = open_dated_table(
            layouts, self.declaration, field, extra_titles, may_be_wide
        )
        self.name = self.table.name
        self.notes = self.table.notes
        self.panel_ids = panel_ids
        # Both are set by `read_keys`.
        self.file_id_by_firm: dict[str, str] = {}  # for each of the panel's firms that is found
        self._numbering = ""  # such as permno, if the file's ids are a vendor's numbers

        date_column = find_date_column(self.table, self.layout)
        missing = []
        if not date_column:
            missing.append(MissingColumn.for_field("period_end"))
        if not self.column(field) and set(extra_titles).isdisjoint(self.table.cells):
            missing.append(MissingColumn.for_field(field))
        if missing:
            raise market_file_error(self.table, missing)
        self._date_column = combine_year_and_month(self.table, self.layout, str(date_column))
        refuse_repeated_titles(self.table, [*self.layout.titles(), *extra_titles])

    def column(self, field: str) -> str | None:
        """Return the best column for a field, if the file has one."""
        return next(iter(self.layout.present(field, self.table.cells)), None)

    def place(self, row: int) -> str:
        """Say where a row stands in the file, such as "line 7"."""
        return self.table.row_places()[row]

    def read_labels(self, field: str) -> pd.Series | str:
        """Read a field as text. Without a column for it, every row has ""."""
        column = self.column(field)
        return labels(self.table.cells[column]) if column else ""

    def read_days(self) -> pd.Series:
        return parse_dates(self.table, self._date_column)

    def read_period_ends(self) -> pd.Series:
        """Move each date to its month's end, or to its year's end if all are a 1 January."""
        # A date that can be read in two ways is refused only if they give different months.
        days = parse_dates(self.table, self._date_column, matters=lambda day: (day.year, day.month))
        are_year_starts = days.nunique() > 1 and days.dropna().dt.is_year_start.all()
        return days + (pd.offsets.YearEnd(0) if are_year_starts else pd.offsets.MonthEnd(0))

    def read_keys(self, dates: pd.Series, detail_fields: Collection[str] = ()) -> pd.DataFrame:
        """Return `firm, date`, with the ids of whichever column matches most of the panel's firms.

        `detail_fields`, such as a rating's agency, tell a firm's rows of one day apart.
        """
        id_columns = self._read_id_columns()
        numbers = {}
        for numbering in NUMBERINGS:
            if column := self.column(numbering):
                numbers[numbering] = identifiers(self.table.cells[column])
        candidates = [(detect_numbering(ids, numbers), ids.unique()) for ids in id_columns]
        best, _ = find_best_link(self.panel_ids, candidates)
        self._numbering, _ = candidates[best]

        details = {field: self.read_labels(field) for field in detail_fields}
        row_keys = dates.to_frame("date").assign(**details)
        ids, notes = merge_spellings(self.name, id_columns[best], row_keys)
        self.notes.extend(notes)

        # Link again, now that each firm has one spelling.
        _, links = find_best_link(self.panel_ids, [(self._numbering, ids.unique())])
        self.file_id_by_firm = {firm: file_ids[0] for firm, file_ids in links.items()}
        return pd.DataFrame({"firm": ids, "date": dates})

    def drop_incomplete(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Drop the rows without a firm or a date, with a note."""
        is_incomplete = (rows["firm"] == "") | rows["date"].isna()
        if is_incomplete.all():
            raise InputError(f"{self.name}: no row has a firm, a date and a value.")
        if is_incomplete.any():
            self.notes.append(
                f"{self.name}: {is_incomplete.sum():,} value(s) have no firm or no date and are "
                f"not used, from {self.place(is_incomplete.idxmax())} on."
            )
        return rows[~is_incomplete]

    def drop_repeats(self, rows: pd.DataFrame, keys: list[str], advice: str) -> pd.DataFrame:
        """Drop exact repeats. Refuse two different values under the same `keys`, with `advice`."""
        # By position, as the quotes of one curve share their row's label.
        numbered = rows.reset_index(drop=True)
        repeats = find_repeats(numbered, keys)
        repeats.refuse_conflicts(
            self.name,
            describe=lambda n: f"{numbered['firm'][n]} at {numbered['date'][n]:%Y-%m-%d}",
            place=lambda n: self.place(rows.index[n]),
            advice=advice,
        )
        return rows.iloc[repeats.kept.index]

    def number_months(self, rows: pd.DataFrame) -> tuple[pd.Series, int]:
        """Return each row's `month_number`, and the months in a period, which must be 1 or 12."""
        dates = rows["date"]
        months = month_number(dates).astype(int)
        steps = months.sort_values().groupby(rows["firm"]).diff().dropna()
        if steps.empty:
            raise InputError(f"{self.name}: one period is too few to tell months from years.")
        usual_step = int(steps.mode().iloc[0])
        if usual_step not in (1, 12):
            raise InputError(
                f"{self.name}: the dates are mostly {usual_step} months apart. Give months or "
                "years."
            )
        ends_in_another_month = dates.dt.month != dates.iloc[0].month
        if usual_step == 12 and ends_in_another_month.any():
            row = ends_in_another_month.idxmax()
            raise InputError(
                f"{self.name}, {self.place(row)}: a year that ends in {dates[row]:%B}, though the "
                f"first ends in {dates.iloc[0]:%B}. Yearly returns must all end in the same month."
            )
        return months, usual_step

    def to_panel_ids(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Keep the rows of the panel's firms, and give them the panel's ids."""
        if not self.panel_ids:
            return rows.reset_index(drop=True)
        links = pd.DataFrame(
            sorted(self.file_id_by_firm.items()), columns=["panel_firm", "firm"], dtype="str"
        )
        if links.empty:
            main_ids = next(iter(self.panel_ids))
            self.notes.append(
                f"{self.name}: none of its {rows['firm'].nunique():,} id(s) matches a firm, so it "
                f"is not used. Its first is {rows['firm'].iloc[0]!r}, and the panel's is "
                f"{min(main_ids.by_firm)!r}. {main_ids.advise_link(self._numbering)}".strip()
            )
        linked = links.merge(rows, on="firm")
        return linked.drop(columns="firm").rename(columns={"panel_firm": "firm"})

    def _read_id_columns(self) -> list[pd.Series]:
        """Read every column that may hold ids. Without one, each file or sheet is a firm."""
        table, given = self.table, self.declaration.given
        firm_column, _ = choose_firm_column(table, self.layout)
        if firm_column:
            fields = ["firm"] if "firm" in given.columns else ["ticker", *ID_FIELDS]
            columns = [c for field in fields for c in self.layout.present(field, table.cells)]
            return [identifiers(table.cells[column]) for column in dict.fromkeys(columns)]
        is_one_file = isinstance(table.origin, str)
        if is_one_file and not given.firm_from:
            raise market_file_error(table, [MissingColumn.for_field("firm")])
        return [table.row_origins().map(name_firms([table])).astype("str")]


def _allow_unit_endings(layout: Layout, field: str) -> Layout:
    """Let a field's title end in its unit, as spread_bp does."""
    titles = tuple(title + ending for title in layout.titles([field]) for ending in UNIT_ENDINGS)
    return layout.with_alternatives(before={}, after={field: titles})
