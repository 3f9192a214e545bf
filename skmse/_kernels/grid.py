"""Count matches of up to three samples at a cost that does not grow with the matches.

The ranks are cut into slabs, and each box is rounded to the nearest slab borders, one
axis after the other. Each rounding takes off two thin, signed edges, so

    box = edges of axis 0 x exact axis 1   x exact axis 2
        + rounded axis 0  x edges of axis 1 x exact axis 2
        + rounded axis 0  x rounded axis 1  x edges of axis 2
        + the box rounded on every axis.

All three axes are the same series, so one pass over its sorted samples counts the three
kinds of edge: a sample is the first of one template, the second of another and the
third of a third, and it needs only its two neighbours on either side. The rounded box
is made of whole cells, which a summed table counts.
"""

import numpy as np

from skmse._arrays import Ranks, Words
from skmse._kernels.bitset import (
    BITS,
    LANE,
    bit,
    empty_rows,
    load,
    no_bits,
    store,
    tally,
    total,
)
from skmse._kernels.blocks import (
    NO_POINT,
    first_above,
    gather_axes,
    in_range,
    in_span,
    index_block,
    index_size,
)
from skmse._kernels.jit import at, kernel, signed, step
from skmse._kernels.ranks import HIGH, LOW, RANK, holds

# A sample's neighbours, in delays. The earlier two are kept rounded, in slabs.
_NEIGHBOURS = np.array([-2, -1, 1, 2])
_BEFORE_LAST, _LAST, _NEXT, _AFTER_NEXT = range(4)

# A range holds the points below its high end less those below its low end.
_SIDES = ((HIGH, 1), (LOW, -1))


def prefers_grid(size: int, close_pairs: int, delay: int) -> bool:
    """Weigh the measured costs, in what the blocks spend on one pair of close samples."""
    return close_pairs > 4000 * size + 2500 * delay * close_pairs / size


def count_by_grid(
    table: Ranks, order: Ranks, box_order: Ranks, ranges: Ranks, m: int, delay: int
) -> tuple[int, int]:
    """Count the ordered pairs that match in m and in m + 1 samples, for m of 1 or 2."""
    n = len(table)
    shift = _slab_bits(n)
    axes = np.empty((len(_NEIGHBOURS), 3, n), np.uint32)
    gather_axes(table, order, box_order, _NEIGHBOURS * delay, n, axes)
    _to_slabs(axes[:_NEXT], shift)
    edges, cells = _count_edges(axes, ranges, shift), _count_cells(axes, ranges, shift)
    two, three = edges[0] + cells[0], edges[1] + cells[1]
    one = int(ranges[HIGH].sum(dtype=np.int64) - ranges[LOW].sum(dtype=np.int64))
    shorter, longer = (one, two) if m == 1 else (two, three)
    return shorter - _count_unfinished(table, order, box_order, ranges, m, delay), longer


def _slab_bits(n: int) -> int:
    """Balance edges, which grow with the slab, against cells, which grow as it shrinks."""
    slab = 2 * BITS  # the edges that meet one block then have one sign
    while (n / slab) ** 2 > 32 * slab:
        slab *= 2
    return slab.bit_length() - 1


@step
def _border(rank: int, shift: int) -> int:
    """Return the number of the slab border nearest to a rank."""
    return (signed(rank) + (1 << shift >> 1)) >> shift


@kernel
def _to_slabs(axes: Ranks, shift: int) -> None:
    """Turn ranks into slabs and ranges into borders. Missing points get a slab of their own."""
    n = axes.shape[2]
    for k in range(len(axes)):
        for i in range(n):
            rank = signed(axes[k, RANK, i])
            axes[k, RANK, i] = (n >> shift) + 1 if rank == NO_POINT else rank >> shift
            axes[k, LOW, i] = _border(axes[k, LOW, i], shift)
            axes[k, HIGH, i] = _border(axes[k, HIGH, i], shift)


@step
def _index_slabs(slabs: Ranks, below: Words) -> None:
    """Make ``below[b]`` the set of a block's points that lie below border b."""
    below[:] = 0
    for position in range(len(slabs)):
        row = slabs[position] + 1
        store(below, row, load(below, row) ^ bit(position, LANE))
    for row in range(1, len(below)):
        store(below, row, load(below, row) ^ load(below, row - 1))


