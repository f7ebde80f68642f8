import json
import logging

import pytest
from click.testing import CliRunner

from riskprice.models import cds
from riskprice.run.command import main

BANK = "cds --assets 100 --payout 0.048 --rate 0.01 --debt 304 --tenor 10"
EVENT = (
    "event --cash-flow 100 --growth 0.05 --volatility 0.25 --hazard 0.125 --loss 0.6 --horizon 5"
)
CAPM = "--rate 0.03 --market-return 0.1 --market-volatility 0.15 --correlation 0.7"
GUARANTEE = (
    "guarantee --assets 1366700 --debt 500000 --term 3 --rate 0.0392 --cost-of-capital 0.0979 "
    "--payout 0.0732 --default-probability 0.1 --recovery 0.4 --guess 0.2"
)


@pytest.fixture
def run(monkeypatch):
    log = logging.getLogger("riskprice")
    for name in ("handlers", "propagate"):  # the command takes the logger over
        monkeypatch.setattr(log, name, getattr(log, name))
    return lambda line: CliRunner().invoke(main, [*line.split(), "--json"])


@pytest.mark.parametrize(
    "line", [f"{BANK} --volatility 0.02 --hazard 0.02 --loss 0.4", f"{EVENT} {CAPM}", GUARANTEE]
)
def test_every_fraction_may_be_a_percentage(run, line):
    words = [f"{float(w) * 100:.6g}%" if w.startswith("0.") else w for w in line.split()]
    assert json.loads(run(" ".join(words)).stdout) == json.loads(run(line).stdout)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (
            f"{GUARANTEE} --rate 3.92",
            "--rate: 3.92 is 392%; it must be a fraction below 1. Did you",
        ),
        (f"{GUARANTEE} --recovery 40", "Did you mean 0.4?"),
        (f"{GUARANTEE} --debt 5%", "--debt: expected a number, not '5%'"),
        (f"{GUARANTEE} --rate nan", "--rate: expected a number"),
        (f"{EVENT} --growth 5", "Did you mean 0.05?"),
        (f"{EVENT} --volatility 25", "Did you mean 0.25?"),
        (f"{BANK} --spread 120", "Did you mean 120bp (0.012)"),
        (f"{BANK} --spread 0", "--spread must be positive"),
        (BANK, "--volatility is needed"),
        (f"{BANK} --volatility 2% --hazard 2%", "--loss is needed"),
        (f"{BANK} --volatility 2% --loss 40%", "--hazard is needed"),
        (f"{BANK} --volatility 2% --spread 1%", "--spread solves for one thing"),
        (f"{BANK} --loss 40% --spread 1%", "--spread solves for one thing"),
        (f"{BANK} --volatility 2% --loss 40% --spread 10bp", "from about 38.6 to"),
        (f"{BANK} --tenor 15 --spread 1%", "--spread cannot be matched: it is 100 bp"),
        (f"{BANK} --assets 50 --spread 1%", "below the insolvency threshold at every volatility"),
    ],
)
def test_refusals_are_plain(run, line, said):
    done = run(line)
    assert (done.exit_code, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert said in done.stderr


@pytest.mark.parametrize("more", ["--loss 1", "--correlation 1", "--hazard 2", "--volatility 1.5"])
def test_values_of_one_or_more_stand_where_they_are_possible(run, more):
    done = run(f"{EVENT} {CAPM} {more}")
    assert json.loads(done.stdout)["expected_cash_flow"] > 0
    assert ("% a year. For" in done.stderr) == (float(more.split()[1]) > 1)


def test_a_spread_gives_the_volatility_or_the_hazard(run):
    quote = cds.price_swap(100, 0.048, 0.02, 0.01, 304, 10).spread
    assert json.loads(run(f"{BANK} --spread {quote}").stdout)["volatility"] == pytest.approx(0.02)

    found = json.loads(run(f"{BANK} --volatility 2% --loss 40% --spread 120bp").stdout)
    assert found["spread"] == pytest.approx(0.012)
    again = run(f"{BANK} --volatility 2% --loss 40% --hazard {found.pop('hazard')}")
    assert json.loads(again.stdout) == pytest.approx(found)
    assert found["years_to_one_bp"] == 0
