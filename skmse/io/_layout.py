"""Work out from its first lines how a text table is laid out."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from skmse.io._columns import find_time, is_rr, is_wanted
from skmse.io._numbers import SPREADSHEET_ERROR, is_missing, is_numeral
from skmse.io._options import Options

COMMENT = rf"[ \t]*(?!{SPREADSHEET_ERROR}(?:[\t;,|]|[ ]*$))#.*"
ONE_COLUMN = "\x1f"  # a separator that no text holds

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


def split(line: str, sep: str) -> list[str]:
    """Cut one line into trimmed cells."""
    if not line.strip():
        return []
    if sep == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=sep, skipinitialspace=True), [])
    except csv.Error as error:
        raise ValueError(f"It is not a table with a row for each beat: {error}.") from None
    return [cell.strip() for cell in cells]


def sniff(text: str, options: Options) -> Layout:
    """Find the separator, the header and the first row."""
    lines = text[:_SAMPLE_CHARACTERS].split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    plain = [
        "" if re.fullmatch(COMMENT, line) else re.sub(r"\s#[ *].*", "", line) for line in lines
    ]
    numbered = [k for k, line in enumerate(plain) if _has_numbers(line)] or _labelled_rows(plain)
    if not numbered:
        raise ValueError("It holds no series: no rows of numbers were found.")
    sep = options.sep or _separator(plain, numbered, options)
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


def _words(line: str) -> list[str]:
    return line.replace('"', "").split()


def _labelled_rows(lines: Sequence[str]) -> list[int]:
    """Find rows such as ``812 normal``, which only their likeness tells from prose."""
    shapes = [tuple(map(is_numeral, _words(line))) for line in lines]
    shape, count = (
        Counter(filter(any, shapes)).most_common(1)[0] if any(map(any, shapes)) else ((), 0)
    )
    is_table = count >= 3 and 2 * count > sum(map(bool, shapes))
    return [k for k, each in enumerate(shapes) if is_table and each == shape]


def _has_numbers(line: str) -> bool:
    """Tell a row from prose, under any separator."""
    if any(is_numeral(cell.strip(' "')) for cell in re.split(r"[\t;,|]", line)):
        return True
    words = _words(line)
    return any(map(is_numeral, words)) and all(
        len(word) < 3 or is_missing(word) or word[0] in "0123456789+-." for word in words
    )


def _separator(lines: Sequence[str], numbered: Sequence[int], options: Options) -> str:
    # Titles can hold numbers and separators too, so the later lines decide.
    rows = [lines[k] for k in numbered[len(numbered) // 3 :]]
    unquoted = [re.sub(r'"[^"]*"', "q", row) for row in rows]

    def in_most(pattern: str) -> bool:
        return 2 * sum(re.search(pattern, row) is not None for row in unquoted) > len(rows)

    words = [_words(row) for row in rows]
    # Numbers padded into columns may have a tab here and spaces there.
    is_padded = len(set(map(len, words))) == 1 and len({row.count("\t") for row in rows}) > 1
    for sep in ";|" if is_padded and in_most(r"\S\s+\S") else "\t;|":
        if in_most(re.escape(sep)):
            return sep
    above = next((line for line in lines[: numbered[0]][::-1] if line.strip()), "")
    if len(header := split(above, ",")) > 1 and any(map(is_rr, header)) and in_most(","):
        return ","
    loose_commas = sum(any("," in word and not is_numeral(word) for word in row) for row in words)
    if in_most(r"\S\s+\S") and 2 * loose_commas < len(rows):
        return " "
    if in_most(",") and not _commas_are_in_numbers(lines, numbered, options):
        return ","
    return "," if len(header) > 1 and any(map(is_rr, header)) else ONE_COLUMN


def _commas_are_in_numbers(lines: Sequence[str], numbered: Sequence[int], options: Options) -> bool:
    """Decide whether 0,812 is one number or two."""
    numerals = [k for k in numbered if is_numeral(lines[k])]
    if 2 * len(numerals) <= len(numbered):
        return False
    if options.decimal == ",":
        return True
    above = [line for line in lines[: numerals[0]] if line.strip()]
    header = split(above[-1], ",") if above else []
    if any(is_wanted(name, options.column) for name in header):
        return len(header) == 1
    parts = [lines[k].strip().partition(",") for k in numerals]
    return (
        any(re.match(r"0\d", after) for _, _, after in parts)
        or 2 * sum(before in ("0", "-0") for before, _, _ in parts) > len(parts)
    ) and len(header) != 2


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
    """Tell an underline, or a row of units that are all dashes."""
    return bool(row) and all(re.fullmatch(r"[-=_]+", cell) for cell in row)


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
