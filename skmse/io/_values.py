"""The values in a column that are no measurements: fillers, and a number left from a title."""

import numpy as np

from skmse._advice import Advice
from skmse._arrays import Flags, Floats, known_sample
from skmse._intervals.header import is_never_zero
from skmse._intervals.verdict import judge
from skmse.io._record import Column, Record

_ODD_RATIO = 4
_LONGEST_GAP_RATIO = 20


def fillers(column: Column) -> Flags | None:
    """Mark the values, 0 or a negative code, that stand for no measurement."""
    values = column.values
    empty = values <= 0
    if not empty.any():
        return None
    positive = values[values > 0]
    codes = np.unique(values[empty])
    if len(codes) > 2 or not len(positive):  # a signal that crosses zero
        return None
    if column.is_named_intervals:
        return empty
    lowest = np.quantile(positive, 0.01)
    if lowest <= 0.1 * np.median(positive):  # the other values come down to them
        return None
    levels = np.unique(known_sample(positive))
    is_no_count = len(levels) > 2 and lowest > 20 * np.diff(levels).min() and codes[0] == 0
    return empty if is_never_zero(column.name) or is_no_count else None


def without_fillers(column: Column) -> Floats:
    """Return a column's values, with NaN for its fillers."""
    empty = fillers(column)
    return column.values if empty is None else np.where(empty, np.nan, column.values)


def is_sparse(column: Column) -> bool:
    """Tell a sampled channel that holds an interval where a beat falls, and 0 between."""
    is_hrv = column.name.casefold() == "hrv"
    if column.values.ndim > 1 or not (is_hrv or column.is_named_intervals or not column.name):
        return False
    filled = column.values != 0
    if filled.all() or (column.values < 0).any():
        return False
    if is_hrv and filled.mean() < 0.9:
        return True
    are_apart = np.count_nonzero(filled[1:] & filled[:-1]) < 0.2 * filled.sum()
    return bool(filled.mean() < 0.5 and are_apart and fillers(column) is not None)


def own_length(record: Record, column: Column) -> int:
    """Return where a column ends, if it is the shorter of two like series side by side."""
    values = column.values
    known = np.flatnonzero(~np.isnan(values))
    end = int(known[-1]) + 1
    if end == len(values) or record.clock() is not None:
        return len(values)
    level = np.median(values[known])
    for other in record.columns.values():
        if other is column or not other.is_readable or other.values.shape != values.shape:
            continue
        rest = known_sample(other.values[end:])
        if len(rest) and abs(np.median(known_sample(other.values)) - level) < level / 6:
            return end
    return len(values)


def describe_odd_first(values: Floats, line: int) -> Advice | None:
    """Catch a rate, a count or an index that stands alone above a column of intervals."""
    first = values[0]
    rest = values[1:]
    if len(rest) < 2 or first != np.round(first):
        return None
    if first == 0:  # as pandas names a series that has no name
        is_odd = bool((rest > 0).all() and (rest[1:] < rest[:-1]).any())
    else:
        is_odd = len(rest) >= 10 and _stands_out(first, rest)
    if not is_odd:
        return None
    return Advice(
        f"The first value is {first:g}.", f"If that is no beat, pass {{skip_rows:{line}}}."
    )


def _stands_out(first: float, rest: Floats) -> bool:
    verdict = judge(rest)
    if verdict.per_second is None or not verdict.has_beats:
        return False
    sample = known_sample(rest)
    ratio = first / np.median(sample)
    # Among whole milliseconds, a long first interval may well be a gap.
    longest = _LONGEST_GAP_RATIO if (sample == sample.round()).all() else _ODD_RATIO
    is_count = first == len(rest) and not sample.min() <= first <= sample.max()
    return bool(is_count or not 1 / _ODD_RATIO < ratio < longest)
