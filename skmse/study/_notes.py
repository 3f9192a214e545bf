"""The warnings of many recordings, gathered into one for each cause."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from skmse._advice import Advice
from skmse._measures.estimates import Cause
from skmse._warnings import (
    SHOWN,
    CleaningWarning,
    InputWarning,
    OutlierWarning,
    ResolutionWarning,
    UndefinedEntropyWarning,
    first_few,
)
from skmse.io._entries import Entry

Wording = Callable[[Advice], str]
"""Puts advice in the words of Python, or of the command."""

_CATEGORIES: dict[str | None, type[Warning]] = {
    **dict.fromkeys([*Cause.__members__, "length"], UndefinedEntropyWarning),
    **dict.fromkeys(["unit", "beats", "bands", "peaks", "r"], InputWarning),
    **dict.fromkeys(["quality", "invented"], CleaningWarning),
    "cleaning": OutlierWarning,
    "dequantizing": ResolutionWarning,
}


@dataclass
class _Tally:
    example: Advice
    place: str
    n_recordings: int = 0
    first_names: list[str] = field(default_factory=list)
    measures: dict[str, None] = field(default_factory=dict)


class Notes:
    """Keeps an example and a count for each cause, so it does not grow with the cohort."""

    def __init__(self) -> None:
        self._tallies: dict[str, _Tally] = {}

    def add(self, entry: Entry, notes: Iterable[Advice]) -> None:
        """Take in the warnings of one recording."""
        causes = set()
        for note in notes:
            cause = note.need or re.sub(r"'[^']*'|[\d.,]+", "", note.cause)
            tally = self._tallies.setdefault(cause, _Tally(note, entry.place))
            if note.measure:
                tally.measures[note.measure] = None
            causes.add(cause)
        for cause in causes:
            tally = self._tallies[cause]
            tally.n_recordings += 1
            if len(tally.first_names) < SHOWN:
                tally.first_names.append(entry.name)

    def messages(self, word: Wording) -> Iterator[tuple[str, type[Warning]]]:
        """Yield a line for each cause, and its class of warning."""
        for tally in self._tallies.values():
            measures = f"[{', '.join(tally.measures)}] " if tally.measures else ""
            message = f"{tally.place}: {word(tally.example)}"
            if tally.n_recordings > 1:
                names = first_few(tally.first_names, tally.n_recordings)
                message = f"In {tally.n_recordings:,} recordings ({names}), such as {message}"
            yield measures + message, _CATEGORIES.get(tally.example.need, UserWarning)