@kernel
def _count_edges(axes: Ranks, ranges: Ranks, shift: int) -> tuple[int, int]:
    """Count what rounding takes off the boxes, for two and for three samples."""
    n = axes.shape[2]
    prefixes = empty_rows(2 * (BITS + 1))
    indexes = np.empty((2, index_size(n)), np.uint64)
    below_last, below_before = empty_rows((n >> shift) + 3), empty_rows((n >> shift) + 3)
    two = three = 0
    for block in range(0, n, BITS):
        end = block + BITS
        for k in range(2):
            index_block(axes[_NEXT + k, RANK, block:end], indexes[k], prefixes, k * (BITS + 1))
        _index_slabs(axes[_LAST, RANK, block:end], below_last)
        _index_slabs(axes[_BEFORE_LAST, RANK, block:end], below_before)

        # The range ends that concern this block lie past it, seen from its nearest border.
        border, half = _border(block, shift) << shift, 1 << shift >> 1
        if border <= block:
            lowest, highest, sign = block + 1, border + half - 1, 1
        else:
            lowest, highest, sign = border - half, end - 1, -1
        for side, side_sign in _SIDES:
            ends = ranges[side]
            boxes = first_above(ends, lowest - 1), first_above(ends, highest)
            counts = _count_block_edges(
                axes, indexes, prefixes, below_last, below_before, ends, boxes, border, block
            )
            two += side_sign * sign * counts[0]
            three += side_sign * sign * counts[1]
    return two, three


@step
def _count_block_edges(
    axes: Ranks,
    indexes: Words,
    prefixes: Words,
    below_last: Words,
    below_before: Words,
    ends: Ranks,
    boxes: tuple[int, int],
    border: int,
    block: int,
) -> tuple[int, int]:
    """Count a block's points between `border` and one end of each box."""
    before, last = axes[_BEFORE_LAST], axes[_LAST]
    following, after = axes[_NEXT], axes[_AFTER_NEXT]
    following_index, after_index = indexes[0], indexes[1]
    two = three = no_bits()
    for box in range(at(boxes[0]), at(boxes[1])):
        edge = in_span(border, ends[box], block)
        in_before = load(below_before, before[LOW, box]) ^ load(below_before, before[HIGH, box])
        in_last = load(below_last, last[LOW, box]) ^ load(below_last, last[HIGH, box])
        in_next = in_range(prefixes, following_index, following[LOW, box], following[HIGH, box])
        in_after = in_range(prefixes, after_index, after[LOW, box], after[HIGH, box])
        as_first, as_later = edge & in_next, edge & in_last
        two = tally(tally(two, as_first), as_later)
        three = tally(three, as_first & in_after)
        three = tally(tally(three, as_later & in_next), as_later & in_before)
    return total(two), total(three)


@kernel
def _count_cells(axes: Ranks, ranges: Ranks, shift: int) -> tuple[int, int]:
    """Count the points in the rounded boxes, for two and for three samples.

    At each border of the sorted axis, ``below[a, b]`` is the number of points before it
    whose two earlier neighbours lie below the borders a and b.
    """
    n, half = axes.shape[2], 1 << shift >> 1
    before, last = axes[_BEFORE_LAST], axes[_LAST]
    size = (n >> shift) + 2
    cells, below = np.empty((size, size), np.uint32), np.empty((size + 1, size + 1), np.uint32)
    cells[:] = below[:] = 0
    two = three = 0
    for border in range(2 * half, n + half + 1, 2 * half):
        for i in range(at(border - 2 * half), at(min(border, n))):
            cells[before[RANK, i], last[RANK, i]] += 1
        for a in range(size):
            in_row = 0
            for b in range(size):
                in_row += cells[a, b]
                below[a + 1, b + 1] = below[a, b + 1] + in_row
        for side, side_sign in _SIDES:
            first = first_above(ranges[side], border - half - 1)
            for box in range(at(first), at(first_above(ranges[side], border + half - 1))):
                a0, a1, b0, b1 = (
                    before[LOW, box],
                    before[HIGH, box],
                    last[LOW, box],
                    last[HIGH, box],
                )
                two += side_sign * _between(below, size, b0, b1)
                inside = _between(below, a1, b0, b1) - _between(below, a0, b0, b1)
                three += side_sign * inside
    return two, three


@step
def _between(below: Ranks, row: int, low: int, high: int) -> int:
    return signed(below[row, high]) - signed(below[row, low])


@kernel
def _count_unfinished(
    table: Ranks, order: Ranks, box_order: Ranks, ranges: Ranks, m: int, delay: int
) -> int:
    """Count the matches of m samples in which a template is too late to have one more."""
    n, span = len(table) - m * delay, (m - 1) * delay
    count = 0
    for late in range(n, n + delay):
        for position in range(table[late, LOW], table[late, HIGH]):
            point = signed(order[position])
            if point < n + delay:
                count += holds(table, late + span, point + span)
        rank = signed(table[late, RANK])
        for position in range(first_above(ranges[HIGH], rank), first_above(ranges[LOW], rank)):
            box = signed(box_order[position])
            if box < n:
                count += holds(table, box + span, late + span)
    return count
