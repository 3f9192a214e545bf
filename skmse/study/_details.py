"""What the report and the methods need to know of a recording, beyond its features."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone

from skmse._arrays import Floats, known_sample
from skmse._input.missing import without_padding
from skmse._intervals.verdict import PER_SECOND, Kind
from skmse._measures.resolution import usual_step
from skmse._warnings import collecting
from skmse.io._series import Reading
from skmse.study._pipeline import windows_of
from skmse.study._plan import Plan
from skmse.study._report.sketch import Sketch, sketch


class Details(NamedTuple):
    """The beats are those that were analysed, so overlapping windows count theirs again."""

    n_beats: int
    n_missing: int
    """Holes as it was read: empty cells, dropouts, and beats not labelled normal."""
    n_flagged: int
    """Other beats, which the cleaning took out or replaced."""
    has_clock: bool
    is_on_a_grid: bool
    unit: str | None
    """Either "s" or "ms", if the series is surely one of intervals."""
    sketch: Sketch
    row_seconds: Floats | None
    """When each of its windows or periods begins, if it has a row for each."""

    @property
    def share_removed(self) -> float:
        """The share of the beats that were not measured as they are."""
        return (self.n_missing + self.n_flagged) / max(self.n_beats, 1)


def details_of(plan: Plan, reading: Reading, parts: pd.Series) -> Details:
    """Count and sketch. `parts` is the first column as the Pipeline's cutting steps left it."""
    as_read = without_padding(np.asarray(reading.series[0])[: plan.first])
    unit = _unit(plan, reading)
    seconds = _seconds(as_read, reading.clock, unit)
    row_seconds = None
    if "start" in plan.keys:
        row_seconds = _row_seconds(parts.index.get_level_values("start"), reading, seconds)

    with collecting():  # the Pipeline has given the warnings
        if plan.window and plan.aggregates and not plan.has_periods:
            parts = _windows(plan, parts)
        series = [without_padding(np.asarray(x)) for x in parts]
        n_flagged = _count_flagged(plan, series)
        drawings = sketch(as_read, reading.verdict, seconds, unit)
    return Details(
        n_beats=sum(map(len, series)),
        n_missing=sum(int(np.isnan(x).sum()) for x in series),
        n_flagged=n_flagged,
        has_clock=reading.has_clock,
        is_on_a_grid=any(usual_step(x) > 0 for x in series),
        unit=unit,
        sketch=drawings,
        row_seconds=row_seconds,
    )


def _unit(plan: Plan, reading: Reading) -> str | None:
    verdict = reading.verdict
    if plan.options.unit and verdict.has_beats:
        return plan.options.unit
    if verdict.kind not in (Kind.INTERVALS, Kind.AGAINST_ITS_CLOCK):
        return None
    return next(unit for unit, size in PER_SECOND.items() if size == verdict.per_second)


def _seconds(x: Floats, clock: Floats | None, unit: str | None) -> Floats | None:
    """Return the time from the first beat to each, by the clock or else by the intervals."""
    if not len(x):
        return None
    if clock is not None and not np.isnan(clock[: len(x)]).all():
        times = pd.Series(clock[: len(x)]).interpolate(limit_direction="both").to_numpy()
    elif unit is not None:
        usual = float(np.median(known_sample(x)))
        times = np.nan_to_num(x, nan=usual).clip(0).cumsum() / PER_SECOND[unit]
    else:
        return None
    seconds: Floats = np.maximum.accumulate(times - times[0])
    return seconds


def _row_seconds(starts: pd.Index, reading: Reading, seconds: Floats | None) -> Floats | None:
    """Turn the starts of windows, which are dates, seconds or numbers of beats, into seconds."""
    if isinstance(starts, pd.DatetimeIndex):
        return np.asarray((starts - reading.series[0].index.min()).total_seconds())
    if starts.dtype.kind == "f":
        return starts.to_numpy()
    return None if seconds is None else seconds.take(starts.to_numpy(), mode="clip")


def _windows(plan: Plan, whole: pd.Series) -> pd.Series:
    assert plan.window is not None
    try:
        windows: pd.Series = windows_of(plan.window).transform(whole)
    except ValueError:  # it is shorter than one
        return whole.iloc[:0]
    return windows


def _count_flagged(plan: Plan, series: list[np.ndarray]) -> int:
    """Count the known beats that any cleaning step changes."""
    n_flagged = 0
    for step in plan.steps.values():
        if not hasattr(step, "flag") or not series:
            continue
        flags = step.flag(series)
        n_flagged += sum(
            int((each & ~np.isnan(x)).sum()) for each, x in zip(flags, series, strict=True)
        )
        series = clone(step).transform(series)
    return n_flagged
