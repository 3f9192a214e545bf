"""Count the matches of a short series, where indexing blocks would cost more than counting.

The points stay in time order. Prefix set i holds the samples that rank below i, so the XOR
of two prefix sets holds the samples that match a given one. Shifted back by k delays, it
holds the templates whose kth sample does, and an AND over k gives the matches.

Sets shift within lanes, so each lane repeats the first m * delay samples of the next.
"""

from skmse._arrays import Ranks
from skmse._kernels.bitset import (
    BITS,
    LANE,
    bit,
    bits_from,
    empty_rows,
    load,
    no_bits,
    shift_lanes,
    store,
    tally,
    total,
)
from skmse._kernels.jit import at, kernel, signed, step
from skmse._kernels.ranks import HIGH, LOW

_LONGEST = 1900


@step
def is_short(size: int, m: int, delay: int) -> bool:
    """Tell whether `count_short` can count a series, and faster than the blocks."""
    return size <= _LONGEST and m * delay <= LANE // 4


@kernel
def count_short(table: Ranks, order: Ranks, start: int, m: int, delay: int) -> tuple[int, int]:
    """Count the pairs that match in m and in m + 1 samples; `start` is as for the blocks."""
    is_cross = start == LOW
    n, stride = len(table) - m * delay, LANE - m * delay
    per_block = stride * BITS // LANE
    prefixes = empty_rows(len(table) + 1)
    not_repeated = shift_lanes(bits_from(0, LANE), m * delay)
    shorter = longer = no_bits()
    for block in range(0, n, per_block):
        prefix = no_bits()
        store(prefixes, 0, prefix)
        for rank in range(len(order)):
            prefix = prefix ^ bit(signed(order[rank]) - block, stride)
            store(prefixes, rank + 1, prefix)

        end = bits_from(n - block, stride)
        # Within one series, a box looks only at the points after it.
        for box in range(n if is_cross else min(n, block + per_block)):
            first = 0 if is_cross else box + 1 - block
            inside = before = (bits_from(first, stride) ^ end) & not_repeated
            for k in range(m + 1):
                sample = at(box + k * delay)
                close = load(prefixes, table[sample, LOW]) ^ load(prefixes, table[sample, HIGH])
                before, inside = inside, inside & shift_lanes(close, k * delay)
            shorter, longer = tally(shorter, before), tally(longer, inside)
    return total(shorter), total(longer)
