"""The step of a grid whose values have been rounded, or partly interpolated.

Values on a grid of step s all have the same phase at the frequency 1 / s. The step is the
longest one at which they are so coherent. That still holds if 7.8125 was written as 7 or 8,
and values that were interpolated only lower the coherence a little.
"""

import math

import numpy as np
from scipy.ndimage import maximum_filter1d

from skmse._arrays import Flags, Floats
from skmse._kernels.levels import SAME, Levels

_BINS_PER_GAP = 8
_BINS = 2048
_PADDED = 4 * _BINS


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
