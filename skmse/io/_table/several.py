"""Rows that hold several beats, as a chest strap sends them: in one cell, or in rr, rr2, rr3."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from skmse._arrays import Floats
from skmse._intervals.header import is_rr
from skmse.io._table.cells import check_cells
from skmse.io._table.numbers import Cells, is_missing

_ALIKE = 0.2  # successive beats differ by less, as a log ratio; decimals and thousands do not


def beats_in_cells(cells: Cells, spare: Cells | None, decimal: str | None) -> Floats | None:
    """Return a row of beats for each cell and what follows it, or None if these are no lists."""
    if spare is not None and spare.where(bool).any():
        texts = [f"{cells.text(row)} {spare.text(row)}" for row in range(len(cells.codes))]
        cells = Cells(np.arange(len(texts)), texts)
        decimal = decimal or "."
    between = r"[\s;|:/]+" if decimal == "," else r"[\s;|:/,]+"
    texts = [str(cell).strip().strip("[]() ;|") for cell in cells.distinct]
    lists = [[] if is_missing(text) else re.split(between, text) for text in texts]
    used = np.unique(cells.codes).tolist()
    width = max((len(lists[code]) for code in used), default=0)
    is_bracketed = any(str(cells.distinct[code]).startswith("[") for code in used)
    if width < (1 if is_bracketed else 2):
        return None
    check_cells(width * len(cells.codes))
    beats = np.full((len(lists), width), np.nan)
    for code in used:
        parts = [part.replace(",", ".") for part in lists[code]]
        if not all(re.fullmatch(r"(0|[1-9][0-9]{0,5})(\.[0-9]+)?", part) for part in parts):
            return None
        beats[code, : len(parts)] = list(map(float, parts))
    beats = beats[cells.codes]
    with np.errstate(all="ignore"):
        changes = np.abs(np.diff(np.log(np.where(beats > 0, beats, np.nan))))
    changes = changes[~np.isnan(changes)]
    is_alike = len(changes) and np.median(changes) < _ALIKE and np.nanmedian(beats[:, 0]) > 0
    # With few rows, and a comma in each, decimals may look alike by chance.
    is_sure = len(changes) >= 10 or np.isnan(beats[:, -1]).any()
    return beats if is_bracketed or (is_alike and is_sure) else None


def further_slots(names: Sequence[str], load: Callable[[int], Floats]) -> list[int]:
    """Find numbered RR columns that are filled from the left, and to another length in each row."""
    stems = [re.sub(r"[\W_]*\d+\W*?(?=$|[\s_(\[]*m?s\W*$)", " ", name).strip() for name in names]
    slots = [k for k, stem in enumerate(stems) if is_rr(stem)]
    slots.sort(key=lambda k: int(re.sub(r"[^0-9]", "", names[k])[:9] or -1))
    if len({names[k] for k in slots}) < 2 or any(stems[k] == names[k] for k in slots[1:]):
        return []
    filled = np.array([load(k) > 0 for k in slots])
    counts = filled.sum(axis=0)
    is_ragged = (np.diff(counts) > 0).any() or counts.max(initial=0) < 2
    return slots if is_ragged and (filled[1:] <= filled[:-1]).all() else []
