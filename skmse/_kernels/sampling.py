"""Find the grid on which a series was sampled: exactly, from its sorted values, or at a glance.

Samples on a grid coarser than a limit are often equal, and hardly ever between half the limit
and the limit apart. On a finer grid, or none, such pairs are at least as common as equal ones.
"""

from typing import NamedTuple

import numpy as np

from skmse._arrays import Flags, Floats, Ints
from skmse._kernels.jit import at, kernel, signed, subroutine

SAME = 1e-4  # as a share of the range, and of a step

_SAMPLES = 256
_BINS = 4096
_BINS_PER_LIMIT = 8
_ROOM = _SAMPLES + _BINS + _BINS_PER_LIMIT


class Levels(NamedTuple):
    """The values that occur more than once, give or take rounding."""

    repeated: Floats
    counts: Floats
    n_repeated: int
    """The sum of `counts`."""
    exact_step: float
    """The smallest gap between any two values, if all are multiples of it apart; else 0."""
    is_beside_mode: bool
    """Whether that gap lies beside the mode. Interpolated values can halve it here and there."""
    is_widespread: bool
    """Whether it follows many of the samples, which may be too few to have a clear mode."""

    @property
    def usual_gap(self) -> float:
        """The median gap between the levels, weighted by those at its ends."""
        gaps = np.diff(self.repeated)
        weights = self.counts[1:] + self.counts[:-1]
        order = gaps.argsort()
        return float(gaps[order[weights[order].cumsum().searchsorted(weights.sum() / 2)]])


def find_levels(ordered: Floats) -> Levels:
    """Describe sorted values, of which none is missing."""
    repeated = np.empty(len(ordered))
    counts = np.empty(len(ordered))
    found = _find_levels(ordered, repeated, counts)
    n_levels, n_repeated, step, is_beside_mode, is_widespread = found
    repeated, counts = repeated[:n_levels], counts[:n_levels]
    return Levels(repeated, counts, n_repeated, step, is_beside_mode, is_widespread)


@kernel
def _find_levels(
    ordered: Floats, repeated: Floats, counts: Floats
) -> tuple[int, int, float, bool, bool]:
    n = len(ordered)
    # Intervals taken from the times of a whole day are off by up to 1e-10 of their size.
    size = max(abs(ordered[n // 10]), abs(ordered[n - 1 - n // 10]))
    rounding = min(1e-9 * size, SAME * (ordered[n - 1] - ordered[0]))

    n_levels = n_repeated = start = 0
    smallest = np.inf
    for end in range(1, n + 1):
        if end < n and ordered[end] - ordered[end - 1] <= rounding:
            continue
        if end - start > 1:
            repeated[n_levels] = ordered[start]
            counts[n_levels] = end - start
            n_levels += 1
            n_repeated += end - start
        if end < n:
            smallest = min(smallest, ordered[end] - ordered[start])
        start = end
    if n_levels < 2:
        return n_levels, n_repeated, 0.0, False, False

    n_smallest = 0
    for i in range(1, n):
        n_steps = (ordered[i] - ordered[i - 1]) / smallest
        if abs(n_steps - np.rint(n_steps)) > 1e-6 * max(n_steps, 1.0):
            return n_levels, n_repeated, 0.0, False, False
        n_smallest += np.rint(n_steps) == 1

    mode = 0
    for i in range(n_levels):
        mode = i if counts[i] > counts[mode] else mode
    beside_mode = 0.0
    for i in range(max(mode - 1, 0), min(mode + 2, n_levels)):
        if i != mode and abs(repeated[i] - repeated[mode]) < 1.5 * smallest:
            beside_mode = max(beside_mode, counts[i])
    span = repeated[n_levels - 1] - repeated[0]
    step = span / np.rint(span / smallest)
    is_beside_mode = 4 * beside_mode >= counts[mode]
    is_widespread = 6 * n_smallest >= n
    return n_levels, n_repeated, step, is_beside_mode, is_widespread


@kernel
def share_on_whole_rates(ordered: Floats, minute: float, within: float) -> tuple[float, int]:
    """Return the share of intervals that are a minute over a whole number, and how many numbers."""
    n_whole = n_rates = 0
    last_rate = 0.0
    for interval in ordered:
        rate = np.rint(minute / interval) if interval > 0 else 0.0
        if rate > 0 and abs(minute / rate - interval) <= within:
            n_whole += 1
            n_rates += rate != last_rate
            last_rate = rate
    return n_whole / len(ordered), n_rates


def may_be_coarse(x: Floats, bounds: Ints, limits: Floats) -> Flags:
    """Tell which series may lie on a grid whose step is above their limit."""
    suspects = np.empty(len(limits), bool)
    _look_at_each(x, bounds, limits, np.zeros(_ROOM, np.uint16), suspects)
    return suspects


def one_may_be_coarse(x: Floats, limit: float) -> bool:
    """Do as `may_be_coarse` for one series."""
    return _look_at_one(x, limit, np.zeros(_ROOM, np.uint16))


@subroutine
def _look(x: Floats, limit: float, room: np.ndarray) -> bool:
    """Count the pairs that are equal, and those a little apart. The counts are left at zero."""
    bins, counts = room[:_SAMPLES], room[_SAMPLES:]
    width = limit / _BINS_PER_LIMIT
    n = equal = apart = 0
    for i in range(0, len(x), len(x) // _SAMPLES + 1):
        place = x[at(i)] / width
        if -1e15 < place < 1e15:
            bins[n] = signed(place + 2e15) & (_BINS - 1)
            equal += signed(counts[bins[n]])
            counts[bins[n]] += 1
            n += 1
    for i in range(n):
        for lag in range(_BINS_PER_LIMIT // 2, _BINS_PER_LIMIT):
            apart += signed(counts[at(signed(bins[i]) + lag)])
    for i in range(n):
        counts[bins[i]] = 0
    return 8 * equal > n and apart < 1.4 * equal


_look_at_one = kernel(_look)


@kernel
def _look_at_each(
    x: Floats, bounds: Ints, limits: Floats, room: np.ndarray, suspects: Flags
) -> None:
    for series in range(len(limits)):
        suspects[series] = _look(x[bounds[series] : bounds[series + 1]], limits[series], room)
