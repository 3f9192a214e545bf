"""Count points in boxes, 1,024 points at a time.

A template is both a point (the ranks of its samples) and a box (their ranges). The
points are sorted along one axis and cut into blocks. For a block and any other axis,
the prefix set i holds the block's i lowest points on that axis, so the points within a
range are the XOR of two prefix sets, and those in a box are an AND over the axes.

A box meets only the blocks that its span on the sorted axis touches. The spans rise
with the boxes' order, so the boxes that meet a block are consecutive.
"""

import numpy as np

from skmse._arrays import Ints, Ranks, Words
from skmse._kernels.bitset import (
    BITS,
    LANE,
    bit,
    bits_from,
    empty_rows,
    load,
    no_bits,
    popcount,
    store,
    tally,
    total,
)
from skmse._kernels.jit import at, kernel, signed, step
from skmse._kernels.ranks import HIGH, LOW, RANK

# The rank of a point that does not exist, because it would reach past an end of the series.
NO_POINT = 2**32 - 1


@kernel
def gather_axes(
    table: Ranks, order: Ranks, box_order: Ranks, offsets: Ints, n: int, axes: Ranks
) -> None:
    """For each offset, list LOW, HIGH and RANK of the samples that far from the sorted ones.

    Where that falls outside the series, or the sorted sample is not among the first `n`,
    there is no point and the box is empty.
    """
    size, flat = len(table), table.ravel()
    # Short loops without branches, a block at a time, let many cache misses overlap.
    for block in range(0, size, BITS):
        positions = range(at(block), at(min(block + BITS, size)))
        for k in range(len(offsets)):
            offset = offsets[k]
            for i in positions:
                sample = min(at(order[i] + offset), at(size - 1))
                axes[k, RANK, i] = flat[at(3) * sample + at(RANK)]
            for i in positions:
                sample = min(at(box_order[i] + offset), at(size - 1))
                axes[k, LOW, i] = flat[at(3) * sample + at(LOW)]
                axes[k, HIGH, i] = flat[at(3) * sample + at(HIGH)]
            first, end = -offset, min(n, size - offset)
            for i in positions:
                if not first <= order[i] < end:
                    axes[k, RANK, i] = NO_POINT
                if not first <= box_order[i] < end:
                    axes[k, LOW, i] = axes[k, HIGH, i] = 0


@step
def index_size(n: int) -> int:
    """Return the length of an index over `n` ranks."""
    return 2 * (n // 64 + 1)


@step
def _row(index: Words, rank: int) -> int:
    """Find the prefix set that holds the block's points below `rank`."""
    word = at(signed(rank) >> 6 << 1)
    return signed(index[word + at(1)]) - popcount(index[word] >> np.uint64(rank & 63))


@step
def index_block(ranks: Ranks, index: Words, prefixes: Words, first: int) -> None:
    """Build a block's prefix sets for one axis, from row `first` on, and their index.

    The index alternates words of a bitmap of the block's ranks with running counts.
    """
    index[:] = 0
    for rank in ranks:
        if rank != NO_POINT:
            index[at(rank >> 6 << 1)] |= np.uint64(1) << np.uint64(rank & 63)
    last = first
    for word in range(len(index) // 2):
        last += popcount(index[at(2 * word)])
        index[at(2 * word + 1)] = last

    lowest_first = np.empty(len(ranks), np.uint32)
    for position in range(len(ranks)):
        if ranks[position] != NO_POINT:
            lowest_first[at(_row(index, ranks[position]) - first)] = position
    prefix = no_bits()
    store(prefixes, first, prefix)
    for row in range(first, last):
        prefix = prefix ^ bit(lowest_first[at(row - first)], LANE)
        store(prefixes, row + 1, prefix)


@step
def in_range(prefixes: Words, index: Words, low: int, high: int) -> int:
    """Return the block's points that rank from `low` up to, but not including, `high`."""
    return load(prefixes, _row(index, low)) ^ load(prefixes, _row(index, high))


@step
def in_span(start: int, stop: int, block: int) -> int:
    """Return the block's points between two places on the sorted axis, in either order."""
    return bits_from(signed(start) - block, LANE) ^ bits_from(signed(stop) - block, LANE)


@step
def first_above(rising: Ranks, value: int) -> int:
    """Search as ``np.searchsorted(side="right")`` does, which takes long to compile."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if rising[at(middle)] > value else (middle + 1, high)
    return low


@step
def _count_block(
    axes: Ranks, indexes: Words, prefixes: Words, starts: Ranks, stops: Ranks, block: int
) -> tuple[int, int]:
    """Count one block's points in all the boxes, without and with the last axis."""
    last = len(axes) - 1
    lows, highs, index = axes[0, LOW], axes[0, HIGH], indexes[0]
    last_lows, last_highs, last_index = axes[last, LOW], axes[last, HIGH], indexes[last]
    shorter = longer = no_bits()
    for box in range(at(first_above(stops, block)), at(first_above(starts, block + BITS - 1))):
        inside = in_span(starts[box], stops[box], block)
        inside = inside & in_range(prefixes, index, lows[box], highs[box])
        if last > 1:  # lets LLVM make a copy of the loop without the inner one
            for k in range(1, last):
                low, high = axes[k, LOW, box], axes[k, HIGH, box]
                inside = inside & in_range(prefixes, indexes[k], low, high)
        shorter = tally(shorter, inside)
        inside = inside & in_range(prefixes, last_index, last_lows[box], last_highs[box])
        longer = tally(longer, inside)
    return total(shorter), total(longer)


@kernel
def count_by_blocks(
    table: Ranks, order: Ranks, box_order: Ranks, ranges: Ranks, start: int, m: int, delay: int
) -> tuple[int, int]:
    """Count the pairs that match in m and in m + 1 samples.

    A box's span begins at the row `start` of `ranges`: LOW for all ordered pairs, RANK
    to see each pair within one series once.
    """
    n = len(table)
    offsets = np.empty(max(m, 2), np.int64)  # at m = 1 the first sample serves twice
    for k in range(len(offsets)):
        offsets[k] = (m + 1 - len(offsets) + k) * delay
    axes = np.empty((len(offsets), 3, n), np.uint32)
    gather_axes(table, order, box_order, offsets, n - m * delay, axes)

    rows = min(n, BITS) + 1
    prefixes = empty_rows(len(axes) * rows)
    indexes = np.empty((len(axes), index_size(n)), np.uint64)
    shorter = longer = 0
    for block in range(0, n, BITS):
        for k in range(len(axes)):
            index_block(axes[k, RANK, block : block + BITS], indexes[k], prefixes, k * rows)
        counts = _count_block(axes, indexes, prefixes, ranges[start], ranges[HIGH], block)
        shorter += counts[0]
        longer += counts[1]
    return shorter, longer
