"""Snakemake's `config` as riskprice's settings.

Snakemake reads the files, and merges them with --config or takes a module's. Its reading differs
from that of `riskprice.settings` in a few ways, which are made good here.
"""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from riskprice.locations import STATE
from riskprice.messages import plain_errors, use_utf8
from riskprice.settings.base import read_yaml
from riskprice.settings.config import Config, default_config_file, load_config
from riskprice.storage import write


def config_file() -> str:
    """config.yaml in the working folder, or else the package's own.

    Snakemake cannot read one that is empty or in UTF-16, so it gets a copy of such a file.
    """
    use_utf8()
    with plain_errors():
        path = default_config_file()
        settings = read_yaml(path)
        if not settings or not _is_utf8(path):
            write(path := STATE / "config.json", json.dumps(settings, default=str))
    return str(path)


def _is_utf8(path: Path) -> bool:
    return json.detect_encoding(path.read_bytes()).startswith("utf-8")


def settings_of(config: Mapping[str, Any], files: Iterable[str | Path]) -> Config:
    """Validate Snakemake's `config`. Reading its `files` again refuses a key given twice."""
    for file in files:
        config = _as_written(config, read_yaml(Path(file)))
    return load_config(config)


def _as_written(loaded: Any, written: Any) -> Any:
    """`loaded` with its keys in the file's order, and with ids such as 0000021665 as text.

    The order numbers the grid's combinations. YAML takes such an id for an octal number.
    """
    if isinstance(loaded, Mapping) and isinstance(written, Mapping):
        keys = [key for key in written if key in loaded]
        keys += [key for key in loaded if key not in written]
        return {key: _as_written(loaded[key], written.get(key)) for key in keys}
    if isinstance(loaded, list) and isinstance(written, list) and len(loaded) == len(written):
        return list(map(_as_written, loaded, written))
    is_padded_number = isinstance(written, str) and written.startswith("0") and written.isdigit()
    if is_padded_number and loaded == yaml.safe_load(written):
        return written
    return loaded
