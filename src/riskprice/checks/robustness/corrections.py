"""The effect on the index of each of the five ways in which the thesis's program and text differ.

``as_published`` follows the author's program, and ``corrected`` the text.
"""

import numpy as np
import pandas as pd

from riskprice.aggregate.series import yearly_change
from riskprice.checks.robustness.variants import Variants
from riskprice.settings.specification import PUBLISHED_CHOICES, Specification

PUBLISHED, TOGETHER = "as published", "all five"


def trace_corrections(variants: Variants, base: Specification) -> pd.DataFrame:
    """Stack the market series as published, with each difference corrected alone, and with all."""
    published = base.changed(PUBLISHED_CHOICES)
    corrected = {key: getattr(Specification(), key) for key in PUBLISHED_CHOICES}
    steps = {
        PUBLISHED: {},
        **{key: {key: corrected[key]} for key in corrected},
        TOGETHER: corrected,
    }
    frames = []
    for step, changes in steps.items():
        spec = published.changed(changes)
        frames.append(variants.market(spec).assign(step=step, kept=variants.count_kept(spec)))
    return pd.concat(frames, ignore_index=True)


def largest_rise(index: pd.Series) -> int | None:
    """Find the year in which an index by year rises most; None if it never rises."""
    rise = yearly_change(index)
    return int(rise.idxmax()) if (rise > 0).any() else None


def summarise_corrections(paths: pd.DataFrame, year: int | None) -> pd.DataFrame:
    """Tabulate what each step does to the sample, the index and the rise into `year`."""
    steps = [PUBLISHED, *PUBLISHED_CHOICES, TOGETHER]
    index = paths.pivot(index="year", columns="step", values="mbar").reindex(columns=steps)
    if year is None:
        before = after = np.full(len(steps), np.nan)
    else:
        before, after = index.reindex([year - 1, year]).to_numpy()
    table = {
        "firms": paths.groupby("step")["kept"].first().reindex(steps, fill_value=0),
        "mean_mbar": index.mean(),
        "largest_change": index.sub(index[PUBLISHED], axis=0).abs().max(),
        "rise_year": year,
        "mbar_before": before,
        "mbar_after": after,
        "rise": after - before,
    }
    return pd.DataFrame(table, index=steps).rename_axis("corrected").reset_index()
