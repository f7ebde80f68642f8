"""Turn a stage's table into the table that people get, as a CSV file or in Python."""

import pandas as pd

from riskprice.clean import Caveats, title_carried_columns


def publish_table(name: str, table: pd.DataFrame, caveats: Caveats) -> pd.DataFrame:
    """Give a copy of the table its carried columns' titles, and a column for each caveat."""
    titled = title_carried_columns(table)
    if name == "panel":  # whose own columns give the caveats row by row
        return titled.copy()
    return caveats.stamp(titled)
