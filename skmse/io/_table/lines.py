"""Single lines of text: their cells, and whether they are rows, comments or prose."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from skmse.io._table.numbers import SPREADSHEET_ERROR, is_missing, is_numeral

COMMENT = rf"[ \t]*(?!{SPREADSHEET_ERROR}(?:[\t;,|]|[ ]*$))#.*"
ONE_COLUMN = "\x1f"  # a separator that no text holds
_OPENS = re.compile(r'(?:^|[,;\t|]) *"(?:[^"]|"")*$')
_LONGEST_CELL = 100  # in lines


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


def join_quoted(text: str) -> str:
    """Put each row with a quoted line break on one line, and comments where the rest stood."""
    lines = text.split("\n")
    odd = [k for k, line in enumerate(lines) if line.count('"') % 2 and not re.match(COMMENT, line)]
    for start, end in pairwise(odd):
        if end - start > _LONGEST_CELL or not _OPENS.search(lines[start]):
            continue
        row = " ".join(lines[start : end + 1])
        outside = re.sub(r'"[^"]*"', "", row)
        sep = max(",;\t|", key=outside.count)
        for line in lines[start + 1 : end + 1]:  # a stray mark would swallow rows
            if line.count(sep) == outside.count(sep) and any(map(is_numeral, line.split(sep))):
                raise unclosed(start + 1)
        lines[start : end + 1] = [row] + ["#"] * (end - start)
    return "\n".join(lines)


def unclosed(line: int) -> ValueError:
    """Return the error for a quotation mark that swallows rows."""
    return ValueError(
        f"A quotation mark on line {line:,} is not closed before the next row. Remove it."
    )


def find_numbered(lines: Sequence[str]) -> list[int]:
    """Return the positions of the lines that look like rows of numbers, under any separator."""
    return [k for k, line in enumerate(lines) if _has_numbers(line)] or _labelled_rows(lines)


def words_of(line: str) -> list[str]:
    """Cut a line at any white space, ignoring quotation marks."""
    return line.replace('"', "").split()


def _labelled_rows(lines: Sequence[str]) -> list[int]:
    """Find rows such as ``812 normal``, which only their likeness tells from prose."""
    shapes = list(map(_shape, lines))
    with_numbers = Counter(filter(any, shapes))
    if not with_numbers:
        return []
    ((usual, count),) = with_numbers.most_common(1)
    if count < 3 or 2 * count <= sum(map(bool, shapes)):
        return []
    return [k for k, shape in enumerate(shapes) if shape == usual]


def _shape(line: str) -> tuple[bool, ...]:
    """Tell which words are numbers. A row may end in any number of beats, which count as one."""
    shape = tuple(map(is_numeral, words_of(line)))
    while shape[-2:] == (True, True):
        shape = shape[:-1]
    return shape


def _has_numbers(line: str) -> bool:
    """Tell a row from prose."""
    if any(is_numeral(cell.strip(' "')) for cell in re.split(r"[\t;,|]", line)):
        return True
    words = words_of(line)
    return any(map(is_numeral, words)) and all(
        len(word) < 3 or is_missing(word) or word[0] in "0123456789+-." for word in words
    )
