"""Time riskprice beside the usual way of doing the same work: `make benchmark`.

Name some of solver, event, filters, reading, workflow and scale to run only those. Timings vary, so
a missed target is printed as missed; answers that disagree end the run.
"""

import logging
import math
import os
import platform
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from event_speed import event
from reading_speed import reading
from scipy.optimize import newton
from scipy.optimize.elementwise import find_root
from timing import DATASET, enlarged, run, show, side_by_side

import riskprice
from riskprice.locations import PROJECT
from riskprice.models.firm import Array, default_exponent, equity_value
from riskprice.models.implied import implied_payout
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import judge_firms
from riskprice.settings.specification import Specification

RISKPRICE = [sys.executable, "-m", "riskprice"]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(PROJECT / "Snakefile")]
SNAKEMAKE += ["--cores", "2"]
TOLERANCE = 1e-10


class Cost(NamedTuple):
    seconds: float
    gigabytes: float
    report_megabytes: float


def solver() -> None:
    rng = np.random.default_rng(1)
    rows = riskprice.estimate(DATASET).firm_years.query("status == 'solved'")
    rows = rows.sample(1_000_000, replace=True, random_state=rng)
    sigma = rows["sigma"].to_numpy() * rng.lognormal(0, 0.1, len(rows))  # no two rows alike
    claim, flow, rate = (rows[name].to_numpy() for name in ("claim", "state_variable", "rate"))
    inputs = claim, flow, rows["fixed_charges"].to_numpy() / rate, sigma, rate
    sample = list(zip(*(column[:2000].tolist() for column in inputs), strict=True))

    (ours, payout), (per_row, by_newton), (bracketed, by_bracket) = side_by_side(
        lambda: implied_payout(*inputs),
        lambda: [newton_payout(*row) for row in sample],
        lambda: bracketed_payout(*inputs),
    )
    np.testing.assert_allclose(by_newton, payout[: len(sample)], rtol=0, atol=TOLERANCE)
    np.testing.assert_allclose(by_bracket, payout, rtol=0, atol=TOLERANCE)
    per_row *= len(rows) / len(sample)
    show("Solve 1 million firm-years, against newton per row", per_row, ours, at_least=1000)
    show("The same, against elementwise.find_root", bracketed, ours, at_least=4)


def newton_payout(claim: float, flow: float, debt: float, sigma: float, rate: float) -> float:
    """From the thesis's start, and on plain floats, which are quicker than NumPy's."""

    def excess(payout: float) -> float:
        drift = rate - payout - sigma**2 / 2
        gamma = 2 * rate / (math.sqrt(drift**2 + 2 * rate * sigma**2) - drift)
        assets, barrier = flow / payout, debt * gamma / (1 + gamma)
        return assets - debt + (debt - barrier) * (barrier / assets) ** gamma - claim

    return newton(lambda m: excess(m * sigma), 0.001, tol=TOLERANCE, maxiter=200) * sigma


def bracketed_payout(*inputs: Array) -> Array:
    def excess(y: Array, claim: Array, flow: Array, debt: Array, *risk: Array) -> Array:
        return equity_value(flow / y, debt, default_exponent(y, *risk)) - claim

    claim, flow, debt, *_ = inputs
    # A hair wider, since rounding can put the root just outside.
    bracket = flow / (claim + debt) * (1 - 1e-12), flow / claim * (1 + 1e-12)
    return find_root(excess, bracket, args=inputs, tolerances={"xatol": TOLERANCE}).x


def filters() -> None:
    panel = enlarged(32)
    names = panel["firm"].unique()[:10_000]
    panel, sample = (panel[panel["firm"].isin(chosen)] for chosen in (names, names[::67]))
    (ours, fast), (theirs, slow) = side_by_side(
        lambda: judge_firms(measure_firms(panel), Specification()),
        lambda: judge_firms(measure_firms(sample, "reference"), Specification()),
    )
    fast = fast.set_index("firm").loc[slow["firm"]]
    np.testing.assert_allclose(fast[["sigma", "mu"]], slow[["sigma", "mu"]], atol=1e-7)
    tested = (fast["verdict"] != "duplicate").to_numpy()  # a twin may be outside the sample
    np.testing.assert_array_equal(fast["verdict"][tested], slow["verdict"][tested])
    theirs *= len(names) / len(slow)
    show("Filters, σ and μ for 10,000 firms, against statsmodels", theirs, ours, at_least=100)


def workflow() -> None:
    def cold(*command: str) -> pd.DataFrame:
        with tempfile.TemporaryDirectory() as folder:
            run(list(command), folder)
            market = Path(folder, "results", DATASET, "corrected", "market.csv")
            return pd.read_csv(market if market.exists() else Path(folder, "printed"))

    config = "--config", f"dataset={DATASET}", "spec=as_published,corrected"
    (unit, expected), *timed = side_by_side(
        lambda: cold(*RISKPRICE, "estimate", DATASET, "--set", "engine=reference"),
        lambda: cold(*SNAKEMAKE, "thesis_exhibits", *config),
        lambda: cold(*SNAKEMAKE, *config),
    )
    targets = {"The thesis's exhibits": 1, "The whole default run": 3}
    for (work, most), (seconds, market) in zip(targets.items(), timed, strict=True):
        np.testing.assert_allclose(market["mbar"], expected["mbar"], rtol=0, atol=1e-7)
        show(f"{work}, against one reference process", seconds, unit, at_most=most)


def scale() -> None:
    expected = riskprice.estimate(DATASET).market["mbar"]

    def measure(command: list[str], times: int) -> Cost:
        with tempfile.TemporaryDirectory() as folder:
            enlarged(times).to_csv(Path(folder, "panel.csv"), index=False)
            seconds, gigabytes = run(command, folder)
            results = Path(folder, "results", "panel")
            market = results / "corrected/market.csv" if results.exists() else f"{folder}/printed"
            np.testing.assert_allclose(pd.read_csv(market)["mbar"], expected, atol=1e-7)
            report = (results / "report.html").stat().st_size if results.exists() else 0
        return Cost(seconds, gigabytes, report / 1e6)

    for work, command, most in (
        ("riskprice estimate", [*RISKPRICE, "estimate", "panel.csv"], 100),
        ("The whole run", [*SNAKEMAKE, "--config", "panel=panel.csv"], 8),
    ):
        small, large = measure(command, 1), measure(command, 100)
        title = f"{work}, 100× the panel"
        show(f"{title}: time against 1×", large.seconds, small.seconds, at_most=most)
        show(f"{title}: memory against 2 GB", large.gigabytes, 2, at_most=1, unit="GB")
    show("That run's report, against 15 MB", large.report_megabytes, 15, at_most=1, unit="MB")


if __name__ == "__main__":
    if folder := os.environ.get("RISKPRICE_DATA"):  # the timed commands run in other folders
        os.environ["RISKPRICE_DATA"] = str(Path(folder).resolve())
    elif DATASET == "thesis":
        os.environ["RISKPRICE_DATA"] = str(Path("data").resolve())
    logging.getLogger("riskprice").setLevel(logging.ERROR)  # notes would break up the table
    parts = {part.__name__: part for part in (solver, event, filters, reading, workflow, scale)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(parts)}.")
    print(f"Dataset {DATASET}; {os.cpu_count()} cores, {platform.machine()}.\n")
    print("| Work | Measured | Ratio | Target | |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or parts:
        parts[name]()
