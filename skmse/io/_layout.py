"""Work out from its first lines where a table's header and rows are."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from skmse.io._columns import find_time, is_rr, is_wanted
from skmse.io._lines import COMMENT, find_numbered, split
from skmse.io._numbers import is_missing, is_numeral
from skmse.io._options import Options
from skmse.io._separator import find_separator

_SAMPLE_LINES = 2000
_SAMPLE_CHARACTERS = 2**22
_MISTYPED_NUMBER = re.compile(
    r"(?i)(?=.*\d.*\d)[+-]?[\d.,]{0,20}(\S|\s?m?s)[\d.,]{0,20}|-?inf(inity)?"
)


@dataclass
class Layout:
    """Where a table's rows begin, and what its columns are."""

    sep: str
    first_line: int
    """Of the rows, counted from 0."""
    names: list[str]
    """One for each column; empty where there is none."""
    used: list[int]
    numeric: list[int]
    title: list[str]
    """The lines above the rows."""
    has_key: bool
    """Every beat has a number, a time or a label, so a row without one is no beat."""
    hint: str = ""
    """What else to try, if the user has to be asked for a column."""


def sniff(text: str, options: Options) -> Layout:
    """Find the separator, the header and the first row."""
    lines = text[:_SAMPLE_CHARACTERS].split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    plain = [
        "" if re.fullmatch(COMMENT, line) else re.sub(r"\s#[ *].*", "", line) for line in lines
    ]
    numbered = find_numbered(plain)
    if not numbered:
        raise ValueError("It holds no series: no rows of numbers were found.")
    sep = options.sep or find_separator(plain, numbered, options)
    rows = [split(line, sep) for line in plain]

    header = _named_header(rows, numbered, options.column)
    body = [rows[k] for k in numbered if header is None or k > header] or [[]]
    width = max(Counter(map(len, body[::-1])).most_common(1)[0][0], 1)
    if header is not None and sep != " ":
        width = len(rows[header])
    filled = [
        [row[k] for row in body if k < len(row) and not is_missing(row[k])] for k in range(width)
    ]
    numeric = [k for k, cells in enumerate(filled) if 2 * sum(map(is_numeral, cells)) > len(cells)]
    if not numeric:
        raise ValueError("It holds no series: no column of numbers was found.")

    first = _first_row(rows, numeric) if header is None else _after_units(rows, header, numeric)
    names = _names(lines[:first] if header is None else [lines[header]], sep, width)
    used = [k for k in range(width) if filled[k] or (names[k] and width > 1)]
    hint = ""
    if sep == "," and is_numeral(plain[numbered[-1]]):
        hint = " If the commas mark decimals, pass decimal=','."
    counter = [int(cell) for cell in filled[0] if cell.isdecimal() and len(cell) < 19]
    has_key = len(used) > 1 and (
        find_time(names) is not None
        or any(k not in numeric and len(filled[k]) == len(body) for k in used)
        or (len(counter) > 2 and all(b == a + 1 for a, b in pairwise(counter)))
    )
    return Layout(sep, first, names, used, numeric, lines[:first], has_key, hint)


def _named_header(
    rows: Sequence[list[str]], numbered: Sequence[int], column: str | int | None
) -> int | None:
    """Find the first row that names the series, unless a run of numbers comes before it."""
    for k, row in enumerate(rows[: numbered[-1]]):
        is_pure = all(is_numeral(cell) or is_missing(cell) for cell in row)
        if k in numbered[2:] and is_pure and k - 2 in numbered and k - 1 in numbered:
            break
        if any(is_wanted(cell, column) or is_rr(cell) for cell in row):
            below = next((later for later in rows[k + 1 :] if any(later)), [])
            is_title = any(is_wanted(cell, column) or is_rr(cell) for cell in below)
            if not is_title and sum(map(is_numeral, row[1:])) == 0:
                return k
    return None


def _values(row: Sequence[str], numeric: Sequence[int]) -> list[str]:
    return [row[k] for k in numeric if k < len(row)]


def _is_row(row: Sequence[str], numeric: Sequence[int]) -> bool:
    values = _values(row, numeric)
    return bool(values) and all(is_numeral(cell) or is_missing(cell) for cell in values)


def _has_value(row: Sequence[str], numeric: Sequence[int]) -> bool:
    return any(map(is_numeral, _values(row, numeric)))


def _is_rule(row: Sequence[str]) -> bool:
    """Tell an underline, or a row of units that are all dashes.

    One dash among empty cells is neither, but a missing beat.
    """
    filled = [cell for cell in row if cell]
    is_wide = len(filled) > 1 or len(filled) == len(row) == 1
    return is_wide and all(re.fullmatch(r"[-=_]+", cell) for cell in filled)


def _first_row(rows: Sequence[list[str]], numeric: Sequence[int]) -> int:
    """Find the first row of numbers, or of the missing beats that lead up to it."""
    starts = (k for k, row in enumerate(rows) if _is_row(row, numeric) and _has_value(row, numeric))
    first = next(starts, None)
    if first is None:
        raise ValueError("It holds no series: no row is all numbers.")
    for k in range(first - 1, -1, -1):
        if _is_row(rows[k], numeric) and not _is_rule(rows[k]):
            first = k
        elif any(rows[k]):
            _refuse_mistyped(rows[k], numeric, k)
            break
    return first


def _after_units(rows: Sequence[list[str]], header: int, numeric: Sequence[int]) -> int:
    """Skip what stands between a header and its rows: units or rules, in which is no digit."""
    for k in range(header + 1, len(rows)):
        has_digit = re.search(r"\d|inf", "".join(_values(rows[k], numeric)), re.I)
        if not _is_rule(rows[k]) and (_is_row(rows[k], numeric) or has_digit):
            break
        if rows[k]:
            header = k
    return header + 1


def _refuse_mistyped(row: Sequence[str], numeric: Sequence[int], line: int) -> None:
    """Keep a damaged first row from passing for a title."""
    odd = [cell for cell in _values(row, numeric) if not is_numeral(cell) and not is_missing(cell)]
    if odd and all(map(_MISTYPED_NUMBER.fullmatch, odd)):
        raise ValueError(
            f"{odd[0]!r:.60} on line {line + 1} is not a finite number. Correct it, or pass "
            f"skip_rows={line + 1} if it is a title."
        )


def _names(above: Sequence[str], sep: str, width: int) -> list[str]:
    """Take the names from the nearest line above that has as many as there are columns."""
    for line in [line for line in above if line.strip()][::-1][:2]:
        bare = line.strip(" ").removeprefix("#") if re.fullmatch(COMMENT, line) else line
        names = split(bare, sep)
        if sep == " " and len(names) != width:  # names may hold spaces: "RR (ms)"
            names = re.split(r"\s{2,}|\s+(?![(\[])", bare.strip())
        while len(names) > width and not names[-1]:
            names.pop()
        if len(names) == width:
            return names
    return [""] * width
