"""SciPy's ``sosfiltfilt`` without its checks and set-up, which cost more than the filter."""

from skmse._arrays import Floats
from skmse._kernels.jit import at, kernel


@kernel
def filter_both_ways(sections: Floats, steady_state: Floats, y: Floats) -> None:
    """Filter `y` in place, forward and then back, each time from rest at its first sample."""
    for backward in range(2):
        state = steady_state * y[-backward]
        for k in range(len(y)):
            i = at(len(y) - 1 - k if backward else k)
            value = y[i]
            for s in range(len(sections)):
                out = sections[s, 0] * value + state[s, 0]
                state[s, 0] = sections[s, 1] * value - sections[s, 4] * out + state[s, 1]
                state[s, 1] = sections[s, 2] * value - sections[s, 5] * out
                value = out
            y[i] = value
