"""Match the names in a table that people typed to those of the recordings."""

import re
from collections import defaultdict
from collections.abc import Sequence


def match_names(records: Sequence[str], typed: Sequence[str], table: str) -> list[str | None]:
    """Return each record's typed name, or None. 7, 007 and 7.txt are one, if that is clear."""
    exact_names = set(typed)
    typed_as = defaultdict(list)
    for name in typed:
        typed_as[_plain(name)].append(name)
    recorded_as = defaultdict(set)
    for record in records:
        recorded_as[_plain(_file_name(record))].add(_file_name(record))

    matched: list[str | None] = []
    for record in records:
        exact = [name for name in (record, _file_name(record)) if name in exact_names]
        if exact:
            matched.append(exact[0])
            continue
        alike = typed_as[_plain(record)] or typed_as[_plain(_file_name(record))]
        rivals = recorded_as[_plain(_file_name(record))]
        if len(alike) > 1 or (alike and len(rivals) > 1):
            raise ValueError(
                f"{table} is ambiguous for the record {record!r}: {sorted({*alike, *rivals})} "
                "may be one subject or several. Spell each as its record."
            )
        matched.append(alike[0] if alike else None)
    return matched


def _file_name(record: str) -> str:
    return record.rpartition("/")[2]


def _plain(name: str) -> str:
    """Drop the letter case, a suffix and leading zeros."""
    name = re.sub(r"(\.[a-z]{2,4})?(\.gz)?$", "", name.casefold(), count=1)
    return name.lstrip("0") if name.isdecimal() else name
