"""Find installed fonts for names in scripts that the figures' font lacks, such as Chinese."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, findSystemFonts, fontManager, get_font

# Matplotlib's own fonts that have a box or a mathematical sign where a letter should be.
NOT_FOR_TEXT = ("Last Resort", "cm", "STIXNonUnicode", "STIXSize")
REGULAR = (400, "normal")  # Matplotlib warns of a family that lacks this weight


def find_missing_characters(text: str, families: Iterable[str]) -> set[str]:
    """Find the characters of `text` that none of these fonts has."""
    characters = {char for char in text if not char.isascii() and char.isprintable()}
    for family in families:
        if characters:
            characters -= _characters_of(family)
    return characters


def find_fonts_for(characters: set[str]) -> list[str]:
    """Choose installed fonts that between them have these characters, as far as any has."""
    if not characters:  # listing the installed fonts is slow
        return []
    chosen = []
    for family in _list_installed_fonts():
        covered = characters & _characters_of(family)
        if covered:
            chosen.append(family)
            characters = characters - covered
        if not characters:
            break
    return chosen


@cache
def _characters_of(family: str) -> frozenset[str]:
    file = findfont(FontProperties(family=[family]))
    return frozenset(map(chr, get_font(file).get_charmap()))


@cache
def _list_installed_fonts() -> list[str]:
    """List the installed fonts' names. Those with serifs come first, as they suit a thesis."""
    # Matplotlib lists the fonts once, and so misses any that were installed since.
    known = {font.fname for font in fontManager.ttflist}
    for file in sorted(set(findSystemFonts()) - known):
        with suppress(OSError, RuntimeError, NotImplementedError):  # as for a font of bitmaps
            fontManager.addfont(file)
    regular = [font for font in fontManager.ttflist if font.weight in REGULAR]
    names = {font.name for font in regular if not font.name.startswith(NOT_FOR_TEXT)}
    return sorted(names, key=lambda name: ("Serif" not in name, name))
