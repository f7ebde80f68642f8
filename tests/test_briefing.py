"""A command says little on any dataset, and what it says first is what most needs a decision."""

import re
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import riskprice
from riskprice.clean import Caveats
from riskprice.clean.records import MID_YEAR_FLOAT, MOVED_FLOAT
from riskprice.exhibits.report.skipped import (
    MANUAL_ON_DATA,
    PARTS,
    describe_skipped_parts,
    name_skipped_parts,
)
from riskprice.messages import LOG, Rank, marked
from riskprice.run.briefing import SHORT_NOTE, brief_notes, shorten
from riskprice.run.command.printing import estimate
from riskprice.screen.verdicts import describe_dropped_firms
from riskprice.settings.config import load_config
from riskprice.settings.setup import Setup

WORDS = st.sampled_from(["row", "End.", "It", "list:", "(an", "aside)", "x=1", "a.csv;", "setting"])
NOTES = st.lists(WORDS, min_size=1, max_size=90).map(" ".join)


@given(st.dictionaries(NOTES, st.sampled_from(Rank), max_size=8), st.integers(40, 200))
def test_any_notes_fit_their_room_and_none_is_lost_without_a_word(ranks, room):
    lines = brief_notes(ranks, room, "in the report")
    assert len(marked("\n".join(lines)).split()) <= room
    shown = [line for line in lines if not line.endswith("in the report.")]
    wanted = [note for rank in sorted(Rank)[:-1] for note in ranks if ranks[note] == rank]
    assert min(len(wanted), 1) <= len(shown) <= 3
    assert all(line in (note, shorten(note)) for line, note in zip(shown, wanted, strict=False))
    if len(shown) < len(ranks):
        assert lines[-1].startswith(f"{len(ranks) - len(shown)} more")
    else:
        assert (lines == shown) == (set(shown) == set(ranks))


def test_a_short_form_keeps_the_file_the_fact_and_the_setting():
    firms = ", ".join(f"F{number} (9 times usual)" for number in range(40))
    short = shorten(f"my.csv has 40 odd rows: {firms}. That is a lot. Set suspects=drop.")
    assert len(short.split()) <= SHORT_NOTE
    assert all(part in short for part in ("my.csv", "40 odd rows", "suspects=drop"))


@pytest.mark.parametrize("dropped", [2, 40])
def test_dropped_firms_are_named_if_they_are_few(dropped):
    ids = [f"F{number}" for number in range(50)]
    firms = pd.DataFrame(
        {"firm": ids, "verdict": ["normality"] * dropped + ["kept"] * (50 - dropped)}
    )
    log = pd.DataFrame(
        {"firm": [*ids, "F0", "BANK", ""], "action": ["kept"] * 50 + ["dropped"] * 3}
    )
    said = describe_dropped_firms(firms, log)
    assert re.search(rf"\b1 firm: BANK.*\b{dropped} of .*50", said)
    assert re.findall(r"F\d+", said) == (ids[:2] if dropped == 2 else [])


def test_estimate_is_brief_and_gives_every_note_once_on_request(tmp_path, caplog, monkeypatch):
    rows = riskprice.estimate("simulated").table("panel").drop(columns=["origin", "sector"])
    rows.loc[5, "market_cap"] = None
    rows.to_csv(path := tmp_path / "my.csv", index=False)
    notes = set(riskprice.estimate(path, "debiased").notes)
    monkeypatch.setattr(LOG, "propagate", True)

    def said(*options):
        caplog.clear()
        done = CliRunner().invoke(estimate, [str(path), "--table=debiased/market", *options])
        assert done.exit_code == 0
        return [each.message for each in caplog.records if each.levelname == "WARNING"]

    brief, full = said(), said("--notes")
    assert "--notes" in brief[-1]
    assert len(set(brief)) == len(brief) <= 4
    assert len(set(full)) == len(full)
    assert set(full) - set(brief)
    assert notes <= set(full)


def test_only_unmoved_floats_make_a_mid_year_reading():
    (line,) = Caveats(market_cap_basis=MID_YEAR_FLOAT).headlines()
    assert re.search("index is a mid-year.*prices", line)
    assert "mid-year" not in Caveats(market_cap_basis=MOVED_FLOAT).headlines()[0]


def test_skipped_parts_are_those_whose_data_are_lacking(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RISKPRICE_DATA", raising=False)
    without = Setup(load_config({"dataset": "thesis"}), "thesis").lacking
    assert set(without) == set(PARTS) - {"factors"}
    for file in (*without["returns"], *without["ratings"], *without["comparisons"][1:]):
        Path(file).parent.mkdir(exist_ok=True)
        Path(file).touch()
    lacking = Setup(load_config({"dataset": "thesis"}), "thesis").lacking
    assert set(lacking) == {"prices", "factors", "quotes", "comparisons"}
    assert lacking["comparisons"] == without["comparisons"][:1]
    assert re.fullmatch(r".*monthly.*alphas.*CDS.*outside.*\.md.*", name_skipped_parts(lacking))
    assert "month_end_prices.csv.gz" in describe_skipped_parts(lacking)[0]
    assert not name_skipped_parts({})


def test_the_manual_has_the_section_on_getting_data():
    page, anchor = MANUAL_ON_DATA.split("#")
    text = (Path(__file__).parents[1] / page).read_text(encoding="utf-8")
    assert f"# {anchor.replace('-', ' ')}\n" in text.lower()
