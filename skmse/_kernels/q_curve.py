"""q sample entropy as a function of q, and the search for the peak and zero of SDiff_q.

For match probabilities A and B, and s = 1 - q, SampEn_q = log_q(A) - log_q(B) is the
integral of exp(s t) for t from ln B to ln A. That form is smooth through q = 1, and keeps
its digits where both q-logarithms approach -1/s.

SDiff_q therefore integrates exp(s t) against the difference of two intervals of t <= 0, a
weight that changes sign at most once. So the curve and its slope each have at most one
zero, and their signs at the ends of a range tell whether it lies inside.
"""

import math

from skmse._kernels.jit import kernel, step

Curve = tuple[float, float]
"""ln A, and the sample entropy ln A - ln B."""

HEIGHT, SLOPE = 0, 1

_Q_PRECISION = 1e-9


@kernel
def q_entropy(curve: Curve, q: float) -> float:
    """Return SampEn_q."""
    top, width = curve
    z = (1 - q) * width
    return math.exp((1 - q) * top) * width * (-math.expm1(-z) / z if z else 1.0)


@step
def _slope(curve: Curve, q: float) -> float:
    """Differentiate in q, which multiplies the integral by the mean of -t under it."""
    top, width = curve
    z = (1 - q) * width
    depth = 1 / z - 1 / math.expm1(z) if abs(z) > 1e-4 else 1 / 2 - z / 12
    return q_entropy(curve, q) * (width * depth - top)


@kernel
def sdiff(own: Curve, surrogates: Curve, q: float, part: int) -> float:
    """Return the HEIGHT or the SLOPE of SDiff_q."""
    if part == SLOPE:
        return _slope(own, q) - _slope(surrogates, q)
    return q_entropy(own, q) - q_entropy(surrogates, q)


@kernel
def find_fall(own: Curve, surrogates: Curve, low: float, high: float, part: int) -> float:
    """Bisect for the q at which `sdiff` falls through zero; NaN if that is not in the range."""
    if not sdiff(own, surrogates, low, part) > 0 > sdiff(own, surrogates, high, part):
        return math.nan
    while high - low > _Q_PRECISION:
        middle = (low + high) / 2
        low, high = (middle, high) if sdiff(own, surrogates, middle, part) > 0 else (low, middle)
    return (low + high) / 2
