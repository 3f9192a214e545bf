"""The histogram of the distances between templates, without storing them."""

import math

import numpy as np

from skmse._arrays import Floats, Ints, Ranks
from skmse._kernels.jit import at, kernel, signed, subroutine
from skmse._kernels.pairs import BLOCK, Templates, distances, rounded_up
from skmse._kernels.sort import sort

_COPIES = 4  # of the histogram, so that neighbours in one bin need not wait for each other


def distance_ranges(templates: Templates) -> tuple[Floats, Floats]:
    """Return the least and the greatest distance in each series."""
    values, bounds, owners, firsts, _ = templates
    order = sort(values[0], bounds).order
    least, greatest = np.full(len(bounds) - 1, np.inf), np.zeros(len(bounds) - 1)
    for part in templates.parts(4 * len(values)):
        _least(values, bounds, owners, firsts, order, part.start, part.stop, least)
    _greatest(values, bounds, firsts, greatest)
    return least, greatest


@kernel
def _least(
    values: Floats,
    bounds: Ints,
    owners: Ints,
    firsts: Ints,
    order: Ranks,
    start: int,
    stop: int,
    least: Floats,
) -> None:
    """Go up the first samples in order, only as far as a nearer template could lie."""
    for rank in range(start, stop):
        series = owners[rank]
        i, best = bounds[series] + signed(order[rank]), least[series]
        for above in range(rank + 1, bounds[series + 1]):
            j = bounds[series] + signed(order[above])
            distance, k = values[0, j] - values[0, i], 1
            if distance >= best:
                break
            while k < len(values) and distance < best:
                distance, k = max(distance, abs(values[k, j] - values[k, i])), k + 1
            if distance < best and max(i, j) >= firsts[min(i, j)]:
                best = distance
        least[series] = best


@kernel
def _greatest(values: Floats, bounds: Ints, firsts: Ints, greatest: Floats) -> None:
    """Go back in time, with the extremes of each template's partners."""
    for series in range(len(greatest)):
        for k in range(len(values)):
            x, seen, lowest, highest = values[k], bounds[series + 1], math.inf, -math.inf
            for i in range(seen - 1, bounds[series] - 1, -1):
                while seen > firsts[i]:
                    seen -= 1
                    lowest, highest = min(lowest, x[seen]), max(highest, x[seen])
                greatest[series] = max(greatest[series], highest - x[i], x[i] - lowest)


def binned_entropies(templates: Templates, factors: Floats, offsets: Floats, n_bins: int) -> Floats:
    """Return each series' Shannon entropy of the bins floor(d * factor + offset).

    The last bin takes what lies beyond.
    """
    entropies, counts = np.zeros(len(factors)), np.zeros(n_bins * _COPIES, np.int64)
    given = templates.values, templates.owners, templates.firsts, templates.ends, factors, offsets
    scratch = np.empty(BLOCK), np.empty(BLOCK, np.uint32), counts
    for part in templates.parts(2 + len(templates.values)):
        _count(*given, part.start, part.stop, *scratch, entropies)
    return entropies


@kernel
def _count(
    values: Floats,
    owners: Ints,
    firsts: Ints,
    ends: Ints,
    factors: Floats,
    offsets: Floats,
    start: int,
    stop: int,
    buffer: Floats,
    places: Ranks,
    counts: Ints,
    entropies: Floats,
) -> None:
    last = float(len(counts) // _COPIES - 1)
    for i in range(start, stop):
        factor, offset = factors[owners[i]], offsets[owners[i]]
        for block in range(firsts[i], ends[i], BLOCK):
            count = min(BLOCK, ends[i] - block)
            d = buffer[: rounded_up(count)]
            distances(values, i, block, d)
            for j in range(len(d)):
                place = d[j] * factor + offset
                place = place if place > 0 else 0.0
                places[j] = np.int32(place if place < last else last) * _COPIES + (j & _COPIES - 1)
            for j in range(count):
                counts[at(places[j])] += 1
        if i + 1 == ends[i]:
            entropies[owners[i]] = _take_entropy(counts)


@subroutine
def _take_entropy(counts: Ints) -> float:
    """Return the entropy of a histogram, and empty it."""
    total, entropy = 0, 0.0
    for place in range(len(counts)):
        total += counts[place]
    for first in range(0, len(counts), _COPIES):
        count = 0
        for place in range(first, first + _COPIES):
            count, counts[place] = count + counts[place], 0
        if count:
            entropy -= count / total * math.log(count / total)
    return entropy
