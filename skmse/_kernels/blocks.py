"""Count points in boxes, a bitset of points at a time.

A template is both a point (the ranks of its samples) and a box (their ranges). The
points are sorted along one axis and cut into blocks. For a block and any axis, the
prefix set i holds the block's i lowest points on that axis, so the points within a
range are the XOR of two prefix sets, and those in a box are an AND over the axes.

A box meets only the blocks that its span on the sorted axis touches. The spans rise
with the boxes' order, so the boxes that meet a block are consecutive.

Reading prefix sets at random is what takes the time. Those of the sorted axis are read in
order. A point's bit is its place on the next axis, where a range is then a plain run of bits.
"""

from collections.abc import Iterator

import numpy as np

from skmse._arrays import Ints, Ranks, Words
from skmse._interrupts import slices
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
    tally_above,
    total,
)
from skmse._kernels.jit import at, kernel, signed, subroutine
from skmse._kernels.ranks import HIGH, LOW, NO_POINT, RANK

_BOXES_AT_A_TIME = 2**24  # times the axes; a fraction of a second


def gather_axes(table: Ranks, order: Ranks, box_order: Ranks, offsets: Ints) -> Ranks:
    """For each offset, list LOW, HIGH and RANK of the samples that far from the sorted ones.

    A sample past either end of the series is a missing one.
    """
    axes = np.empty((len(offsets), 3, len(order)), np.uint32)
    _gather(table.reshape(-1), order, box_order, offsets, axes)
    return axes


