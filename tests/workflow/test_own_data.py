"""Other people's data, through the whole workflow."""

import json
import re
import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest
from warm_start import BLANK_PICTURES

import riskprice
from riskprice.clean.panel.schema import COLUMNS
from riskprice.clean.statements.simulated import simulate_panel

DOCS = Path(__file__).parents[2] / "docs"
PAGES_WITH_CODE = "credit.md", "your-data.md", "configuration.md"
SMALL = {
    "correlation": "positive",
    "mean_reversion": "huber",
    "normality": "growth",
    "index": "chained",
}
QUICK = "bootstrap={replicates: 50}", f"grid={SMALL}"
BLANK = {BLANK_PICTURES: "1"}  # for tests that do not look at the figures


@pytest.mark.parametrize(
    ("source", "last", "caveat", "settings"),
    [
        ("vendor/SHARADAR-SF1.csv", 2018, False, ["robustness=false"]),
        ("sec/companyfacts.zip", 2025, True, QUICK),
    ],
)
def test_real_sources_run_to_the_report(checkout, real_data, source, last, caveat, settings):
    checkout.env |= BLANK
    checkout.snakemake("--config", f"panel={real_data(source)}", *settings)
    folder = checkout.path / "results" / Path(source).stem
    assert pd.read_csv(folder / "corrected/market.csv").set_index("year").at[last, "mbar"] > 0
    for name in ("report.html", "corrected/market.csv", "corrected/tables/sector_weights.tex"):
        assert (b"mid-year proxy" in (folder / name).read_bytes()) == caveat


def test_the_study_to_2025_beside_the_thesis(new_checkout, real_data):
    checkout = new_checkout(data=True)
    checkout.env |= BLANK
    settings = [
        f"sectors={real_data('sp500/sectors.csv')}",
        "compare_with=thesis",
        "robustness=false",
    ]
    command = ["run", real_data("vendor/fmp/financials.zip")]
    said = checkout.riskprice(*command, "--cores=1", *(f"--set={setting}" for setting in settings))
    assert len(said.encode()) < 8000
    folder = checkout.path / "results/financials"
    firms = pd.read_csv(folder / "corrected/market.csv", index_col="year")["firms"]
    assert (firms.loc[range(2016, 2026)] >= 200).all()
    agreement = pd.read_csv(folder / "tables/dataset_agreement.csv", index_col="quantity")
    assert agreement.at["δ", "share_close"] == pytest.approx(0.7, abs=0.01)
    both = pd.read_csv(folder / "tables/dataset_indices.csv", index_col="year").loc[[2016, 2017]]
    assert both.eval("headline - headline_other").mean() > 0.1
    assert abs(both.eval("debiased - debiased_other").mean()) < 0.05


def test_simfins_zips_run_to_the_index(checkout, real_data):
    zips, prices = real_data("vendor/simfin").glob("*.zip"), "sp500/month_end_prices.csv.gz"
    settings = f"--set=market_caps={real_data(prices)}", "--cores=1"
    settings += ("--snakemake=results/simfin/corrected/market.csv",)
    checkout.riskprice("run", *zips, *settings)
    market = pd.read_csv(checkout.path / "results/simfin/corrected/market.csv", index_col="year")
    rows = pd.read_csv(checkout.path / "results/simfin/corrected/firm_years.csv").dropna(
        subset="mbar"
    )
    last = rows.query("year == 2018")
    mean = (last["mbar"] * last["market_cap"]).sum() / last["market_cap"].sum()
    assert market.at[2018, "mbar"] == pytest.approx(mean, abs=0.05)


def test_everything_at_once_on_simulated_data(checkout):
    rows = simulate_panel(4, size=0.1).query("year > 2005")
    rows.to_csv(checkout.path / "p.csv", index=False)
    rows["firm"].drop_duplicates().iloc[5:].to_csv(checkout.path / "members.csv", index=False)
    settings = {"real_time": True, "event_hazard": 0.02, "event_loss": 0.4, "charge_growth": 0.01}
    settings |= {"members": checkout.path / "members.csv"}
    pairs = [f"{key}={value}" for key, value in settings.items()]
    checkout.env |= BLANK
    said = checkout.snakemake("--config", "panel=p.csv", "compare_with=simulated", *QUICK, *pairs)
    assert "Simulated data" in said
    expected = riskprice.estimate(rows, **settings).market["mbar"]
    for name in ("market.csv", "market_bands.csv"):
        found = pd.read_csv(checkout.path / "results/p/corrected" / name)["mbar"]
        pd.testing.assert_series_equal(found, expected)
    report = (checkout.path / "results/p/report.html").read_text(encoding="utf-8")
    assert all(text in report for text in ("In real time", "Beside another dataset"))


