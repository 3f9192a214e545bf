"""The names of the columns that say when a beat fell, of what kind it was, and whose."""

import re

from skmse._intervals.header import TIME_UNIT, is_rr, letters_of

_TIME = re.compile(
    r"(?:t|zeit|uhrzeit|clock|date|sincestart|elapsed|seconds|"
    r"(?:phone|sensor|unix|utc|local|clock|date|elapsed|beat|r?peak)?time(?:stamp)?)"
    rf"(?:utc|local|unix|iso|h+m+s+)?(?:{TIME_UNIT}|us|ns|min)?"
)
_LABEL = re.compile(r"(?:beat)?(?:labels?|annotations?|ann|symbols?|type|class)")
_SUBJECT = re.compile(
    r"id|(?:subject|subj|participant|patient|person|proband|animal|record(?:ing)?)"
    r"(?:id|nr|no|number|name|code)?"
)


def is_time(name: str) -> bool:
    """Tell whether a name plainly means times."""
    return _TIME.fullmatch(letters_of(name)) is not None


def is_label(name: str) -> bool:
    """Tell whether a name may mean the kinds of beats."""
    return _LABEL.fullmatch(letters_of(name)) is not None


def is_subject(name: str) -> bool:
    """Tell whether a name means whose a row is."""
    return _SUBJECT.fullmatch(letters_of(name)) is not None


def is_wanted(name: str, column: str | int | None) -> bool:
    """Tell whether a name is the one asked for or, failing that, plainly RR."""
    if isinstance(column, str):
        return name.casefold() == column.strip().casefold()
    return is_rr(name)