@kernel
def _gather(flat: Ranks, order: Ranks, box_order: Ranks, offsets: Ints, axes: Ranks) -> None:
    size, n = at(len(flat) // 3), len(order)
    # Short loops, a block at a time, let many cache misses overlap.
    for block in range(0, n, BITS):
        places = range(at(block), at(block + BITS if block + BITS < n else n))
        for k in range(len(offsets)):
            offset, lows, highs, ranks = offsets[k], axes[k, LOW], axes[k, HIGH], axes[k, RANK]
            for i in places:
                point, box = at(order[i] + offset), at(box_order[i] + offset)
                ranks[i] = flat[at(3) * point + at(RANK)] if point < size else NO_POINT
                if box < size:
                    lows[i], highs[i] = flat[at(3) * box + at(LOW)], flat[at(3) * box + at(HIGH)]
                else:
                    lows[i] = highs[i] = 0


Space = tuple[Words, Words, Ranks]


def index_space(n_axes: int, longest: int) -> Space:
    """Allocate what `index_block` needs: indexes, prefix sets, and room to order a block."""
    indexes = np.empty((n_axes, longest // 32 + 1), np.uint64)
    return indexes, empty_rows(n_axes * (BITS + 1)), np.empty((2, BITS), np.uint32)


@subroutine
def _below(index: Words, rank: int) -> int:
    """Count the block's points below `rank`, from the first row of the axis's prefix sets."""
    word = index[at(rank) >> at(5)]
    return signed(np.uint32(word)) - popcount(word >> np.uint64((rank & 31) + 32))


@subroutine
def index_block(
    axes: Ranks, block: int, indexes: Words, prefixes: Words, scratch: Ranks
) -> tuple[int, int]:
    """Index a block on every axis. Return its known points on the first axis, and on the last.

    A word of an index has a bitmap of 32 ranks in its upper half, and a running count in its lower.
    The first axis gives each point its bit, in ``scratch[0]``; its `prefixes` are the sorted one's.
    """
    n = BITS if block + BITS < axes.shape[2] else axes.shape[2] - block
    on_first = prefix = no_bits()
    for axis in range(len(axes)):
        index, ranks = indexes[axis][: axes.shape[2] // 32 + 1], axes[axis, RANK][block:]
        for word in range(len(index)):
            index[word] = 0
        for position in range(n):
            if ranks[position] != NO_POINT:
                rank = at(ranks[position])
                index[rank >> at(5)] |= np.uint64(2**32) << (rank & at(31))
        first = last = axis * (BITS + 1)
        for word in range(len(index)):
            last += popcount(index[word])
            index[word] |= np.uint64(last)
        # A point that is missing on the first axis gets a bit too, after all the others.
        spare = last
        for position in range(n):
            place = _below(index, ranks[position]) if ranks[position] != NO_POINT else spare
            spare += ranks[position] == NO_POINT
            if axis == 0:
                scratch[0, position] = place
            else:
                scratch[1, at(place - first)] = scratch[0, position]
        on_first = on_first if axis else bits_from(0, LANE) ^ bits_from(last, LANE)
        prefix, order = no_bits(), at(axis > 0)
        store(prefixes, first, prefix)
        for k in range(last - first if axis else n):
            prefix = prefix ^ bit(scratch[order, k], LANE)
            store(prefixes, first + k + 1, prefix)
    return on_first, prefix


@subroutine
def on_first_axis(index: Words, low: int, high: int) -> int:
    """Return the block's points that rank from `low` up to, but not including, `high`."""
    return bits_from(_below(index, low), LANE) ^ bits_from(_below(index, high), LANE)


@subroutine
def on_axis(prefixes: Words, index: Words, low: int, high: int) -> int:
    """Do as `on_first_axis`, for a later one."""
    return load(prefixes, _below(index, low)) ^ load(prefixes, _below(index, high))


@subroutine
def before(prefixes: Words, place: int, block: int) -> int:
    """Return the block's points before a place on the sorted axis."""
    row = signed(place) - block
    return load(prefixes, 0 if row < 0 else row if row < BITS else BITS)


@subroutine
def _boxes_of(block: int, starts: Ranks, stops: Ranks, first: int, end: int) -> tuple[int, int]:
    """Move on from the boxes that meet an earlier block to those that meet this one."""
    while first + 32 < len(stops) and stops[at(first + 32)] <= block:
        first += 32
    while end < len(starts) and starts[at(end)] < block + BITS:
        end += 32  # a few boxes too many, at either end, count nothing
    return first, end if end < len(starts) else len(starts)


def count_in_boxes(axes: Ranks, starts: Ranks, stops: Ranks, space: Space) -> tuple[int, int]:
    """Count the points in all the boxes, without and with the last of two or more axes.

    A box spans the sorted axis from its start to its stop. A point or box that is missing on
    the last axis is in neither count.
    """
    shorter = longer = 0
    for part in _parts(axes):
        counts = _count(axes, starts, stops, part.start, part.stop, *space)
        shorter, longer = shorter + counts[0], longer + counts[1]
    return shorter, longer


def count_in_each_box(axes: Ranks, starts: Ranks, stops: Ranks, space: Space) -> Ints:
    """Count the points in each box: without the last axis in the lower 32 bits, with it above."""
    counts = np.zeros(len(starts), np.int64)
    for part in _parts(axes):
        _count_each(axes, starts, stops, part.start, part.stop, *space, counts)
    return counts


def _parts(axes: Ranks) -> Iterator[slice]:
    """Cut the points into runs of a few blocks."""
    return slices(axes.shape[2], BITS * (3 * _BOXES_AT_A_TIME // axes.size + 1))


@kernel
def _count(
    axes: Ranks,
    starts: Ranks,
    stops: Ranks,
    start: int,
    stop: int,
    indexes: Words,
    prefixes: Words,
    scratch: Ranks,
) -> tuple[int, int]:
    last, shorter, longer = len(axes) - 1, no_bits(), no_bits()
    lows, highs, index = axes[0, LOW], axes[0, HIGH], indexes[0]
    last_lows, last_highs, last_index = axes[last, LOW], axes[last, HIGH], indexes[last]
    boxes = signed(0), signed(0)
    for block in range(start, stop, BITS):
        boxes = _boxes_of(block, starts, stops, boxes[0], boxes[1])
        has_last = index_block(axes, block, indexes, prefixes, scratch)[1]
        box, end = at(boxes[0]), at(boxes[1])
        # The usual m gets a loop of its own, which fits the registers.
        while last == 1 and box < end:
            if last_highs[box]:
                inside = before(prefixes, starts[box], block) ^ before(prefixes, stops[box], block)
                inside = inside & has_last & on_first_axis(index, lows[box], highs[box])
                close = on_axis(prefixes, last_index, last_lows[box], last_highs[box])
                shorter, longer = tally(shorter, inside), tally(longer, inside & close)
            box += at(1)
        while box < end:
            if last_highs[box]:
                close = before(prefixes, starts[box], block) ^ before(prefixes, stops[box], block)
                inside = close = close & has_last & on_first_axis(index, lows[box], highs[box])
                for k in range(1, last + 1):
                    low, high = axes[k, LOW, box], axes[k, HIGH, box]
                    inside, close = close, close & on_axis(prefixes, indexes[k], low, high)
                shorter, longer = tally(shorter, inside), tally(longer, close)
            box += at(1)
    return total(shorter), total(longer)


@kernel
def _count_each(
    axes: Ranks,
    starts: Ranks,
    stops: Ranks,
    start: int,
    stop: int,
    indexes: Words,
    prefixes: Words,
    scratch: Ranks,
    counts: Ints,
) -> None:
    last, boxes = len(axes) - 1, (signed(0), signed(0))
    lows, highs, index = axes[0, LOW], axes[0, HIGH], indexes[0]
    last_lows, last_highs, last_index = axes[last, LOW], axes[last, HIGH], indexes[last]
    for block in range(start, stop, BITS):
        boxes = _boxes_of(block, starts, stops, boxes[0], boxes[1])
        index_block(axes, block, indexes, prefixes, scratch)
        for box in range(at(boxes[0]), at(boxes[1])):
            inside = before(prefixes, starts[box], block) ^ before(prefixes, stops[box], block)
            inside = inside & on_first_axis(index, lows[box], highs[box])
            for k in range(1, last):
                low, high = axes[k, LOW, box], axes[k, HIGH, box]
                inside = inside & on_axis(prefixes, indexes[k], low, high)
            close = on_axis(prefixes, last_index, last_lows[box], last_highs[box])
            counts[box] += total(tally_above(tally(no_bits(), inside), inside & close))
