"""The --set option, shared by the commands that take settings."""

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


def _nested(
    _context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, Any]:
    """``scale.sga=-1`` becomes ``{"scale": {"sga": "-1"}}``."""
    settings: dict[str, Any] = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--set {pair}: expected KEY=VALUE, as in --set growth=0.03.")
        *sections, name = key.strip().split(".")
        place = settings
        for section in sections:
            if section in FILES and isinstance(place.get(section), str):
                place[section] = {"path": place[section]}
            if not isinstance(place := place.setdefault(section, {}), dict):
                raise InputError(f"--set {pair}: {section} already has a value of its own.")
        given, earlier = _value(pair, value), place.get(name)
        is_path = name in FILES and isinstance(given, str)
        if is_path and isinstance(earlier, dict) and "path" not in earlier:
            given = {"path": given, **earlier}
        elif name in place and earlier != given:
            warn(f"--set {key} is given twice; the last, {value}, is used.")
        place[name] = given
    return settings


def _value(pair: str, text: str) -> Any:
    """A list or a section is written as in YAML. Any other text is left for the setting to read."""
    if text.strip()[:1] + text.strip()[-1:] not in ("[]", "{}"):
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
    callback=_nested,
    help="Change a setting; may be repeated.",
)


def one_or_many(paths: tuple[str, ...]) -> str | list[str]:
    return paths[0] if len(paths) == 1 else list(paths)
