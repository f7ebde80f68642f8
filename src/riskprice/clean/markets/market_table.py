"""A market file's table: its fields, its firms and its periods."""

from collections.abc import Collection
from itertools import product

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
from riskprice.clean.statements.layouts import candidate_layouts
from riskprice.clean.statements.missing_columns import MissingColumn
from riskprice.errors import InputError
from riskprice.settings.files import ID_FIELDS, NUMBERINGS
from riskprice.settings.validation import MarketFile


class MarketTable:
    """The table of a file that `holds` one field, such as a return. `more` are titles of it too.

    Its firms are linked to the panel's, whose ids are `ours`. Without those they keep their ids.
    """

    def __init__(
        self,
        file: MarketFile,
        setting: str,
        holds: str,
        ours: Collection[Ids] = (),
        more: Collection[str] = (),
    ) -> None:
        given = file.with_sole_item(holds)
        layouts = candidate_layouts(setting, given)
        if holds in file.AMOUNTS and holds not in given.columns:
            for name, layout in layouts.items():
                titles = map("".join, product(layout.titles([holds]), UNIT_ENDINGS))
                layouts[name] = layout.with_alternatives({}, {holds: tuple(titles)})
        declaration, any_shape = Declaration(given, setting, file), setting != "factors"
        self.table, self.layout = open_dated_table(
            layouts, declaration, holds, list(more), any_shape
        )
        self.ours, self.name, self.notes = ours, self.table.name, self.table.notes
        self.links: dict[str, list[str]] = {}  # its ids for each of our firms
        self._numbering = ""

        date = find_date_column(self.table, self.layout)
        found = {"date": date, holds: self.column(holds) or set(more) & set(self.table.cells)}
        if missing := [field for field, column in found.items() if not column]:
            raise market_file_error(self.table, [MissingColumn.for_field(each) for each in missing])
        self._date = combine_year_and_month(self.table, self.layout, str(date))
        refuse_repeated_titles(self.table, [*self.layout.titles(), *more])

    def column(self, field: str) -> str | None:
        return next(iter(self.layout.present(field, self.table.cells)), None)

    def labels(self, field: str) -> pd.Series | str:
        column = self.column(field)
        return labels(self.table.cells[column]) if column else ""

    def place(self, row: int) -> str:
        return self.table.row_places()[row]

    def days(self) -> pd.Series:
        return parse_dates(self.table, self._date)

    def month_ends(self) -> pd.Series:
        """The last day of each row's month. A year's return is often dated on its first day."""
        days = parse_dates(self.table, self._date, lambda day: (day.year, day.month))
        are_starts = days.nunique() > 1 and days.dropna().dt.is_year_start.all()
        return days + (pd.offsets.YearEnd(0) if are_starts else pd.offsets.MonthEnd(0))

    def keys(self, dates: pd.Series, details: Collection[str] = ()) -> pd.DataFrame:
        """`firm, date`, by whichever column of ids names most of our firms.

        `details` are the fields that tell a firm's rows of one day apart.
        """
        columns = self._id_columns()
        numbers = {n: identifiers(self.table.cells[c]) for n in NUMBERINGS if (c := self.column(n))}
        theirs = [(detect_numbering(ids, numbers), ids.unique()) for ids in columns]
        position, _ = find_best_link(self.ours, theirs)
        places = dates.to_frame("date").assign(**{field: self.labels(field) for field in details})
        ids, notes = merge_spellings(self.name, columns[position], places)
        self._numbering = theirs[position][0]
        _, self.links = find_best_link(self.ours, [(self._numbering, ids.unique())])
        self.notes += notes
        return pd.DataFrame({"firm": ids, "date": dates})

    def complete(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows that have a firm and a date, with a note on the others."""
        lacking = (rows["firm"] == "") | rows["date"].isna()
        if lacking.all():
            raise InputError(f"{self.name}: no row has a firm, a date and a value.")
        if lacking.any():
            self.notes.append(
                f"{self.name}: {lacking.sum():,} value(s) have no firm or no date and are not "
                f"used, from {self.place(lacking.idxmax())} on."
            )
        return rows[~lacking]

    def once(self, rows: pd.DataFrame, keys: list[str], advice: str) -> pd.DataFrame:
        """The rows less exact repeats. Two different values under the same `keys` are refused."""
        repeats = find_repeats(rows, keys)
        repeats.refuse_conflicts(
            self.name,
            describe=lambda row: f"{rows['firm'][row]} at {rows['date'][row]:%Y-%m-%d}",
            place=self.place,
            advice=advice,
        )
        return repeats.kept

    def periods(self, rows: pd.DataFrame) -> tuple[pd.Series, int]:
        """Each row's `month_number`, and the months in a period: 1 or 12."""
        ends = rows["date"]
        month = month_number(ends).astype(int)
        steps = month.sort_values().groupby(rows["firm"]).diff().dropna()
        if steps.empty:
            raise InputError(f"{self.name}: one period is too few to tell months from years.")
        step = int(steps.mode().iloc[0])
        if step not in (1, 12):
            raise InputError(
                f"{self.name}: the dates are mostly {step} months apart. Give months or years."
            )
        if step == 12 and (off := month % 12 != month.iloc[0] % 12).any():
            raise InputError(
                f"{self.name}, {self.place(off.idxmax())}: a year that ends in "
                f"{ends[off].iloc[0]:%B}, though the first ends in {ends.iloc[0]:%B}. Yearly "
                "returns must all end in the same month."
            )
        return month, step

    def under_our_ids(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
        """The rows of our firms, renamed so, and all the notes on this file."""
        if not self.ours:
            return rows.reset_index(drop=True), self.notes
        pairs = pd.DataFrame(
            [(firm, ids[0]) for firm, ids in sorted(self.links.items())],
            columns=["ours", "firm"],
            dtype="str",
        )
        if pairs.empty:
            first = next(iter(self.ours))
            self.notes.append(
                f"{self.name}: none of its {rows['firm'].nunique():,} id(s) matches a firm, so it "
                f"is not used. Its first is {rows['firm'].iloc[0]!r}, and the panel's is "
                f"{min(first.by_firm)!r}. {first.advise_link(self._numbering)}".strip()
            )
        return pairs.merge(rows).drop(columns="firm").rename(columns={"ours": "firm"}), self.notes

    def _id_columns(self) -> list[pd.Series]:
        table, declaration = self.table, self.table.declaration
        if choose_firm_column(table, self.layout)[0]:
            fields = ["firm"] if "firm" in declaration.given.columns else ["ticker", *ID_FIELDS]
            titles = (
                title for field in fields for title in self.layout.present(field, table.cells)
            )
            return [identifiers(table.cells[title]) for title in dict.fromkeys(titles)]
        if isinstance(table.origin, str) and not declaration.given.firm_from:
            raise market_file_error(table, [MissingColumn.for_field("firm")])
        return [table.row_origins().map(name_firms([table])).astype("str")]
