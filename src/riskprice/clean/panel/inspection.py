"""`riskprice inspect`: clean a source, and write a config that spells out how it was read.

The config shows what was detected and what was assumed. If the source cannot be read yet, it shows
which keys the user must fill in. `config_entries.py` chooses the keys and their values, and
`config_text.py` writes them as YAML.
"""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import yaml

from riskprice.clean.panel.cleaning import clean_declared
from riskprice.clean.panel.config_entries import list_dataset_entries
from riskprice.clean.panel.config_text import READING_KEYS, write_config
from riskprice.clean.panel.loading import declare
from riskprice.clean.panel.schema import CleanPanel
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings

# A key in a config holds for all of a source's tables, whereas detection treats each by itself.
# So a config with every key may read the source differently. These sets of keys are then left to
# detection, one set after the other, until the config gives the same panel.
KEYS_LEFT_TO_DETECTION = (
    (),
    ("quarters", "year_to_date"),
    ("columns", "firm_from"),
    ("quarters", "year_to_date", "columns", "firm_from", "sheet"),
)


@dataclass(frozen=True)
class Inspection:
    config: str  # as YAML
    notes: tuple[str, ...] = ()
    error: InputError | None = None  # why the source cannot be read yet


def inspect_source(source: str | list[str], settings: SourceSettings, name: str) -> Inspection:
    """Read a source, and write a config with one dataset, called `name`, that reads it alike."""
    declarations = declare(settings)  # cleaning enters here what it detects

    def make_config(heading: str, left_to_detection: Collection[str] = ()) -> str:
        entries = list_dataset_entries(source, settings, declarations, left_to_detection)
        return write_config(heading, name, entries)

    try:
        cleaned = clean_declared(source, settings, declarations)
    except InputError as error:
        if not declarations["path"].detected:  # there is nothing to show, as for a missing file
            raise
        return Inspection(make_config(f"This cannot be read yet. {error}"), error=error)

    heading = (
        f"This reads {len(cleaned.panel):,} firm-years of {cleaned.panel['firm'].nunique():,} "
        "firm(s). Check it, save it as config.yaml, and use `riskprice run`."
    )
    paths = [source] if isinstance(source, str) else source
    if any(Path(path).is_fifo() for path in paths):  # a pipe cannot be read again for the check
        return Inspection(make_config(heading), cleaned.notes)
    for keys in KEYS_LEFT_TO_DETECTION:
        config = make_config(heading, keys)
        if _gives_same_panel(config, source, cleaned):
            return Inspection(config, cleaned.notes)
    return Inspection(make_config(heading, READING_KEYS), cleaned.notes)


def _gives_same_panel(config: str, source: str | list[str], cleaned: CleanPanel) -> bool:
    """Clean the source again with the `config`, and compare the result with `cleaned`."""
    (dataset,) = yaml.safe_load(config)["datasets"].values()
    dataset.pop("path", None)
    try:
        settings = SourceSettings.parse(dataset)
        again = clean_declared(source, settings, declare(settings))
    except InputError:
        return False
    return again.panel.equals(cleaned.panel) and again.dates.equals(cleaned.dates)
