"""The grid on which a series was sampled.

Most series lie exactly on an even grid, which their sorted values show at once. Some devices store
whole beats a minute instead. What has been rounded or interpolated since takes the slower search
of `coherence`.
"""

import math
from typing import NamedTuple

import numpy as np

from skmse._arrays import Floats
from skmse._intervals.verdict import unit_by_size
from skmse._kernels.levels import Levels, find_levels, share_on_whole_rates
from skmse._measures.coherence import coherent_step
from skmse._measures.signal import in_safe_range

_SAMPLES = 4096
_FEWEST_SAMPLES = 20
_FEWEST_LEVELS = 8
_FEW_SAMPLES = 100  # among fewer, a few repeated values can fit a wrong grid by chance


class Grid(NamedTuple):
    """The values that a series can take."""

    step: float = math.nan
    """The distance between them; NaN if there is no grid."""
    minute: float | None = None
    """If they are a minute over a whole heart rate, its length. `step` is then the usual one."""


def usual_step(x: Floats, enough: float = math.inf) -> float:
    """Return the step of `find_grid`."""
    return find_grid(x, enough).step


def find_grid(x: Floats, enough: float = math.inf) -> Grid:
    """Find the grid of the known values of `x`.

    A plain grid that is coarser than `enough` ends the search, though a multiple may fit too.
    """
    if len(x) > _SAMPLES:
        x = x[~np.isnan(x)]
        x = x[:: len(x) // _SAMPLES + 1]
    ordered = np.sort(x)
    ordered = ordered[: ordered.searchsorted(np.inf)]
    if len(ordered) < _FEWEST_SAMPLES:
        return Grid()
    exponent = 0
    if not 1e-50 < max(-ordered[0], ordered[-1]) < 1e50:
        ordered, exponent = in_safe_range(ordered)
    levels = find_levels(ordered)
    if len(levels.repeated) < 3 or 3 * levels.n_repeated < len(ordered):
        return Grid()

    if levels.exact_step and not _is_decimal(levels.exact_step):
        return Grid(math.ldexp(levels.exact_step, exponent))
    whole_rates = None if exponent else _grid_of_whole_rates(ordered)
    if whole_rates is not None:
        return whole_rates
    step = _plain_step(levels, math.ldexp(enough, -exponent)) or coherent_step(levels)
    if len(ordered) < _FEW_SAMPLES and not _fits_closely(ordered, step):
        return Grid()
    return Grid(math.ldexp(step, exponent))


def _is_decimal(step: float) -> bool:
    """Tell a step such as 1 or 0.001, to which values on a coarser grid may have been rounded."""
    exponent = math.log10(step)
    return abs(exponent - round(exponent)) < 1e-4


def _grid_of_whole_rates(ordered: Floats) -> Grid | None:
    median = float(ordered[len(ordered) // 2])
    per_second = unit_by_size(median)
    if per_second is None:
        return None
    minute = 60 * per_second
    step = median**2 / minute
    millisecond = per_second / 1e3
    # The intervals may have been rounded to whole ms, unless that would fit any rate.
    within = 0.501 * millisecond if step > 2.5 * millisecond else 1e-4 * millisecond
    share, n_rates = share_on_whole_rates(ordered, minute, within)
    return Grid(step, minute) if share > 0.9 and n_rates >= 5 else None


def _plain_step(levels: Levels, enough: float) -> float | None:
    """Return the usual gap between the levels, if most have it and it is coarse `enough`."""
    if levels.usual_gap <= 1.1 * enough or len(levels.repeated) <= _FEWEST_LEVELS:
        return None
    gaps = np.diff(levels.repeated)
    usual = gaps[np.abs(gaps - levels.usual_gap) < 0.05 * levels.usual_gap]
    return float(usual.mean()) if len(usual) > 0.6 * len(gaps) else None


def _fits_closely(ordered: Floats, step: float) -> bool:
    """Tell whether nearly all values lie on a grid, but for rounding to a much finer decimal."""
    if not step > 0:
        return False
    decimal = 10 ** math.floor(math.log10(step / 5))
    is_rounded = np.abs(ordered / decimal - np.round(ordered / decimal)).max() < 1e-3
    n_steps = (ordered - ordered[len(ordered) // 2]) / step
    misses = np.abs(n_steps - np.round(n_steps)) * step
    within = 1.01 * decimal if is_rounded else 0.01 * step
    n_used = len(np.unique(np.round(n_steps)))
    n_distinct = len(np.unique(ordered))
    return bool(np.mean(misses <= within) >= 0.95 and n_distinct <= 2 * n_used)
