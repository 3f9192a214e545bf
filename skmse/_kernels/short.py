"""Count the matches of short series, where indexing blocks would cost more than counting.

The points stay in time order. Prefix set i holds the samples that rank below i, so the XOR
of two prefix sets holds the samples that match a given one. Shifted back by k delays, it
holds the templates whose kth sample does, and an AND over k gives the matches.

Sets shift within lanes, so each lane repeats the first m * delay samples of the next.
"""

from skmse._arrays import Flags, Ints, Ranks, Words
from skmse._kernels.bitset import (
    BITS,
    LANE,
    bit,
    load,
    no_bits,
    shift_lanes,
    store,
    tally,
    total,
)
from skmse._kernels.jit import at, kernel, signed, subroutine
from skmse._kernels.ranks import HIGH, LOW

LONGEST = 1900


def is_short(sizes: Ints, m: int, delays: Ints) -> Flags:
    """Tell which series `count_short` can count, and faster than the blocks."""
    return (sizes <= LONGEST) & (delays <= LANE // 4 // m)


@kernel
def count_short(
    tables: Ranks,
    orders: Ranks,
    bounds: Ints,
    known: Ints,
    chosen: Flags,
    is_cross: bool,
    m: int,
    delays: Ints,
    prefixes: Words,
    counts: Ints,
) -> None:
    """Add to `counts` the ordered pairs of whole templates that match in m and in m + 1 samples."""
    for series in range(len(chosen)):
        if not chosen[series]:
            continue
        start, delay = bounds[series], delays[series]
        table, order = tables[start:], orders[start:]
        n, stride = bounds[series + 1] - start - m * delay, LANE - m * delay
        per_block = stride * BITS // LANE
        for block in range(0, n, per_block):
            prefix = no_bits()
            store(prefixes, 0, prefix)
            for rank in range(known[series]):
                prefix = prefix ^ bit(signed(order[rank]) - block, stride)
                store(prefixes, rank + 1, prefix)

            # This leaves out the repeats too, and the templates that run past the end.
            has_last = shift_lanes(prefix, m * delay)
            # Within one series, the boxes before a block stand for those after it too.
            end = n if is_cross or n < block + per_block else block + per_block
            middle = 0 if is_cross else block
            for first, last, weight in ((0, middle, 2), (middle, end, 1)):
                shorter = longer = no_bits()
                for box in range(first, last):
                    if table[at(box + m * delay), HIGH] == 0:
                        continue
                    before = has_last & _close(prefixes, table, box, 0)
                    if m > 1:  # the usual m then enters no loop
                        before = before & _close(prefixes, table, box, delay)
                    for k in range(2, m):
                        before = before & _close(prefixes, table, box, k * delay)
                    inside = before & _close(prefixes, table, box, m * delay)
                    shorter, longer = tally(shorter, before), tally(longer, inside)
                counts[series, 0] += weight * total(shorter)
                counts[series, 1] += weight * total(longer)


@subroutine
def _close(prefixes: Words, table: Ranks, box: int, offset: int) -> int:
    """Return the templates that match a box in the sample at this offset."""
    low, high = table[at(box + offset), LOW], table[at(box + offset), HIGH]
    return shift_lanes(load(prefixes, low) ^ load(prefixes, high), offset)
