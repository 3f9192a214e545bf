"""Single lines of text: their cells, and whether they are rows, comments or prose."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from skmse.io._numbers import SPREADSHEET_ERROR, is_missing, is_numeral

COMMENT = rf"[ \t]*(?!{SPREADSHEET_ERROR}(?:[\t;,|]|[ ]*$))#.*"
ONE_COLUMN = "\x1f"  # a separator that no text holds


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


def find_numbered(lines: Sequence[str]) -> list[int]:
    """Return the positions of the lines that look like rows of numbers, under any separator."""
    return [k for k, line in enumerate(lines) if _has_numbers(line)] or _labelled_rows(lines)


def words_of(line: str) -> list[str]:
    """Cut a line at any white space, ignoring quotation marks."""
    return line.replace('"', "").split()


def _labelled_rows(lines: Sequence[str]) -> list[int]:
    """Find rows such as ``812 normal``, which only their likeness tells from prose."""
    shapes = [tuple(map(is_numeral, words_of(line))) for line in lines]
    shape, count = (
        Counter(filter(any, shapes)).most_common(1)[0] if any(map(any, shapes)) else ((), 0)
    )
    is_table = count >= 3 and 2 * count > sum(map(bool, shapes))
    return [k for k, each in enumerate(shapes) if is_table and each == shape]


def _has_numbers(line: str) -> bool:
    """Tell a row from prose."""
    if any(is_numeral(cell.strip(' "')) for cell in re.split(r"[\t;,|]", line)):
        return True
    words = words_of(line)
    return any(map(is_numeral, words)) and all(
        len(word) < 3 or is_missing(word) or word[0] in "0123456789+-." for word in words
    )
