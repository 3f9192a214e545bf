"""An argsort by distribution, faster as NumPy's on these series.

Samples are dealt into equal buckets between their minimum and maximum, which keeps the
buckets in order. A crowded bucket is dealt again over its own range, so outliers and ties
cost one more pass. An insertion sort then mends the little disorder that is left.
"""

import numpy as np

from skmse._arrays import Floats, Ranks
from skmse._kernels.jit import at, signed, step

_CROWDED = 16
_BUCKETS_PER_SAMPLE = 3
# A longer run does not fit the cache, and is first cut into pieces of about _PIECE samples.
_FITS_CACHE = 2**15
_PIECE = 4096


@step
def _deal(source: Floats, source_order: Ranks, values: Floats, order: Ranks, ends: Ranks) -> int:
    """Deal a run into buckets; return their number, with their ends in `ends`, or 0 if flat."""
    n, lowest, highest = len(source), source[0], source[0]
    for i in range(n):
        lowest, highest = min(lowest, source[i]), max(highest, source[i])
    if lowest == highest:
        return 0
    n_buckets = _BUCKETS_PER_SAMPLE * n if n <= _FITS_CACHE else n // _PIECE
    buckets = np.empty(n, np.uint32)
    for i in range(n):
        buckets[i] = np.int32((source[i] - lowest) / (highest - lowest) * (n_buckets - 1))
    for bucket in range(n_buckets):
        ends[bucket] = 0
    for i in range(n):
        ends[buckets[i]] += 1
    start = 0
    for bucket in range(n_buckets):
        ends[bucket], start = start, start + ends[bucket]
    for i in range(n):
        place = ends[buckets[i]]
        ends[buckets[i]] = place + 1
        values[place], order[place] = source[i], source_order[i]
    return n_buckets


@step
def sort(x: Floats, order: Ranks, padding: int) -> Floats:
    """Return `x` sorted and padded with infinities; `order` gets where each sample came from.

    The range of `x` must be finite.
    """
    n = len(x)
    values = np.empty(n + padding)
    values[n:] = np.inf
    spare, spare_order = np.empty(n), np.empty(n, np.uint32)
    ends = np.empty(max(_BUCKETS_PER_SAMPLE * min(n, _FITS_CACHE), n // _PIECE), np.uint32)
    runs = np.empty((n // _CROWDED + 1, 2), np.int64)
    for i in range(n):
        values[i], order[i] = x[i], i
    runs[0, 0], runs[0, 1], waiting = 0, n, 1
    while waiting:
        waiting -= 1
        first, end = runs[waiting, 0], runs[waiting, 1]
        run, run_order = values[first:end], order[first:end]
        for i in range(len(run)):
            spare[i], spare_order[i] = run[i], run_order[i]
        start = 0
        for bucket in range(_deal(spare[: len(run)], spare_order, run, run_order, ends)):
            if ends[bucket] - start > _CROWDED:
                runs[waiting, 0], runs[waiting, 1] = first + start, first + ends[bucket]
                waiting += 1
            start = signed(ends[bucket])

    for i in range(1, n):
        value = values[i]
        if value < values[at(i - 1)]:
            source, place = order[i], i
            while place > 0 and value < values[at(place - 1)]:
                values[at(place)], order[at(place)] = values[at(place - 1)], order[at(place - 1)]
                place -= 1
            values[at(place)], order[at(place)] = value, source
    return values
