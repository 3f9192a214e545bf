"""Read the cells of a text table with pandas, without losing or shifting a row."""

import io
import re
from collections.abc import Iterable

import pandas as pd

from skmse._limits import MAX_FILE_CELLS, MAX_SAMPLES
from skmse.io._layout import Layout
from skmse.io._lines import COMMENT, ONE_COLUMN
from skmse.io._numbers import is_missing, is_numeral

# pandas does not say which lines it skips, so those to be skipped carry a mark.
_BLANK, _SKIP, _NO_CELLS = "\x01", "\x02", "\x03"
_SUMMARY = re.compile(r"(total|sum|mean|average|median|sd|std|min|max|count)\b.*", re.I)


def check_extent(text: str) -> None:
    """Refuse a table that is past the limits, before it is parsed."""
    lines = text.count("\n")
    if lines > MAX_SAMPLES:
        raise ValueError(f"It has {lines:,} lines; the limit is {MAX_SAMPLES:,}. Split the file.")


def read_cells(
    text: str, layout: Layout, columns: Iterable[int], blank_lines: str | None, notes: list[str]
) -> pd.DataFrame:
    """Return the first column and `columns` as text, indexed by line number."""
    width = len(layout.names)
    body = _marked_body(text, layout)
    n_lines = body.count("\n") + 1
    if n_lines * width > MAX_FILE_CELLS:
        raise ValueError(
            f"It has {n_lines * width:,} cells; the limit is {MAX_FILE_CELLS:,}. "
            "Export the one column."
        )
    # The spare column catches the rows that are too long.
    header = layout.sep.join(map(str, range(width + 1)))
    try:
        cells = pd.read_csv(
            io.BytesIO(f"{header}\n{body}".encode()),
            sep=layout.sep,
            usecols=sorted({0, *columns, layout.numeric[-1], width}),
            index_col=False,
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        ).rename(columns=int)
    except pd.errors.ParserError:
        cells = pd.DataFrame()
    if len(cells) != n_lines:
        odd = re.search(r'(?m)^[^"\n]*(?:"[^"\n]*"[^"\n]*)*"[^"\n]*$', body)
        line = layout.first_line + 1 + body.count("\n", 0, odd.start() if odd else 0)
        raise ValueError(
            f"A quotation mark is not closed on its line, from line {line:,} on. Remove it, or "
            "the line break."
        )
    cells.index = pd.RangeIndex(layout.first_line + 1, layout.first_line + 1 + n_lines)

    cells = _without_empty_rows(cells[cells[0] != _SKIP], layout, blank_lines, notes)
    cells = _without_footer(cells, layout, notes)
    _check_widths(cells, layout)
    return cells


def _marked_body(text: str, layout: Layout) -> str:
    body = text.split("\n", layout.first_line)[-1].rstrip("\n")
    if layout.sep == " ":
        body = re.sub(r"(?m)^ +", "", body.replace("\t", " "))
    if "#" in body:
        body = re.sub(rf"(?m)^{COMMENT}$", _SKIP, body)
    if layout.sep not in (" ", ONE_COLUMN):
        sep = re.escape(layout.sep)
        body = re.sub(rf'(?m)^[ "]*{sep}[ "{sep}]*$', _NO_CELLS, body)
    return re.sub(r"(?m)^[^\S\n]*$", _BLANK, body)


def _without_empty_rows(
    cells: pd.DataFrame, layout: Layout, blank_lines: str | None, notes: list[str]
) -> pd.DataFrame:
    """Drop blank lines. A row of empty cells is a missing beat, unless it is a spacer."""
    is_blank, has_no_cells = cells[0] == _BLANK, cells[0] == _NO_CELLS
    is_filled = ~(is_blank | has_no_cells)
    if layout.has_key:
        is_blank |= has_no_cells
    at_end = ~is_filled[::-1].cummax()[::-1]
    if blank_lines is None:
        inner = is_blank & ~at_end & is_filled.cummax()
        is_double_spaced = inner.sum() >= is_filled.sum() - 1 > 1
        if len(layout.used) == 1 and inner.any() and not is_double_spaced:
            notes.append(
                f"Blank lines were skipped ({inner.sum():,}, from line {inner.idxmax():,}). If "
                "they stand for missing beats, pass blank_lines='missing'; if not, 'skip'."
            )
    dropped = {None: is_blank, "skip": ~is_filled, "missing": at_end}[blank_lines] | at_end
    cells = cells[~dropped].copy()
    cells.loc[~is_filled[~dropped], 0] = ""
    return cells


def _without_footer(cells: pd.DataFrame, layout: Layout, notes: list[str]) -> pd.DataFrame:
    """Drop closing words, and refuse a closing statistic, which would pass for a beat."""
    end = len(cells)
    while end and _is_remark(cells.iloc[end - 1].tolist()):
        end -= 1
    if end < len(cells):
        notes.append(
            f"The text from line {cells.index[end]:,} on was skipped: {cells.iloc[end, 0]!r:.60}."
        )
    for line, cell in cells[0].iloc[:end].tail(10).items():
        is_number_column = 0 in layout.numeric and not is_numeral(cell) and not is_missing(cell)
        if len(layout.names) > 1 and (is_number_column or _SUMMARY.fullmatch(cell.strip())):
            raise ValueError(f"Line {line:,} begins with {cell!r:.60} and is no beat. Remove it.")
    return cells.iloc[:end]


def _is_remark(row: list[str]) -> bool:
    return (
        re.match(r"\W*[^\W\d]{3}|\D+$", row[0]) is not None
        and not is_missing(row[0])
        and not any(map(is_numeral, row[1:]))
        and not re.fullmatch(r"\W*inf(inity)?\W*", row[0], re.I)
    )


def _check_widths(cells: pd.DataFrame, layout: Layout) -> None:
    width = len(layout.names)
    spare = cells[width][cells[width] != ""].str.strip()
    too_long = spare[(spare != "") & ~spare.str.startswith("#")]
    if len(too_long):
        raise ValueError(
            f"Line {too_long.index[0]:,} has more cells than the {width} columns found. "
            "Correct it, or pass sep=, decimal= or skip_rows= if the file's layout was mistaken."
        )
    too_short = (cells[layout.numeric[-1]] == "") & (cells[0] != "")
    if layout.sep == " " and too_short.any():
        raise ValueError(
            f"Line {too_short.idxmax():,} has too few cells, and spaces do not show which is "
            "missing. Write NaN in its place."
        )
