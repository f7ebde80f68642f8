"""What the speed benchmarks share: timing side by side, larger panels, and the printed table."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil

from riskprice.clean.panel.cleaning import clean_source
from riskprice.clean.statements.thesis import NAME
from riskprice.locations import find_data
from riskprice.settings.source import SourceSettings

DATASET = "thesis" if find_data(NAME) else "simulated"
SHORT_ROUNDS = 9  # for work that takes under a second, which noise moves most


def enlarged(times: int) -> pd.DataFrame:
    """Copies of the panel at slightly different sizes, so that none is a duplicate."""
    panel = clean_source(DATASET, SourceSettings()).panel
    amounts = ["state_variable", "cash", "fixed_costs", "liabilities", "market_cap"]
    copies = [
        panel.assign(firm=panel["firm"] + f"-{n}", **(panel[amounts] * (1 + n / 1024)))
        for n in range(times)
    ]
    return pd.concat(copies, ignore_index=True)


def side_by_side(*works: Callable[[], Any], rounds: int = 3) -> list[tuple[float, Any]]:
    """Each work's median time and its answer. They take turns, so that noise hits all alike."""
    seconds, answers = np.empty((rounds, len(works))), [None] * len(works)
    for turn, position in np.ndindex(seconds.shape):
        start = time.perf_counter()
        answers[position] = works[position]()
        seconds[turn, position] = time.perf_counter() - start
    return list(zip(np.median(seconds, axis=0), answers, strict=True))


def run(command: list[str], folder: str) -> tuple[float, float]:
    """A command's seconds, and the peak GB of all its processes together."""
    start, peak, said = time.perf_counter(), 0, Path(folder, "messages")
    with Path(folder, "printed").open("w") as printed, said.open("w") as messages:
        process = psutil.Popen(command, cwd=folder, stdout=printed, stderr=messages)
        while process.poll() is None:
            with suppress(psutil.Error):  # a job may end while it is being counted
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
    if process.returncode:
        sys.exit(said.read_text())
    return time.perf_counter() - start, peak / 1e9


def show(
    work: str, top: float, bottom: float, at_least: int = 0, at_most: float = 0, unit: str = "s"
) -> None:
    ratio = top / bottom
    met = ratio >= at_least if at_least else ratio <= at_most
    target = f"≥ {at_least:,}×" if at_least else f"≤ {at_most}×"
    measured = f"{top:.3g} {unit} / {bottom:.3g} {unit}"
    shown = format(ratio, ",.0f" if ratio > 30 else ".2g" if ratio < 1 else ".1f")
    print(
        f"| {work} | {measured} | {shown}× | {target} | {'met' if met else 'MISSED'} |", flush=True
    )
