"""The grid on which a series was sampled.

Most series lie exactly on an even grid, which their sorted values show at once. Some devices store
whole beats a minute instead. What has been rounded or interpolated since takes a slower search:
values on a grid of step s all have the same phase at the frequency 1 / s, and the step is the
longest one at which they are so coherent. That still holds if 7.8125 was written as 7 or 8.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from skmse._arrays import Flags, Floats
from skmse._intervals.verdict import unit_by_size
from skmse._kernels.sampling import SAME, Levels, find_levels, share_on_whole_rates
from skmse._measures.signal import in_safe_range

_SAMPLES = 4096
_FEWEST_SAMPLES = 20
_FEWEST_LEVELS = 8
_FEW_SAMPLES = 100  # among fewer, a few repeated values can fit a wrong grid by chance

_BINS_PER_GAP = 8
_BINS = 2048
_PADDED = 4 * _BINS


class Grid(NamedTuple):
    """The values that a series can take."""

    step: float = math.nan
    """The distance between them; NaN if there is no grid."""
    minute: float | None = None
    """If they are a minute over a whole heart rate, its length. `step` is then the usual one."""


def usual_step(x: Floats) -> float:
    """Return the step of `find_grid`."""
    return find_grid(x).step


def step_above(x: Floats, limit: float) -> float | None:
    """Return the step of a grid that is coarser than a limit, or None if there is none."""
    step = find_grid(x, enough=limit).step
    return step if step > limit else None


def find_grid(x: Floats, enough: float = math.inf) -> Grid:
    """Find the grid of the known values of `x`.

    Give `enough` to ask only whether the grid is coarser than that. A plain one then ends the
    search sooner, though a multiple may fit too.
    """
    if len(x) > _SAMPLES:
        x = x[~np.isnan(x)]
        x = x[:: len(x) // _SAMPLES + 1]
    ordered = x.copy()
    ordered.sort()
    if len(ordered) and not ordered.item(-1) < math.inf:
        ordered = ordered[: ordered.searchsorted(np.inf)]
    if len(ordered) < _FEWEST_SAMPLES:
        return Grid()
    exponent = 0
    if not 1e-50 < max(-ordered.item(0), ordered.item(-1)) < 1e50:
        ordered, exponent = in_safe_range(ordered)
    levels = find_levels(ordered)
    if len(levels.repeated) < 3 or 3 * levels.n_repeated < len(ordered):
        return Grid()

    may_end_sooner = enough < math.inf and len(x) >= _FEW_SAMPLES
    is_plain = levels.is_beside_mode or (levels.is_widespread and may_end_sooner)
    if is_plain and not _is_decimal(levels.exact_step):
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
    if len(levels.repeated) <= _FEWEST_LEVELS:
        return None
    gap = levels.usual_gap
    if gap <= 1.1 * enough:
        return None
    gaps = np.diff(levels.repeated)
    usual = gaps[np.abs(gaps - gap) < 0.05 * gap]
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


def coherent_step(found: Levels) -> float:
    """Return the step, or NaN if the repeated values lie on no grid."""
    counts = found.counts
    gap = found.usual_gap
    # Interpolated values, once rounded, fill the gaps with rare levels.
    is_common = 10 * counts >= maximum_filter1d(counts, 9)
    reach = max(
        _usual_span(found.repeated[is_common], counts[is_common]),
        _usual_span(found.repeated, counts),
    )
    levels = found.repeated - found.repeated[counts.argmax()]
    rough = _longest_coherent(levels, counts, gap, reach)
    if rough > 1.5 * gap and _n_clusters(levels, counts, rough) < 3:  # two modes are no grid
        rough = 0.0
    if not rough and _near_multiples(levels, gap, SAME).all():
        rough = gap
    return _refined(levels, counts, rough) if rough else math.nan


def _usual_span(levels: Floats, counts: Floats) -> float:
    """Return the median distance across three gaps, weighted by the levels at its ends."""
    n_gaps = min(3, len(levels) - 1)
    if not n_gaps:
        return 0.0
    spans = levels[n_gaps:] - levels[:-n_gaps]
    weights = counts[n_gaps:] + counts[:-n_gaps]
    order = spans.argsort()
    middle = weights[order].cumsum().searchsorted(weights.sum() / 2)
    return float(spans[order[middle]])


def _near_multiples(levels: Floats, step: float, within: float) -> Flags:
    return np.asarray(np.abs(levels / step - np.round(levels / step)) <= within)


def _n_clusters(levels: Floats, counts: Floats, step: float) -> int:
    cluster = np.unique(np.round(levels / step), return_inverse=True)[1]
    return int(np.count_nonzero(np.bincount(cluster, counts) > 0.01 * counts.sum()))


def _longest_coherent(levels: Floats, counts: Floats, gap: float, reach: float) -> float:
    """Search the spectrum of the histogram, for steps from under a gap to over the reach."""
    bin_width = gap / _BINS_PER_GAP
    bins = np.round(np.clip(levels / bin_width, -_BINS, _BINS)).astype(np.int64) + _BINS // 2
    inside = (bins >= 0) & (bins < _BINS)
    weights = counts[inside]
    histogram = np.bincount(bins[inside], weights)
    coherence = np.abs(np.fft.rfft(histogram, _PADDED)) / weights.sum()

    # Place k of the spectrum stands for a step of `extent` / k. Any values are coherent at very
    # long steps, so the search begins where that has died down.
    extent = _PADDED * bin_width
    died_down = int(np.argmax(coherence < 0.4))
    first = max(int(extent / (1.3 * reach)), died_down)
    last = int(extent / (0.45 * gap))
    is_coherent = coherence[first:last] >= _beyond_chance(levels, weights)
    if not died_down or not is_coherent.any():
        return 0.0
    start = int(is_coherent.argmax())
    end = start + int(np.append(is_coherent[start:], False).argmin())
    peak = first + start + int(coherence[first + start : first + end].argmax())
    return extent / peak


def _beyond_chance(levels: Floats, weights: Floats) -> float:
    """Chance makes few samples coherent, and few levels unless they lie on some grid anyway."""
    by_chance = 0.6 + 2 / math.sqrt(weights.sum())
    if not _near_multiples(levels, np.diff(levels).min(), 0.01).all():
        by_chance = max(by_chance, 2.5 * math.sqrt(weights @ weights) / weights.sum())
    return float(min(by_chance, 0.9))


def _refined(levels: Floats, counts: Floats, step: float) -> float:
    """Fit a line to the levels against their numbers, from the middle outward."""
    origin = step / (2 * np.pi) * np.angle(counts @ np.exp(2j * np.pi * levels / step))
    for farthest, within in ((16, 0.4), (256, 0.4), (256, 0.25)):
        numbers = np.round((levels - origin) / step)
        is_used = _near_multiples(levels - origin, step, within) & (abs(numbers) < farthest)
        weights = counts * is_used
        if not weights.any():
            break
        centred = numbers - weights @ numbers / weights.sum()
        if weights @ centred**2 > 0:
            step = float(weights @ (centred * levels) / (weights @ centred**2))
            origin = weights @ (levels - step * numbers) / weights.sum()
    return step
