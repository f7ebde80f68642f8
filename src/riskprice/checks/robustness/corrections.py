"""From the author's program to the thesis's text, one difference at a time."""

import pandas as pd

from riskprice.aggregate.series import yearly_change
from riskprice.checks.robustness.variants import Variants
from riskprice.settings.specification import PUBLISHED_CHOICES, Specification

PUBLISHED, TOGETHER = "as published", "all five"


def trace_corrections(variants: Variants, base: Specification) -> pd.DataFrame:
    """The market series as published, with each difference corrected alone, and with all."""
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
        frames.append(variants.market(spec).assign(step=step, kept=variants.kept(spec)))
    return pd.concat(frames, ignore_index=True)


def largest_rise(index: pd.Series) -> int | None:
    """The year in which an index by year rises most from the one before, if it ever rises."""
    rise = yearly_change(index)
    return int(rise.idxmax()) if (rise > 0).any() else None


def summarise_corrections(paths: pd.DataFrame, year: int | None) -> pd.DataFrame:
    """What each step does to the sample, the index and the rise into `year`."""
    steps = [PUBLISHED, *PUBLISHED_CHOICES, TOGETHER]
    index = paths.pivot(index="year", columns="step", values="mbar").reindex(columns=steps)
    before, after = index.reindex([year - 1, year] if year else [0, 0]).to_numpy()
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
