"""Yearly statements from a source that may hold quarterly or half-yearly ones."""

from typing import get_args

import pandas as pd

from riskprice.clean.files.calendar import ending_months
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.records import RAW_PREFIX
from riskprice.clean.statements import interim
from riskprice.clean.statements.amounts import Amounts
from riskprice.clean.statements.flow_basis import (
    FIRM_YEAR,
    Basis,
    Flows,
    choose_basis,
    unlike_the_rest,
)
from riskprice.clean.statements.layouts import MARKET_FIELDS, Layout
from riskprice.clean.statements.period_columns import HALF, PART, QUARTER, RUNNING, TRAILING, YEAR
from riskprice.clean.statements.statement import Statement
from riskprice.settings.files import Flow

FLOWS: tuple[str, ...] = get_args(Flow)
PERIOD_NAMES = {QUARTER: "quarter", HALF: "half"}


def annualise(
    name: str, parts: list[Statement], layout: Layout, amounts: Amounts, declaration: Declaration
) -> None:
    """Leave each part one live row for each firm and year. An annual statement comes first."""
    years = _Years(name, layout, amounts, declaration)
    annual = {field for part in parts if len(_live(part.rows)) for field in part.fields}
    found = [years.find_interim(part, not part.fields <= annual) for part in parts]
    has_interim_flows = any(
        len(rows) and years.flows(part) for part, (rows, _) in zip(parts, found, strict=True)
    )
    for part, (rows, says_last) in zip(parts, found, strict=True):
        # A series of prices is for `market_caps` to choose from, unless it is the statements' own.
        is_market_series = part.fields <= MARKET_FIELDS and part.rows["months"].isna().all()
        if len(rows) and (has_interim_flows or not is_market_series or _has_years(part, rows)):
            years.collapse(part, rows, says_last)


class _Years:
    """Makes the parts' years alike: what one shows of a firm's year's end holds for the others."""

    def __init__(
        self, name: str, layout: Layout, amounts: Amounts, declaration: Declaration
    ) -> None:
        self.name, self.layout, self.amounts, self.declaration = name, layout, amounts, declaration
        self.evidence: list[pd.Series] = []  # each gives firms' closing months
        self.annual: list[pd.DataFrame] = []  # the rows of parts with flows and no interim rows

    def flows(self, part: Statement) -> Flows:
        formulas = ((field, each) for field in FLOWS for each in self.amounts.get(field, ()))
        fields = {RAW_PREFIX + column: field for field, each in formulas for column in each.columns}
        return {column: field for column, field in fields.items() if column in part.rows}

    def find_interim(self, part: Statement, is_needed: bool) -> tuple[pd.DataFrame, bool]:
        """A part's quarters and halves, and whether its own marks say that the last is the year.

        A part `is_needed` if it has fields that no part gives without such marks.
        """
        given, flows, rows = self.declaration.given, self.flows(part), part.rows
        declared_last = given.quarters == "last"
        may_be_totals = declared_last or (is_needed and given.quarters == "auto")
        if says_last := may_be_totals and _admit_series(rows):
            self.declaration.detect("quarters", "last", "the file says that its rows are totals")
        self._heed_forms(rows, flows)
        if rows["months"].isna().all() and rows["end"].isna().all():
            return rows.iloc[:0], False

        live = _live(rows)
        steps = (1, 2, QUARTER, 4, HALF) if declared_last or says_last else (QUARTER, HALF)
        months = interim.interim_months(live, bool(self.layout.year_to_date), steps).dropna()
        found = live.loc[months.index].assign(months=months)
        if flows and found.empty:
            self.annual.append(live[["firm", "end"]])
        elif flows:
            cumulative = declared_last or says_last or bool(given.year_to_date)
            for _, alike in found.groupby("months"):
                self.evidence.append(interim.closing_months(alike, flows, cumulative))
        return found, says_last

    def collapse(self, part: Statement, found: pd.DataFrame, says_last: bool) -> None:
        """Put years in the place of the interim rows that were `found`."""
        closing = pd.concat([*self.evidence, *map(_closing_months, self.annual), pd.Series()])
        closing, flows = closing[~closing.index.duplicated()], self.flows(part)
        done = part.rows.drop(found.index)
        for _, alike in found.groupby("months"):
            rows = interim.place_in_years(alike, closing)
            superseded = _superseded(rows, _live(done))
            basis = Basis(frozenset())
            if not says_last and (rows["months_to_year_end"][~superseded] == 0).any():
                basis = choose_basis(self.name, rows, flows, self.layout, self.declaration)
            rows.loc[superseded, "drop_reason"] = "the annual statement is used"
            if basis.assumption:
                odd = unlike_the_rest(rows, flows, basis) & ~superseded
                rows.loc[odd, "drop_reason"] = (
                    "its quarters follow another pattern than other firms'"
                )
            years = _sum(rows, basis, self._sparse()) if basis.summed else _take_last(rows)
            if flows and (years["drop_reason"] == "").any():
                self._declare(part, basis, flows)
            done = pd.concat([done, years.drop(columns="numbered")], ignore_index=True)
        part.rows = done

    def _heed_forms(self, rows: pd.DataFrame, flows: Flows) -> None:
        """Set aside the 10-Qs, if each 10-K's row holds its whole year."""
        quarters = self.declaration.given.quarters
        reports = (rows["form"] == "interim") & (rows["drop_reason"] == "")
        if not flows or quarters == "sum" or not reports.any():
            return
        if quarters == "last" or interim.annual_forms_hold_years(_live(rows), flows):
            rows.loc[reports, "drop_reason"] = PART
            rows.loc[rows["form"] == "annual", ["months", "months_to_year_end"]] = float("nan")
            self.declaration.detect("quarters", "last", "a 10-K's row holds the whole year")

    def _sparse(self) -> set[str]:
        """What is subtracted, as R&D is. Many firms give that only once a year."""
        formulas = (formula for each in self.amounts.values() for formula in each)
        return {RAW_PREFIX + column for formula in formulas for column in formula.subtracted}

    def _declare(self, part: Statement, basis: Basis, flows: Flows) -> None:
        if basis.assumption:
            self.declaration.assume("quarters", "sum" if basis.summed else "last", basis.assumption)
            for field in (field for c, field in flows.items() if c not in basis.summed):
                self.declaration.detect("year_to_date", field)
        elif basis.summed:
            part.notes.append("Interim statements are summed into years.")


