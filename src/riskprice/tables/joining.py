"""Joining tables that hold different items of the same entities and periods.

Rows have `entity`, `year`, `end` (a date or NaT), `labelled` (the source gave the year), `place`,
`dropped` and `order`.
"""

from collections.abc import Collection, Sequence

import pandas as pd

from riskprice.tables.dates import ending_months, ending_years
from riskprice.tables.grid import check_rows

OWN = ("entity", "year", "end", "labelled", "place", "dropped", "order")


def join(
    name: str, parts: Sequence[pd.DataFrame], loose: Collection[int] = ()
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """All rows, each with its partners; which parts each has; and where their cells disagree.

    Rows are partners if the entity, the year and the month of the period's end agree, as far as
    both give them. The dates of `loose` parts count only for their year. Of two cells, the earlier
    part's is kept. A repeated row meets each partner, so that the repeat stays in sight.
    """
    rows = _keyed(parts[0]).assign(**{"<0>": True})
    clashes: list[str] = []
    for number, part in enumerate(parts[1:], start=1):
        part = _keyed(part).assign(**{f"<{number}>": True})
        keys = _keys(rows, part, number in loose)
        sizes = (each.groupby(keys, dropna=False).size() for each in (rows, part))
        check_rows(name, int(next(sizes).mul(next(sizes), fill_value=1).sum()))
        rows = rows.merge(part, "outer", on=keys, suffixes=("", ">"))
        for column in [column[:-1] for column in rows if column.endswith(">") and column[0] != "<"]:
            ours, theirs = rows[column], rows.pop(f"{column}>")
            if isinstance(ours.dtype, pd.StringDtype) and column != "dropped":
                ours, theirs = ours.mask(ours == ""), theirs.mask(theirs == "")
            both = ours.notna() & theirs.notna()
            if column == "place":
                ours = ours.mask(both, ours + " + " + theirs)
            elif column not in OWN and column[0] != "_":
                earlier = rows.get(f"<{column}>", False)
                rows[f"<{column}>"] = earlier | (both & (ours != theirs))
                clashes.append(column)
            rows[column] = ours.fillna(theirs)
    rows = rows.sort_values("order", kind="stable", ignore_index=True)
    has = pd.DataFrame({number: rows.pop(f"<{number}>").notna() for number in range(len(parts))})
    differ = {column: rows.pop(f"<{column}>").eq(True) for column in dict.fromkeys(clashes)}
    rows = rows.drop(columns=["_id", "_month", "_ending"])
    return rows, has, pd.DataFrame(differ, index=rows.index)


def _keyed(rows: pd.DataFrame) -> pd.DataFrame:
    # Spreadsheets lose leading zeros, and people change case.
    ids = rows["entity"].str.upper().str.replace(r"^0+(\d+)$", r"\1", regex=True)
    ending = ending_years(rows["end"]).fillna(rows["year"])
    return rows.assign(_id=ids, _month=ending_months(rows["end"]), _ending=ending)


def _keys(ours: pd.DataFrame, theirs: pd.DataFrame, loose: bool) -> list[str]:
    if ours["year"].isna().all() or theirs["year"].isna().all():
        return ["_id"]
    labelled = [rows["labelled"].eq(True).any() for rows in (ours, theirs)]
    dated = [rows["end"].notna().mean() > 0.5 for rows in (ours, theirs)]
    if all(dated) and not loose:
        return ["_id", "_month", *["year"] * all(labelled)]
    # A part that has only dates is compared with the other's dates, not with its labels.
    return ["_id", "_ending" if all(dated) and not all(labelled) else "year"]
