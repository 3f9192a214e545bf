"""From samples to symbols. A symbol is a whole number, and negative where it is missing."""

from skmse._arrays import Floats, Ints
from skmse._kernels.jit import at, kernel


@kernel
def classify(
    x: Floats, bounds: Ints, centres: Floats, widths: Floats, edges: Floats, symbols: Ints
) -> None:
    """Count the edges that each sample reaches, measured from its series' centre in widths."""
    for series in range(len(centres)):
        places, centre = range(at(bounds[series]), at(bounds[series + 1])), centres[series]
        for i in places:
            symbols[i] = 0 if x[i] == x[i] else -1
        for k in range(len(edges)):
            edge = edges[k] * widths[series]
            for i in places:
                symbols[i] += x[i] - centre >= edge


@kernel
def fluctuate(classes: Ints, bounds: Ints, delays: Ints, c: int, symbols: Ints) -> None:
    """Give a symbol to each of the 2c - 1 steps from a class to the next."""
    for series in range(len(delays)):
        end, delay = bounds[series + 1], delays[series]
        for i in range(bounds[series], end):
            this, following = classes[i], classes[i + delay] if i + delay < end else -1
            symbols[i] = following - this + c - 1 if this >= 0 and following >= 0 else -1


@kernel
def rank_orders(
    x: Floats, bounds: Ints, delays: Ints, ties: Floats, m: int, shares_ties: bool, symbols: Ints
) -> None:
    """Read the ranks within each window of m samples as the digits of a number.

    Samples within their series' `ties` share a rank, or else the earlier is the lower.
    """
    for series in range(len(delays)):
        start, end, delay, tie = bounds[series], bounds[series + 1], delays[series], ties[series]
        n, orders = max(end - start - (m - 1) * delay, 0), symbols[start:end]
        for i in range(len(orders)):
            orders[i] = 0 if i < n else -1
        for j in range(m):
            earlier, digit = x[start + j * delay :], m**j
            for k in range(j + 1, m):
                later, later_digit = x[start + k * delay :], m**k
                tied = 0 if shares_ties else later_digit
                for i in range(n):
                    rise = later[i] - earlier[i]
                    orders[i] += later_digit if rise > tie else digit if rise < -tie else tied
        for j in range(m):
            samples = x[start + j * delay :]
            for i in range(n):
                orders[i] = orders[i] if samples[i] == samples[i] else -1


@kernel
def template_variances(x: Floats, bounds: Ints, delays: Ints, m: int, weights: Floats) -> None:
    """Take each window's variance, times m squared: the sum of its pairs' squared differences."""
    for series in range(len(delays)):
        start, delay = bounds[series], delays[series]
        n, sums = bounds[series + 1] - start - (m - 1) * delay, weights[start:]
        for j in range(m):
            for k in range(j + 1, m):
                earlier, later = x[start + j * delay :], x[start + k * delay :]
                for i in range(n):
                    sums[i] += (later[i] - earlier[i]) * (later[i] - earlier[i])
