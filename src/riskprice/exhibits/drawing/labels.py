"""Apply the setting `figures.labels`, which puts the user's words in place of a figure's."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches


class Labels:
    """Replaces whole words and phrases: "Year" is found in "Year of the peak", not in "Years".

    The longest phrase wins, and a replacement is never replaced in turn.
    """

    def __init__(self, replacements: Mapping[str, str]) -> None:
        self._replacements = replacements
        self._phrases = sorted(replacements, key=len, reverse=True)
        self._pattern = re.compile("|".join(f"({_pattern(each)})" for each in self._phrases))
        self.found: set[str] = set()  # the phrases that have been replaced so far

    def replace(self, text: str) -> str:
        if not self._phrases:
            return text
        if text.endswith("…"):  # a long name that was cut short goes by its whole name too
            text = next((each for each in self._phrases if each.startswith(text[:-1])), text)
        return self._pattern.sub(self._replacement, text)

    def _replacement(self, match: re.Match[str]) -> str:
        assert match.lastindex  # each phrase has one group in the pattern, and they count from 1
        phrase = self._phrases[match.lastindex - 1]
        self.found.add(phrase)
        return self._replacements[phrase]


def describe_unused_labels(phrases: Collection[str], texts: Collection[str], where: str) -> str:
    """Name the phrases that replaced nothing, each with the nearest of the figures' `texts`."""
    named = []
    for phrase in phrases:
        nearest = get_close_matches(phrase, sorted(texts), n=1)
        named.append(f"'{phrase}' (did you mean '{nearest[0]}'?)" if nearest else f"'{phrase}'")
    return f"figures.labels: nothing in {where} matches {', '.join(named)}." if named else ""


def _pattern(phrase: str) -> str:
    """Write the regular expression that finds a phrase.

    A line break counts as a space, and the phrase may not start or end inside a word or a number.
    """
    pattern = r"\s+".join(map(re.escape, phrase.split()))
    if re.match(r"\w", phrase.strip()):
        pattern = rf"(?<!\w)(?<!\d[.,]){pattern}"
    if re.search(r"\w$", phrase.strip()):
        pattern = rf"{pattern}(?!\w)(?![.,]\d)"
    return pattern
