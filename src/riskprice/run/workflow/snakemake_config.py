"""Turn Snakemake's `config` into riskprice's validated settings.

Snakemake reads the config files, and merges them with --config or takes a module's. Its reading
differs from that of `riskprice.settings` in a few ways, which are made good here.
"""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from riskprice.locations import STATE
from riskprice.messages import plain_errors, use_utf8
from riskprice.run.workflow.snakemake_internals import write_log_file_in_utf8
from riskprice.settings.base import read_yaml
from riskprice.settings.config import Config, default_config_file, load_config
from riskprice.storage import write


def prepare_config_file() -> str:
    """Name config.yaml in the working folder, or else the package's own, for Snakemake to read.

    Snakemake cannot read one that is empty or in UTF-16, so it gets a copy of such a file as JSON.
    """
    use_utf8()  # this is the Snakefile's first call, and may print an error
    write_log_file_in_utf8()
    with plain_errors():
        path = default_config_file()
        settings = read_yaml(path)
        if settings and _is_utf8(path):
            return str(path)
        copy = STATE / "config.json"
        write(copy, json.dumps(settings, default=str))
        return str(copy)


def _is_utf8(path: Path) -> bool:
    return json.detect_encoding(path.read_bytes()).startswith("utf-8")


def validate_config(config: Mapping[str, Any], files: Iterable[str | Path]) -> Config:
    """Validate Snakemake's `config`. Reading its `files` again refuses a key given twice."""
    for file in files:
        config = _restore_as_written(config, read_yaml(Path(file)))
    return load_config(config)


def _restore_as_written(loaded: Any, written: Any) -> Any:
    """Restore to a value that Snakemake has `loaded` two things that its file has `written`.

    One is the order of the keys, which numbers the grid's combinations. The other is the text of an
    id such as 0000021665, which YAML takes for an octal number.
    """
    if isinstance(loaded, Mapping) and isinstance(written, Mapping):
        keys = [key for key in written if key in loaded]
        keys += [key for key in loaded if key not in written]
        return {key: _restore_as_written(loaded[key], written.get(key)) for key in keys}
    if isinstance(loaded, list) and isinstance(written, list) and len(loaded) == len(written):
        return list(map(_restore_as_written, loaded, written))
    is_padded_number = isinstance(written, str) and written.startswith("0") and written.isdigit()
    if is_padded_number and loaded == yaml.safe_load(written):
        return written
    return loaded
