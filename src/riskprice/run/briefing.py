"""Choose and shorten the notes that a command prints, so that it says little on any dataset."""

import re
from collections.abc import Mapping

from riskprice.messages import Rank, marked

MOST_WORDS = 200  # in all that a command says, progress aside
MOST_NOTES = 3
SHORT_NOTE = 30  # words; about two lines of a terminal

BETWEEN_SENTENCES = re.compile(r"(?<=\.) (?=[A-Z])")
ASIDE = re.compile(r" \([^()]*\)")
# What follows a colon, unless fewer than four words precede it: those name a file or a place.
DETAILS = re.compile(r"^((?:[^\s:]+ ){3,}[^\s:]+): .*")
NAMES_A_SETTING = re.compile(r"\w=\S|\bsetting\b|\b[Ss]et \w")


def brief_notes(ranks: Mapping[str, int], room: int, rest_is: str) -> list[str]:
    """Pick the notes that most need a decision, and end with a line on where to find them all.

    A note is shown whole if there is room, and otherwise in short. The first is always shown.

    Parameters
    ----------
    ranks
        Each note's rank. Notes of one rank keep their order.
    room
        The most words that the lines may take, once printed.
    rest_is
        Where all notes are, such as "in the report".
    """
    to_decide = [note for note, rank in ranks.items() if rank != Rank.ROUTINE]
    chosen = sorted(to_decide, key=ranks.__getitem__)[:MOST_NOTES]

    def add_pointer(shown: list[str]) -> list[str]:
        if len(shown) < len(ranks):
            return [*shown, f"{len(ranks) - len(shown)} more note(s) are {rest_is}."]
        return shown if shown == chosen else [*shown, f"The full notes are {rest_is}."]

    def fits(shown: list[str]) -> bool:
        return sum(count_words(marked(line)) for line in add_pointer(shown)) <= room

    shown = list(map(shorten, chosen))
    while len(shown) > 1 and not fits(shown):
        shown.pop()
    for place in range(len(shown)):
        with_whole_note = [*shown[:place], chosen[place], *shown[place + 1 :]]
        if fits(with_whole_note):
            shown = with_whole_note
    return add_pointer(shown)


def shorten(note: str) -> str:
    """Cut a note to `SHORT_NOTE` words, giving up first what is least needed for a decision.

    Asides in brackets go first. Then go the lists after colons, then the later sentences that name
    no setting, and at last the ends of the sentences that are left.
    """
    sentences = BETWEEN_SENTENCES.split(note)
    for cut in (_drop_asides, _drop_details, _keep_first_and_remedy, _cut_ends):
        if sum(map(count_words, sentences)) > SHORT_NOTE:
            sentences = cut(sentences)
    return " ".join(sentences)


def count_words(text: str) -> int:
    return len(text.split())


def _drop_asides(sentences: list[str]) -> list[str]:
    return [ASIDE.sub("", sentence) for sentence in sentences]


def _drop_details(sentences: list[str]) -> list[str]:
    return [
        sentence if NAMES_A_SETTING.search(sentence) else DETAILS.sub(r"\1.", sentence)
        for sentence in sentences
    ]


def _keep_first_and_remedy(sentences: list[str]) -> list[str]:
    first, *later = sentences
    remedies = [sentence for sentence in later if NAMES_A_SETTING.search(sentence)]
    return [first, *remedies[-1:]]


def _cut_ends(sentences: list[str]) -> list[str]:
    """Cut the longer of one or two sentences by a word at a time, and mark where it was cut."""
    words = [sentence.split() for sentence in sentences]
    while sum(map(len, words)) > SHORT_NOTE:
        longest = max(words, key=len)
        longest.pop()
        longest[-1] = longest[-1].rstrip(",;:.") + "…"
    return [" ".join(sentence) for sentence in words]
