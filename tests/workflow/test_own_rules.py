"""Users' own rules beside riskprice's, and riskprice as a module: the manual's examples."""

import re
from pathlib import Path

import pandas as pd

import riskprice
from riskprice.clean.statements.simulated import simulate_panel

MANUAL = (Path(__file__).parents[2] / "docs/workflow.md").read_text(encoding="utf-8")
OWN_RULE, MODULE = re.findall(r"^```snakemake\n(.*?)^```", MANUAL, re.S | re.M)
PANEL = simulate_panel(1, size=0.1)


def assert_gives(market, panel, **chosen):
    expected = riskprice.estimate(panel, **chosen).market
    pd.testing.assert_series_equal(pd.read_csv(market)["mbar"], expected["mbar"])


def test_a_users_rule_makes_the_panel_and_reruns_with_its_settings_and_command(checkout):
    PANEL.to_csv(checkout.path / "all_firms.csv", index=False)
    (checkout.path / "mine.smk").write_text(OWN_RULE)
    market = checkout.path / "results/my/corrected/market.csv"

    def arguments(lines):
        settings = "panel=my.csv", f"user={{lines: {lines}}}"
        return "results/my/corrected/market.csv", "-s", "mine.smk", "--config", *settings

    checkout.snakemake(*arguments(500))
    assert_gives(market, PANEL.head(499))
    assert checkout.pending(*arguments(500)) == set()
    assert checkout.pending(*arguments(400)) >= {"my_panel", "clean", "aggregate"}

    (checkout.path / "mine.smk").write_text(OWN_RULE.replace("{params.lines}", "300"))
    checkout.snakemake(*arguments(500))
    assert_gives(market, PANEL.head(299))


def test_two_modules_keep_their_own_settings_and_folders(checkout, tmp_path):
    (tmp_path / "riskprice").symlink_to(checkout.path)
    PANEL.to_csv(tmp_path / "my.csv", index=False)
    (tmp_path / "config.yaml").write_text("samples: [a, b]\n")  # the outer workflow's own
    fast = MODULE[: MODULE.index("rule all")].replace("slow", "fast").replace("0.03", "0.05")
    quick = (
        '"robustness": False, "scenarios": {}, "figures": {"formats": ["png"], "dpi": 50}, "growth"'
    )
    text = f'configfile: "config.yaml"\n{fast}{MODULE}'.replace('"growth"', quick)
    (tmp_path / "Snakefile").write_text(text)

    quickly = "--scheduler=greedy", "--force-use-threads"
    checkout.snakemake(*quickly, cwd=tmp_path)
    assert_gives(tmp_path / "slow/results/my/corrected/market.csv", PANEL, growth=0.03)
    assert (tmp_path / "slow/results/my/report.html").exists()
    checkout.snakemake("fast/results/my/corrected/market.csv", *quickly, cwd=tmp_path)
    assert_gives(tmp_path / "fast/results/my/corrected/market.csv", PANEL, growth=0.05)

    again = checkout.snakemake(cwd=tmp_path)
    assert "Nothing to be done" in again
    assert again.splitlines()[-1] == "Report: slow/results/my/report.html"
    assert not (tmp_path / "results").exists()