def _live(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[(rows["drop_reason"] == "") & (rows["firm"] != "") & rows["year"].notna()]


def _has_years(part: Statement, found: pd.DataFrame) -> bool:
    return bool(found["firm"].isin(_live(part.rows.drop(found.index))["firm"]).all())


def _admit_series(rows: pd.DataFrame) -> bool:
    """Read trailing or running totals after all, if they span years and no annual rows exist.

    Plain quarters beside them then give way.
    """
    totals = rows["drop_reason"].isin([TRAILING, RUNNING]) & rows["year"].notna()
    if not totals.any() or rows[totals].groupby("firm")["year"].nunique().median() < 2:
        return False
    live = _live(rows)
    if interim.interim_months(live, False, (QUARTER, HALF)).isna().any():
        return False
    rows.loc[live.index, "drop_reason"] = PART
    rows.loc[totals, "drop_reason"] = ""
    return True


def _closing_months(annual: pd.DataFrame) -> pd.Series:
    months = pd.Series(ending_months(annual["end"]) % YEAR, annual.index)
    return months.groupby(annual["firm"]).last().dropna()


def _superseded(rows: pd.DataFrame, annual: pd.DataFrame) -> pd.Series:
    """Rows of a year that has an annual statement, or that ends in another month than those."""
    if annual.empty:
        return pd.Series(False, rows.index)
    closing = (ending_months(rows["end"]) + rows["months_to_year_end"]) % YEAR
    shifted = (closing - rows["firm"].map(_closing_months(annual)).astype(float)).abs() > 0
    ours, theirs = (pd.MultiIndex.from_frame(each[FIRM_YEAR]) for each in (rows, annual))
    return shifted | ours.isin(theirs)


def _take_last(rows: pd.DataFrame) -> pd.DataFrame:
    live, is_last = rows["drop_reason"] == "", rows["months_to_year_end"] == 0
    has_last = (live & is_last).groupby([rows[key] for key in FIRM_YEAR]).transform("any")
    reason = rows["drop_reason"].mask(live & ~is_last, "the year's last row is used")
    return rows.assign(drop_reason=reason.mask(live & ~has_last, "the year lacks its last row"))


def _sum(rows: pd.DataFrame, basis: Basis, sparse: set[str]) -> pd.DataFrame:
    """A row for each whole year, with flows summed and all else as in its last period.

    A flow is missing if a period's is, unless it is `sparse`. Other years' rows are dropped.
    """
    months = int(rows["months"].iloc[0])
    periods, period = YEAR // months, PERIOD_NAMES[months]
    repeats = rows.duplicated(rows.columns.drop(["place", "order", "source"]))
    rows.loc[repeats & (rows["drop_reason"] == ""), "drop_reason"] = "repeats an earlier row"
    years = rows[rows["drop_reason"] == ""].groupby(FIRM_YEAR)
    distinct = years["months_to_year_end"].transform("nunique")
    faults = {
        f"the year lacks a {period}": distinct < periods,
        f"the year has a {period} twice": years["months_to_year_end"].transform("size") > distinct,
    }
    if "currency" in rows:
        faults["its rows are in different currencies"] = years["currency"].transform("nunique") > 1
    for reason, fault in faults.items():
        rows.loc[fault.index[fault], "drop_reason"] = reason

    whole = rows[rows["drop_reason"] == ""].sort_values(
        [*FIRM_YEAR, "months_to_year_end"], ascending=[True, True, False]
    )
    each = [whole.iloc[start::periods].reset_index(drop=True) for start in range(periods)]
    summed = each[-1].copy()
    for column in basis.summed:
        figures = pd.concat([one[column] for one in each], axis=1)
        summed[column] = figures.sum(axis=1, min_count=1 if column in sparse else periods)
    for one in reversed(each[:-1]):
        summed["place"] = one["place"] + " + " + summed["place"]
    return pd.concat([summed, rows[rows["drop_reason"] != ""]], ignore_index=True)
