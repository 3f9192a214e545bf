"""What a series' own values say about it: peaks or intervals, consecutive or not."""

import numpy as np
import pandas as pd

from skmse._arrays import Floats
from skmse.io._numbers import to_numbers

# What a unit of time can be worth in the unit of the intervals: s, ms, min, us.
_UNIT_RATIOS = np.array([1, 1e3, 1e-3, 60, 6e4, 1e-6])


def look_like_peaks(values: Floats) -> bool:
    """Tell whether values rise further, or for longer, than intervals could."""
    known = values[~np.isnan(values)]
    if (
        len(known) < 10
        or not (known[1:] >= known[:-1]).all()
        or np.mean(known[1:] > known[:-1]) < 0.9
    ):
        return False
    return bool(known[-1] / 3 > known[0] or known[0] > 10_000 or len(known) >= 1000)


def intervals_between(peaks: Floats, per_second: float) -> Floats:
    """Turn peak positions into intervals in seconds."""
    steps = np.diff(peaks)
    if len(peaks) < 2:
        raise ValueError(f"It holds {len(peaks)} beats, too few for an interval.")
    if (steps < 0).any():
        position = (steps < 0).argmax()
        raise ValueError(
            f"Peak positions must rise, but {peaks[position + 1]:g} follows {peaks[position]:g}. "
            "If these are intervals, pass peaks=False."
        )
    return steps / per_second


def describe_breaks(rr: Floats, time_cells: pd.Series, usual_decimal: str | None) -> str | None:
    """Compare the intervals with their times, and say where rows are not consecutive beats."""
    with np.errstate(all="ignore"):
        steps = np.diff(_times(time_cells, usual_decimal))
        # A time may mark the start or the end of its interval.
        shorter, longer = np.minimum(rr[1:], rr[:-1]), np.maximum(rr[1:], rr[:-1])
        known = np.isfinite(steps) & (shorter > 0)
        if not known.any():
            return None
        steps, shorter, longer = steps[known], shorter[known], longer[known]
        if np.median(steps) < 0:
            return "Its times run backwards, so the rows are not consecutive beats."
        if not (steps > 0).any():
            return None
        typical, usual_step = np.median(longer), np.quantile(steps[steps > 0], 0.1)
        steps = steps * _UNIT_RATIOS[np.abs(np.log(usual_step * _UNIT_RATIOS / typical)).argmin()]
        is_even = np.ptp(steps) < 1e-3 * np.median(steps) and np.ptp(longer) > 0
        if is_even and len(steps) >= 20 and np.mean(shorter == longer) > 0.5:
            return "Its rows are evenly spaced in time, so they are not consecutive beats."
        # A phone stamps beats when they arrive: late by as much as the next are early.
        jitter = max(0.0, np.quantile(shorter - steps, 0.99))
        breaks = steps - longer > typical / 2 + 2 * jitter
    if not breaks.any():
        return None
    return (
        f"The rows are not consecutive beats: the times show {breaks.sum():,} gaps, the first "
        f"before line {time_cells.index[1:][known][breaks][0]:,}. Entropy takes neighbouring "
        "rows for neighbouring beats, so prefer an unbroken stretch."
    )


def _times(cells: pd.Series, usual_decimal: str | None) -> Floats:
    """Read numbers, ISO dates or clock times; what is none of these is NaN."""
    try:
        return to_numbers(cells, None, usual_decimal)
    except ValueError:
        texts = cells.str.strip().str.replace(",", ".")
    clock = texts.str.fullmatch(r"\d\d?:\d\d:[\d.]+")
    stamps = pd.to_datetime(
        texts.mask(clock, "2000-01-01 " + texts), format="ISO8601", errors="coerce", utc=True
    )
    if stamps.isna().all():
        return np.full(len(cells), np.nan)
    return np.asarray((stamps - stamps.min()).dt.total_seconds(), dtype=np.float64)
