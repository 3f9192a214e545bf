"""From the cells of one column to numbers, whichever way the decimals are written."""

import re

import numpy as np
import pandas as pd

from skmse._arrays import Floats

SPREADSHEET_ERROR = r"#(?:N/A|NV|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|WERT!|#+)"

_MISSING = re.compile(
    rf"|nan|na|n/a|<na>|null|none|-+|\N{{EN DASH}}|\.|\?|{SPREADSHEET_ERROR}", re.I
)
_GROUPING = " '\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"


def _spelling(decimal: str) -> re.Pattern[str]:
    thousands = _GROUPING + ("," if decimal == "." else ".")
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}][0-9]{{3}})+)"
    return re.compile(
        rf"[+-]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    )


_SPELLINGS = {decimal: _spelling(decimal) for decimal in ".,"}
_TO_PYTHON = {
    ".": str.maketrans("", "", _GROUPING + ","),
    ",": str.maketrans(",", ".", _GROUPING + "."),
}


def _bare(cell: str) -> str:
    """Take off padding, a comment, and the marks that make a spreadsheet keep a number as text."""
    cell = cell.strip().partition(" #")[0].strip().removeprefix("'")
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def is_numeral(cell: str) -> bool:
    """Tell whether a cell is a number under either decimal mark."""
    return any(spelling.fullmatch(_bare(cell)) for spelling in _SPELLINGS.values())


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty or says that its value is missing."""
    return _MISSING.fullmatch(_bare(cell)) is not None


def to_numbers(cells: pd.Series, decimal: str | None, usual_decimal: str | None) -> Floats:
    """Convert cells, indexed by line number. `usual_decimal` is what the file's layout suggests."""
    codes, distinct = pd.factorize(cells.to_numpy())
    texts = [_bare(cell) for cell in distinct]

    def quote(position: int) -> str:
        return f"{texts[position]!r:.60} on line {cells.index[(codes == position).argmax()]:,}"

    known = np.array([_MISSING.fullmatch(text) is None for text in texts], bool)
    readings = {mark: _read(texts, mark) for mark in decimal or ".,"}
    unread = {mark: known & ~np.isfinite(values) for mark, values in readings.items()}
    possible = [mark for mark in readings if not unread[mark].any()]
    if not possible:
        position = int(min(unread.values(), key=np.sum).argmax())
        raise ValueError(
            f"{quote(position)} is not a finite number like the others. Correct or empty the "
            "cell; or pass decimal=, sep= or skip_rows= if the file's layout was mistaken."
        )
    if len(possible) == 2:
        differ = known & (readings["."] != readings[","])
        if differ.any():
            example = int(differ.argmax())
            mark = "," if "," in texts[example] else "."
            plain, marked = np.abs(readings[mark][known & ~differ]), np.abs(readings[mark][differ])
            if _may_be_thousands(plain, marked, mark == "." or mark == usual_decimal):
                raise ValueError(
                    f"In {quote(example)}, {mark!r} could mark decimals or thousands. "
                    "Pass decimal='.' or decimal=',' to name the decimal mark."
                )
            possible = [mark]
    values: Floats = readings[possible[0]][codes]
    return values


def _read(texts: list[str], decimal: str) -> Floats:
    matches, table = _SPELLINGS[decimal].fullmatch, _TO_PYTHON[decimal]
    values = np.array([float(t.translate(table)) if matches(t) else np.nan for t in texts])
    for position in np.flatnonzero(values == 0):
        if re.match(r"[^eE]*[1-9]", texts[position]):  # too small for float64, not zero
            values[position] = np.nan
    return values


def _may_be_thousands(plain: Floats, marked: Floats, is_usual_decimal: bool) -> bool:
    """Judge numbers like 1.006, read as decimals, by the whole numbers among them."""
    if not plain.any():
        return not is_usual_decimal
    return bool(np.median(plain[plain > 0]) > np.sqrt(1000) * np.median(marked))
