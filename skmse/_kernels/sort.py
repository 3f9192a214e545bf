"""An argsort by distribution, which is faster than NumPy's on these series.

Samples are dealt into equal buckets between their minimum and maximum, which keeps the
buckets in order. A crowded bucket is dealt again over its own range, so outliers and ties
cost one more pass. An insertion sort then mends the little disorder that is left.
"""

from typing import NamedTuple

import numpy as np

from skmse._arrays import Floats, Ints, Ranks
from skmse._kernels.jit import at, kernel, signed, subroutine

PADDING = 9

_CROWDED = 16
_BUCKETS_PER_SAMPLE = 3
# A longer run does not fit the cache, and is first cut into pieces of about _PIECE samples.
_FITS_CACHE = 2**15
_PIECE = 4096


class Sorted(NamedTuple):
    """The known samples of many series, each from lowest to highest."""

    values: Floats
    """Those of series k begin at ``bounds[k] + k * PADDING``, and PADDING infinities follow."""
    order: Ranks
    """Where in its series each came from. Those of series k begin at ``bounds[k]``."""
    known: Ints


def sort(x: Floats, bounds: Ints) -> Sorted:
    """Sort series whose ranges are finite."""
    n = len(bounds) - 1
    longest = int((bounds[1:] - bounds[:-1]).max())
    result = Sorted(np.empty(len(x) + n * PADDING), np.empty(len(x), np.uint32), np.empty(n, int))
    size = max(_BUCKETS_PER_SAMPLE * min(longest, _FITS_CACHE), longest) + 2
    _sort(x, bounds, *result, np.empty(longest), np.empty((4, size), np.uint32))
    return result


@subroutine
def _deal(values: Floats, order: Ranks, spare: Floats, scratch: Ranks) -> int:
    """Deal a run into buckets; return their number, or 0 if it is flat or none is crowded.

    Their ends are left in the first row of `scratch`.
    """
    ends, buckets, spare_order = scratch[0], scratch[1], scratch[2]
    n, lowest, highest = len(values), values[0], values[0]
    for i in range(n):
        value = spare[i] = values[i]
        spare_order[i] = order[i]
        lowest = value if value < lowest else lowest
        highest = value if value > highest else highest
    if lowest == highest:
        return 0
    n_buckets = _BUCKETS_PER_SAMPLE * n if n <= _FITS_CACHE else n // _PIECE
    for i in range(n):
        buckets[i] = np.int32((spare[i] - lowest) / (highest - lowest) * (n_buckets - 1))
    for bucket in range(n_buckets):
        ends[bucket] = 0
    for i in range(n):
        ends[buckets[i]] += 1
    start = fullest = 0
    for bucket in range(n_buckets):
        fullest |= ends[bucket]
    for bucket in range(n_buckets):
        ends[bucket], start = start, start + ends[bucket]
    for i in range(n):
        place = ends[buckets[i]]
        ends[buckets[i]] = place + 1
        values[place], order[place] = spare[i], spare_order[i]
    return n_buckets if fullest >= _CROWDED else 0


@kernel
def _sort(
    x: Floats,
    bounds: Ints,
    all_values: Floats,
    all_order: Ranks,
    known: Ints,
    spare: Floats,
    scratch: Ranks,
) -> None:
    ends, runs = scratch[0], scratch[3]
    for series in range(len(known)):
        offset = bounds[series]
        values, order = all_values[offset + series * PADDING :], all_order[offset:]
        n = 0
        for i in range(bounds[series + 1] - offset):
            value = values[at(n)] = x[at(offset + i)]
            order[at(n)] = i
            n += value == value
        known[series] = n
        for i in range(n, n + PADDING):
            values[at(i)] = np.inf

        runs[0], runs[1], waiting = 0, n, 2 * (n > 0)
        while waiting:
            waiting -= 2
            first, end = signed(runs[waiting]), signed(runs[waiting + 1])
            start = 0
            for bucket in range(_deal(values[first:end], order[first:end], spare, scratch)):
                if ends[bucket] - start > _CROWDED:
                    runs[waiting], runs[waiting + 1] = first + start, first + ends[bucket]
                    waiting += 2
                start = signed(ends[bucket])

        for i in range(1, n):
            value = values[i]
            if value < values[at(i - 1)]:
                source, place = order[i], i
                while place > 0 and value < values[at(place - 1)]:
                    values[at(place)] = values[at(place - 1)]
                    order[at(place)] = order[at(place - 1)]
                    place -= 1
                values[at(place)], order[at(place)] = value, source
