"""Columns that hold the positions of peaks, or a mark at each."""

import math
import re

import numpy as np

from skmse._advice import Advice, refusal
from skmse._arrays import Floats, Ints, known_sample
from skmse._intervals.header import is_rr
from skmse._measures.doubts import are_marks, only_rises
from skmse.io._labels import is_no_beat
from skmse.io._options import Options
from skmse.io._record import Column, Record

_SHORTEST_INTERVAL = 0.03  # in seconds
_HARMLESS_ERROR = 1e-10  # in seconds; the measures take values this close for equal


def holds_peaks(column: Column, options: Options, is_alone: bool) -> bool:
    """Ask the format, the user, and last the values."""
    if column.holds == "intervals" or options.peaks is False:
        return False
    if column.holds == "peaks" or options.peaks:
        return True
    if is_rr(column.name):
        return False
    if options.fs:
        return True
    is_suspect = is_alone or re.search("(?i)peak|sample", column.name) is not None
    return is_suspect and _look_like_peaks(column.values)


def rate_of_peaks(column: Column, record: Record, options: Options) -> float:
    """Return how many of the positions' unit make a second."""
    own = column.per_second if column.holds else column.rate
    if not column.holds and not own and _are_whole(column.values):
        own = record.fs  # it counts samples, and so says nothing of times with fractions
    if own and options.fs and abs(options.fs / own - 1) > 1e-9:
        cause = f"It states its own rate of {own:g} a second, which was used."
        record.notes.append(Advice(cause, f"Leave out {{fs:{options.fs:g}}}."))
    rate = own or options.fs
    if rate:
        return rate
    if column.holds:
        raise refusal("It holds peak positions, but no sampling rate.", "Pass {fs}.")
    kind = "a 1 at each peak" if are_marks(column.values) else "peak positions"
    raise refusal(
        f"It seems to hold {kind}, not intervals.",
        "Pass {fs} with their units per second (1 for seconds), or {peaks:False} to take the "
        "values as they are.",
    )


def find_peaks(record: Record, column: Column) -> tuple[Floats, Ints]:
    """Return the positions of the beats, and their rows."""
    values = column.values
    if values.ndim > 1:
        raise ValueError("It holds several intervals in a row, and no peaks.")
    if are_marks(values):
        rows = np.flatnonzero(values)
        return rows.astype(float), rows
    if record.labels is None:
        return values, np.arange(len(values))
    rows = np.flatnonzero(~is_no_beat(record.labels))
    n_blank = np.count_nonzero(record.labels[rows] == "")
    if 0 < n_blank < len(rows):
        record.notes.append(
            f"Of its {len(rows):,} rows, {n_blank:,} have no label. They were taken for beats; "
            "remove them if they mark something else."
        )
    return values[rows], rows


def intervals_between(positions: Floats, rate: float, notes: list[str]) -> Floats:
    """Return the seconds from each peak to the next. A peak listed twice gives a missing one."""
    if len(positions) < 2:
        raise ValueError(f"It holds {len(positions)} beats, too few for an interval.")
    steps = np.diff(positions)
    if (steps < 0).any():
        k = (steps < 0).argmax()
        raise refusal(
            f"Peak positions must rise, but {positions[k + 1]:g} follows {positions[k]:g}.",
            "If these are intervals, pass {peaks:False}.",
        )
    error = 2 * np.spacing(np.nanmax(np.abs(positions), initial=0))
    if error / rate > _HARMLESS_ERROR and not _are_whole(positions):
        steps = steps.round(-math.ceil(math.log10(error)))  # so that equal intervals stay equal
    intervals: Floats = np.where(steps == 0, np.nan, steps / rate)

    sample = known_sample(intervals)
    if len(sample) and np.median(sample) < _SHORTEST_INTERVAL:
        cause = (
            f"At {rate:g} a second its peaks are {np.median(sample):.2g} s apart, as in no heart."
        )
        notes.append(Advice(cause, "If their positions are in seconds, pass {fs:1}."))
    return intervals


def _are_whole(values: Floats) -> bool:
    sample = known_sample(values.ravel())
    return bool((sample == sample.round()).all())


def _look_like_peaks(values: Floats) -> bool:
    """Tell whether values are marks, or rise further or for longer than intervals could."""
    known = values[~np.isnan(values)]
    if not only_rises(known):
        return are_marks(known)
    return bool(known[-1] / 3 > known[0] or known[0] > 10_000 or len(known) >= 1000)
