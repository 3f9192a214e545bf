"""From the text of a table to a record."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from skmse.io._options import Options
from skmse.io._record import Record, check_count
from skmse.io._table.cells import SKIPPED, check_cells, gather
from skmse.io._table.layout import SAMPLE_LINES, Layout, layout_of_text
from skmse.io._table.lines import COMMENT, ONE_COLUMN, join_quoted, unclosed
from skmse.io._table.plain import read_plain
from skmse.io._table.record import as_record

_QUICK_LINES = 30


def read_table(text: str, options: Options) -> Record:
    """Read a table under any title, with any separator."""
    n_lines = int(np.count_nonzero(np.frombuffer(text.encode(), np.uint8) == ord("\n")))
    check_count(n_lines, "lines")
    if '"' in text:
        text = join_quoted(text)
    elif n_lines > 4 * _QUICK_LINES:
        with suppress(ValueError):  # the careful way words what is wrong
            layout = layout_of_text(text, options, _QUICK_LINES)
            check_cells(n_lines * len(layout.names))
            table = read_plain(text, n_lines, layout, options)
            if table:
                return as_record(table, layout, options, [])
    layout = layout_of_text(text, options, SAMPLE_LINES)
    check_cells((n_lines - layout.first_line) * len(layout.names))
    notes: list[str] = []
    table = gather(_rows(text, layout), layout, options.blank_lines, notes)
    return as_record(table, layout, options, notes)


def blanked(text: str, end: int) -> str:
    """Return what stands for ``text[:end]`` and keeps the numbers of the later lines."""
    return "\n" * text.count("\n", 0, end)


def _rows(text: str, layout: Layout) -> Iterator[list[str]]:
    body = text.split("\n", layout.first_line)[-1].rstrip("\n")
    if layout.sep == " ":
        body = re.sub(r"(?m)^ +", "", body.replace("\t", " "))
    if "#" in body:
        body = re.sub(rf"(?m)^{COMMENT}$", SKIPPED, body)
    body = re.sub(r"(?m)^[^\S\n\t]+$" if layout.sep == "\t" else r"(?m)^[^\S\n]+$", "", body)
    if layout.sep == ONE_COLUMN and '"' not in body:
        yield from ([line[:-1]] if line != "\n" else [] for line in io.StringIO(body + "\n"))
        return
    reader = csv.reader(io.StringIO(body + "\n\n"), delimiter=layout.sep, skipinitialspace=True)
    n_rows = 0
    try:
        for row in reader:
            if reader.line_num > n_rows + 1:
                raise unclosed(layout.first_line + n_rows + 1)
            n_rows += 1
            yield row
    except csv.Error as error:
        line = layout.first_line + n_rows + 1
        if reader.line_num > n_rows + 1:
            raise unclosed(line) from None
        raise ValueError(f"Line {line:,} is no row of a table: {error}.") from None