def test_odd_names_and_other_years_stay_as_typed(checkout, browse, compile_latex):
    rows = simulate_panel(2, size=0.1)[list(COLUMNS)]
    sectors = [
        "Oil & Gas",
        "$x^$ 5%",
        "_under_score #1",
        r"[\input{x}] ~",
        "=SUM(A1)",
        "Électricité 電",
    ]
    rows["sector"] = rows["sector"].map(
        dict(zip(rows["sector"].unique(), 2 * sectors, strict=False))
    )
    rows.loc[rows["firm"] == "SIM01", ["firm", "name"]] = "</script><b>"
    rows.assign(year=rows["year"] - 40).to_csv(checkout.path / "odd.csv", index=False)
    style = "figures={greyscale: true, width: 5, font: DejaVu Serif, formats: [svg], dpi: 50}"
    checkout.snakemake("--config", "panel=odd.csv", *QUICK, style)

    folder = checkout.path / "results/odd"
    assert "market_price_of_risk.pdf" in compile_latex(folder).replace("\n", "")
    assert {file.suffix for file in folder.glob("corrected/figures/*")} == {".svg"}
    assert r"Oil \& Gas" in (folder / "corrected/tables/sector_growth.tex").read_text("utf-8")
    assert ",'=SUM(A1)," in (folder / "corrected/sectors.csv").read_text("utf-8")
    drawing = (folder / "corrected/figures/sector_price_of_risk.svg").read_text("utf-8")
    assert "<!-- _under_score #1 -->" in drawing
    colours = set(re.findall(r": #([0-9a-f]{6})", drawing))
    assert len(colours) > 2
    assert all(colour[:2] == colour[2:4] == colour[4:] for colour in colours)

    page = browse(folder / "report.html")
    page.fill("#firm-search", "</script>")
    assert page.inner_text("#firm-card h3") == "</script><b>"
    page.evaluate("document.querySelectorAll('details:has(figure)').forEach(d => d.open = true)")
    prose = " ".join(page.locator("p:not(.note), li, figcaption").all_inner_texts())
    assert "1958" in prose
    assert not re.search(r"1998|2007|2008|S&P", prose)


def test_one_firm_without_a_sector(checkout, statements, check_exhibits):
    statements.head(8).drop(columns="sector").to_csv(checkout.path / "one.csv")
    unfiltered = [f"{name}=none" for name in ("correlation", "mean_reversion", "normality")]
    said = checkout.snakemake(
        "--config", "panel=one.csv", "robustness=false", *unfiltered, "figures={dpi: 50}"
    )
    assert "1 firm, 2010 to 2017" in said
    check_exhibits(checkout.path / "results/one/corrected")


def test_a_bad_file_ends_the_command_with_one_message(checkout, statements):
    statements.drop(columns="cfo").to_csv(checkout.path / "bad.csv")
    said = checkout.riskprice("run", "bad.csv", status=2)
    assert re.search("error: bad.csv.*cfo", said.splitlines()[-1])
    assert len(said.splitlines()) < 6


def test_the_rule_that_downloads_filings(checkout, server, company_facts):
    listed = json.dumps({0: {"cik_str": 1, "ticker": "AAA"}}).encode()
    server.answers["/files/company_tickers.json"] = [(200, listed, {})]
    server.answers["/api/xbrl/companyfacts/CIK0000000001.json"] = [(200, company_facts(), {})]
    entry = {"tickers": ["AAA"], "user_agent": "Me me@example.org", "mirror": server.address}
    (checkout.path / "sec.json").write_text(json.dumps({"datasets": {"filings": entry}}))
    online = checkout.env | {"RISKPRICE_OFFLINE": "0", "no_proxy": "127.0.0.1"}
    checkout.snakemake("results/filings/panel.csv", "--configfile", "sec.json", env=online)
    assert set(pd.read_csv(checkout.path / "results/filings/panel.csv")["firm"]) == {"AAA"}


def blocks(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.S | re.M)


def test_the_manuals_walk_from_a_file_to_figures(checkout, check_exhibits):
    config = checkout.path / "config.yaml"
    config.write_bytes(config.read_bytes().replace(b"robustness: true", b"robustness: false"))
    (checkout.path / "my.csv").write_text(blocks("your-data.md", "csv")[0], encoding="utf-8")
    for line in "".join(blocks("your-data.md", "console")).splitlines():
        command, _, output = line.removeprefix("$ ").partition(" > ")
        program, *arguments = shlex.split(command, comments=True)
        said = getattr(checkout, program)(*arguments)
        if output:
            (checkout.path / output.split()[0]).write_text(said, encoding="utf-8")
    check_exhibits(checkout.path / "results/my/corrected")


def test_the_manuals_model_examples(checkout):
    examples = [code for page in PAGES_WITH_CODE for code in blocks(page, "python")]
    assert examples
    for code in examples:
        (checkout.path / "my.csv").write_text(blocks("your-data.md", "csv")[0], encoding="utf-8")
        printed = checkout.run(sys.executable, "-c", code)
        for shown in re.findall(r"^print\(.*\)  # (.*)", code, re.M):
            assert shown in printed
    commands = "".join(blocks("credit.md", "console")).replace("\\\n", "").splitlines()
    assert len(commands) == 3
    for line in commands:
        checkout.riskprice(*shlex.split(line.removeprefix("$ riskprice ")))
