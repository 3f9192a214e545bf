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

from skmse._arrays import Ints, Ranks, Words
from skmse._kernels.bitset import (
    BITS,
    LANE,
    bit,
    bits_from,
    empty_rows,
    load,
    no_bits,
    store,
    tally,
    total,
)
from skmse._kernels.blocks import (
    before,
    gather_axes,
    index_block,
    index_space,
    on_axis,
    on_first_axis,
)
from skmse._kernels.jit import at, kernel, signed, subroutine
from skmse._kernels.ranks import HIGH, LOW, NO_POINT, RANK

# A sample's neighbours, in delays. The earlier two are kept rounded, in slabs.
_NEIGHBOURS = np.array([-2, -1, 1, 2])
_BEFORE_LAST, _LAST, _NEXT, _AFTER_NEXT = range(4)

_PAIRS_FOR_A_SAMPLE = 5500 if BITS == 1024 else 2200  # where the grid costs what the blocks do


def prefers_grid(size: int, close_pairs: int) -> bool:
    """Weigh the measured costs, in what the blocks spend on one pair of close samples."""
    return close_pairs > _PAIRS_FOR_A_SAMPLE * size


def count_by_grid(
    table: Ranks, order: Ranks, box_order: Ranks, lows: Ranks, highs: Ranks, m: int, delay: int
) -> tuple[int, int]:
    """Count the ordered pairs that match in m and in m + 1 samples, for m of 1 or 2."""
    n = len(order)
    shift = _slab_bits(n)
    size = (n >> shift) + 3
    axes = gather_axes(table, order, box_order, _NEIGHBOURS * delay)
    _to_slabs(axes[:_NEXT], shift)
    sides = np.stack(
        (highs, lows)
    )  # a range holds the points below one, less those below the other
    # At m = 2, a match of two samples counts only between templates that have a third.
    needs_third = m == 2

    borders, boxes = _edges(sides, shift)
    edges = _count_edges(
        axes, sides, borders, boxes, needs_third, *index_space(2, n), empty_rows(2 * size)
    )
    borders = np.arange(1, size, dtype=np.uint32) << shift
    nearest = np.stack([side.searchsorted(borders - (1 << shift >> 1)) for side in sides])
    tables = np.zeros((2, size + 1, size + 1), np.uint32)
    cells = _count_cells(axes, nearest, shift, needs_third, *tables)
    two, three = edges[0] + cells[0], edges[1] + cells[1]
    if m == 2:
        return two, three
    below = np.concatenate(([0], np.cumsum(axes[_NEXT, RANK] != NO_POINT)))
    return int((below[highs] - below[lows]).sum(where=axes[_NEXT, HIGH] > 0)), two


def _slab_bits(n: int) -> int:
    """Balance edges, which grow with the slab, against cells, which grow as it shrinks."""
    slab = 2 * BITS  # the edges that meet one block then have one sign
    while (n / slab) ** 2 > 32 * slab:
        slab *= 2
    return slab.bit_length() - 1


def _edges(sides: Ranks, shift: int) -> tuple[Ints, Ints]:
    """Find each block's nearest border, and the boxes with an end past it, seen from there."""
    blocks, half = np.arange(0, sides.shape[1], BITS), 1 << shift >> 1
    borders = (blocks + half) >> shift << shift
    limits = np.where(
        borders <= blocks, [blocks + 1, borders + half], [borders - half, blocks + BITS]
    )
    return borders, np.stack([side.searchsorted(limits.astype(np.uint32)) for side in sides])


@kernel
def _to_slabs(axes: Ranks, shift: int) -> None:
    """Turn ranks into slabs and ranges into borders. Missing points get a slab of their own."""
    n, half = axes.shape[2], 1 << shift >> 1
    for k in range(len(axes)):
        lows, highs, ranks = axes[k, LOW], axes[k, HIGH], axes[k, RANK]
        for i in range(n):
            ranks[i] = (n >> shift) + 1 if ranks[i] == NO_POINT else signed(ranks[i]) >> shift
            lows[i] = (signed(lows[i]) + half) >> shift
            highs[i] = (signed(highs[i]) + half) >> shift


@subroutine
def _index_slabs(slabs: Ranks, bits: Ranks, below: Words) -> None:
    """Make ``below[b]`` the set of a block's points that lie below border b."""
    for row in range(len(below)):
        store(below, row, no_bits())
    for position in range(len(slabs)):
        row = slabs[position] + 1
        store(below, row, load(below, row) ^ bit(bits[position], LANE))
    for row in range(1, len(below)):
        store(below, row, load(below, row) ^ load(below, row - 1))


