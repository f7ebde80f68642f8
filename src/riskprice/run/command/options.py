"""The options --set, --config and --spec, shared by the commands that take settings."""

from pathlib import Path
from typing import Any

import click

from riskprice.errors import InputError
from riskprice.messages import warn

# Settings that take a path, to which keys can be added: --set rate=y.csv --set rate.date_order=mdy
FILES = (
    "market_caps",
    "sectors",
    "members",
    "prices",
    "rate",
    "growth",
    "returns",
    "factors",
    "quotes",
    "ratings",
    "compare_with",
)


def _parse_settings(
    _context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, Any]:
    """Turn pairs such as ``scale.sga=-1`` into nested settings: ``{"scale": {"sga": "-1"}}``."""
    settings: dict[str, Any] = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"--set {pair}: expected KEY=VALUE, as in --set growth=0.03.")
        *section_names, name = key.strip().split(".")
        section = _open_section(settings, section_names, pair)
        value = _value(pair, text)
        earlier = section.get(name)
        is_path = name in FILES and isinstance(value, str)
        if is_path and isinstance(earlier, dict) and "path" not in earlier:
            value = {"path": value, **earlier}
        elif name in section and earlier != value:
            warn(f"--set {key} is given twice; the last, {text}, is used.")
        section[name] = value
    return settings


def _open_section(settings: dict[str, Any], names: list[str], pair: str) -> dict[str, Any]:
    """Go down through the named sections of `settings`, making those that are not there yet."""
    section = settings
    for name in names:
        if name in FILES and isinstance(section.get(name), str):
            section[name] = {"path": section[name]}
        section = section.setdefault(name, {})
        if not isinstance(section, dict):
            raise InputError(f"--set {pair}: {name} already has a value of its own.")
    return section


def _value(pair: str, text: str) -> Any:
    """Read a list or a section as YAML. Leave any other text for the setting to read."""
    first_and_last = text.strip()[:1] + text.strip()[-1:]
    if first_and_last not in ("[]", "{}"):
        return text
    import yaml

    from riskprice.settings.base import limit_aliases

    try:
        limit_aliases(f"--set {pair.partition('=')[0]}", yaml.compose(text, yaml.BaseLoader))
        return yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError:
        raise InputError(f"--set {pair}: not a list such as [pdf, svg].") from None


set_option = click.option(
    "--set",
    "settings",
    metavar="KEY=VALUE",
    multiple=True,
    callback=_parse_settings,
    help="Change a setting; may be repeated.",
)


config_option = click.option(
    "--config",
    "config_file",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Use these settings: config.yaml, or a file to lay over it.",
)

spec_option = click.option(
    "--spec",
    metavar="NAME",
    help="corrected, as_published, debiased, or one of your config's.  [default: corrected]",
)


def one_or_many(paths: tuple[str, ...]) -> str | list[str]:
    return paths[0] if len(paths) == 1 else list(paths)
