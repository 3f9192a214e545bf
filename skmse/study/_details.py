"""What the report and the methods need to know of a recording, beyond its features."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone

from skmse._input.missing import without_padding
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
    sketch: Sketch

    @property
    def share_removed(self) -> float:
        """The share of the beats that were not measured as they are."""
        return (self.n_missing + self.n_flagged) / max(self.n_beats, 1)


def details_of(plan: Plan, reading: Reading, parts: pd.Series) -> Details:
    """Count and sketch. `parts` is the first column as the Pipeline's cutting steps left it."""
    with collecting():  # the Pipeline has given the warnings
        if plan.window and plan.aggregates and not plan.has_periods:
            parts = _windows(plan, parts)
        series = [without_padding(np.asarray(x)) for x in parts]
        n_flagged = _count_flagged(plan, series)
        drawing = sketch(np.asarray(reading.series[0])[: plan.first], reading.verdict)
    is_on_a_grid = any(usual_step(x) > 0 for x in series)
    n_missing = sum(int(np.isnan(x).sum()) for x in series)
    return Details(
        sum(map(len, series)), n_missing, n_flagged, reading.has_clock, is_on_a_grid, drawing
    )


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
