"""The walk along RR intervals that finds premature beats.

The sinus node can slow down from one beat to the next, but it speeds up over several. A premature
beat shortens an interval at once, and the rhythm comes back as abruptly: straight away, or after
a run of such beats.
"""

import numpy as np

from skmse._arrays import Flags, Floats, Ints
from skmse._kernels.jit import kernel

_LONGEST_RUN = 60
_RUN_FALL = 0.2  # sinus rhythm mimics a run more easily than a single beat, so a run must fall far
_NEVER_SINUS = 0.3  # a fall that needs no return to count


@kernel
def flag_premature(
    x: Floats,
    bounds: Ints,
    rhythm: Floats,
    least_falls: Floats,
    clear_rises: Floats,
    swings: Floats,
    flags: Flags,
    n_early: np.ndarray,
) -> None:
    """Flag the intervals on both sides of each premature beat, and note how many were early.

    `rhythm` is the interval to be expected at each place. As shares of it, `least_falls` is how
    early a beat must be there, unless one of the `clear_rises` follows it, and `swings` the largest
    rise that sinus rhythm makes in one beat.
    """
    for series in range(len(bounds) - 1):
        first = bounds[series]
        n = bounds[series + 1]
        i = first
        while i < n:
            # An interval is early if it is below both the last normal one and the rhythm. A run
            # drags the rhythm down with it, so a fall from two normal intervals counts by itself.
            level = rhythm[i]
            if i > first and not flags[i - 1]:
                level = min(level, x[i - 1])
                if i > first + 1 and not flags[i - 2]:
                    last_two = min(x[i - 1], x[i - 2])
                    level = last_two if x[i] < (1 - _RUN_FALL) * last_two else level
            swing = swings[i] * rhythm[i]
            fall = level - x[i]
            rise = x[min(i + 1, n - 1)] - x[i]
            stands_out = fall > least_falls[i] * level or rise > clear_rises[i] * level
            if fall <= swing / 3 or not stands_out:
                i += 1
                continue

            end = i + 1
            lowest = x[i]
            while end < n and end - i < _LONGEST_RUN and x[end] < level - 0.4 * fall:
                lowest = min(lowest, x[end])
                end += 1
            if end == n:
                returns = fall > swing and end - i <= 2
            elif end == i + 1:
                returns = rise > swing
            else:
                least_fall = swing / 2 if end == i + 2 else max(swing, _RUN_FALL * level)
                is_abrupt = fall > least_fall and fall > 0.7 * (level - lowest)
                returns = is_abrupt and x[end] - x[end - 1] > max(swing, 0.4 * fall)

            if returns or fall > _NEVER_SINUS * level:
                last = min(end if returns else i + 1, n - 1)
                # An extra beat splits one interval in two, and leaves the next as it was.
                misfit = max(abs(x[i] + x[min(i + 1, last)] - level), x[last] - level)
                if last == i + 2 and misfit < 0.6 * swing:
                    last -= 1
                for k in range(i, last + 1):
                    flags[k] = True
                n_early[i] = max(last - i, 1)
                i = last
            i += 1
