"""What separates the columns of a table, where a comma may also mark decimals."""

import re
from collections import Counter
from collections.abc import Sequence

from skmse._intervals.header import is_rr
from skmse.io._names import is_wanted
from skmse.io._options import Options
from skmse.io._table.lines import ONE_COLUMN, split, words_of
from skmse.io._table.numbers import is_numeral, unit_of

_MARKS = "\t;|,"  # in the order of preference


def find_separator(lines: Sequence[str], numbered: Sequence[int], options: Options) -> str:
    """Return what separates the cells of the `numbered` lines."""
    # Titles can hold numbers and separators too, so the later lines decide.
    rows = [lines[k] for k in numbered[len(numbered) // 3 :]]
    above = next((line for line in reversed(lines[: numbered[0]]) if line.strip()), "")
    header = split(above, ",")
    has_comma_header = len(header) > 1 and any(map(is_rr, header))

    for sep in _unambiguous_marks(rows):
        if _in_most(re.escape(sep), rows) and not _lies_within_cells(sep, rows, above):
            return sep
    if _are_numbers_with_units(rows):
        return ONE_COLUMN
    if len(header) == 2 and all(header) and is_rr(above):  # "RR, ms" is one name
        return ONE_COLUMN
    if has_comma_header and _in_most(",", rows):
        return ","
    if _are_spaced(rows):
        return " "
    if _in_most(",", rows) and not _commas_are_in_numbers(lines, numbered, options):
        return ","
    return "," if has_comma_header else ONE_COLUMN


def steadiest_separator(lines: Sequence[str]) -> str:
    """Return the mark that the most lines hold equally often. This needs no numbers."""
    unquoted = [_unquoted(line) for line in lines[:200] if line.strip()]

    def n_alike(mark: str) -> int:
        counts = Counter(line.count(mark) for line in unquoted if mark in line)
        return max(counts.values(), default=0)

    def n_holding(mark: str) -> int:
        return sum(mark in line for line in unquoted)

    return max(_MARKS, key=lambda mark: n_holding(mark) + n_alike(mark) / 2)


def _unquoted(row: str) -> str:
    return re.sub(r'"[^"]*"', "q", row)


def _in_most(pattern: str, rows: Sequence[str]) -> bool:
    return 2 * sum(re.search(pattern, _unquoted(row)) is not None for row in rows) > len(rows)


def _unambiguous_marks(rows: Sequence[str]) -> str:
    """List the marks that no number holds. Padded columns may have a tab here and spaces there."""
    has_even_words = len({len(words_of(row)) for row in rows}) == 1
    has_uneven_tabs = len({row.count("\t") for row in rows}) > 1
    is_padded = has_even_words and has_uneven_tabs and _in_most(r"\S\s+\S", rows)
    return ";|" if is_padded else "\t;|"


def _lies_within_cells(sep: str, rows: Sequence[str], header: str) -> bool:
    """Tell whether a mark only parts several values in one cell, under a header with commas."""
    names = split(header, ",")
    if sep in header or len(names) < 2:
        return False
    is_uneven = len({row.count(sep) for row in rows}) > 1
    if is_uneven and any(map(is_rr, names)):
        return True
    return (
        len(names) > 2
        and all(_unquoted(row).count(",") == len(names) - 1 for row in rows)
        and (not all(map(is_numeral, split(rows[0], sep))))
    )


def _are_numbers_with_units(rows: Sequence[str]) -> bool:
    return 2 * sum(bool(unit_of(row)) and is_numeral(row) for row in rows) > len(rows)


def _are_spaced(rows: Sequence[str]) -> bool:
    """Tell whether spaces part the cells, and do not merely follow the commas that do."""

    def has_loose_comma(row: str) -> bool:
        return any("," in word and not is_numeral(word) for word in words_of(row))

    return _in_most(r"\S\s+\S", rows) and 2 * sum(map(has_loose_comma, rows)) < len(rows)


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
    if len(header) == 2:
        return False
    parts = [lines[k].strip().partition(",") for k in numerals]
    has_leading_zero = any(re.match(r"0\d", after) for _, _, after in parts)
    n_below_one = sum(before in ("0", "-0") for before, _, _ in parts)
    return has_leading_zero or 2 * n_below_one > len(parts)