@kernel
def _count_edges(
    axes: Ranks,
    sides: Ranks,
    borders: Ints,
    boxes: Ints,
    needs_third: bool,
    indexes: Words,
    prefixes: Words,
    scratch: Ranks,
    below: Words,
) -> tuple[int, int]:
    """Count what rounding takes off the boxes, for two and for three samples."""
    earlier, last, following, after = (
        axes[_BEFORE_LAST],
        axes[_LAST],
        axes[_NEXT],
        axes[_AFTER_NEXT],
    )
    below_last, below_earlier = below[: len(below) // 2], below[len(below) // 2 :]
    next_index, after_index = indexes[0], indexes[1]
    all_two = all_three = 0
    for part in range(len(borders)):
        block, border, end = part * BITS, borders[part], (part + 1) * BITS
        has_next, has_after = index_block(axes[_NEXT:], block, indexes, prefixes, scratch)
        if not needs_third:
            has_next = has_after = bits_from(0, LANE)
        _index_slabs(last[RANK][block:end], scratch[0], below_last)
        _index_slabs(earlier[RANK][block:end], scratch[0], below_earlier)
        to_border = before(prefixes, border if border < axes.shape[2] else axes.shape[2], block)
        for side in range(2):
            two = three = no_bits()
            for box in range(at(boxes[side, 0, part]), at(boxes[side, 1, part])):
                edge = to_border ^ before(prefixes, sides[side, box], block)
                low, high = earlier[LOW, box], earlier[HIGH, box]
                in_before = load(below_earlier, low) ^ load(below_earlier, high)
                in_last = load(below_last, last[LOW, box]) ^ load(below_last, last[HIGH, box])
                in_next = on_first_axis(next_index, following[LOW, box], following[HIGH, box])
                in_after = on_axis(prefixes, after_index, after[LOW, box], after[HIGH, box])
                as_first, as_later = edge & in_next, edge & in_last
                if after[HIGH, box] >= needs_third:
                    two = tally(two, as_first & has_after)
                if following[HIGH, box] >= needs_third:
                    two = tally(two, as_later & has_next)
                three = tally(three, as_first & in_after)
                three = tally(tally(three, as_later & in_next), as_later & in_before)
            sign = (1 - 2 * side) * (1 if border <= block else -1)
            all_two += sign * total(two)
            all_three += sign * total(three)
    return all_two, all_three


@kernel
def _count_cells(
    axes: Ranks, nearest: Ints, shift: int, needs_third: bool, cells: Ranks, below: Ranks
) -> tuple[int, int]:
    """Count the points in the rounded boxes, for two and for three samples.

    At each border of the sorted axis, ``below[a, b]`` is the number of points before it
    whose two earlier neighbours lie below the borders a and b. The last row of either table
    is for matches of two samples, and holds the points that count for those.
    """
    n, size = axes.shape[2], len(cells) - 1
    earlier, last, following = axes[_BEFORE_LAST], axes[_LAST], axes[_NEXT]
    two = three = 0
    for slab in range(nearest.shape[1] - 1):
        for i in range(at(slab << shift), at(min((slab + 1) << shift, n))):
            cells[earlier[RANK, i], last[RANK, i]] += 1
            cells[size, last[RANK, i]] += following[RANK, i] != NO_POINT or not needs_third
        for a in range(size - 1):
            in_row = 0
            for b in range(size):
                in_row += cells[a, b]
                below[a + 1, b + 1] = below[a, b + 1] + in_row
        for b in range(size):
            below[size, b + 1] = below[size, b] + cells[size, b]
        for side in range(2):
            for box in range(at(nearest[side, slab]), at(nearest[side, slab + 1])):
                low, high = last[LOW, box], last[HIGH, box]
                counts = following[HIGH, box] >= needs_third
                two += (1 - 2 * side) * counts * _between(below, at(size), low, high)
                inside = _between(below, at(earlier[HIGH, box]), low, high)
                three += (1 - 2 * side) * (
                    inside - _between(below, at(earlier[LOW, box]), low, high)
                )
    return two, three


@subroutine
def _between(below: Ranks, row: np.uintp, low: int, high: int) -> int:
    return signed(below[row, high]) - signed(below[row, low])
