"""The degrees to which templates match, pair by pair."""

import math

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._kernels.jit import subroutine, summing_kernel
from skmse._kernels.pairs import BLOCK, Templates, distances, rounded_up

_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD

# 2**f for |f| <= 1/2, to 1e-12: Chebyshev's interpolation, as powers of f.
_EXP2 = (
    1.0,
    0.6931471805459343,
    0.24022650695821055,
    0.055504109412010456,
    0.009618129157656703,
    0.0013333450573018062,
    0.00015403457039410448,
    1.531007807039615e-05,
    1.325497460306718e-06,
)


@subroutine
def half_to_the(power: float) -> float:
    """Return 2**-power, for a power above -1000. The library's exp does not vectorise."""
    power = power if power < 1000.0 else 1000.0
    whole = np.rint(power)
    f, (c0, c1, c2, c3, c4, c5, c6, c7, c8) = whole - power, _EXP2
    part = c0 + f * (c1 + f * (c2 + f * (c3 + f * (c4 + f * (c5 + f * (c6 + f * (c7 + f * c8)))))))
    scale: float = np.int64(np.int64(1023 - np.int32(whole)) << 52).view(np.float64)
    result: float = part * scale
    return result


@subroutine
def log2(x: float) -> float:
    """Return the logarithm of a positive number, to 1e-14. The library's does not vectorise."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _BITS_OF_ROOT_HALF) >> 52
    fraction = np.int64(bits - (exponent << 52)).view(np.float64)  # from 0.71 to 1.41
    s = (fraction - 1) / (fraction + 1)
    q = s * s
    tail = 1 / 9 + q * (1 / 11 + q * (1 / 13 + q * (1 / 15 + q / 17)))
    artanh = s * (1 + q * (1 / 3 + q * (1 / 5 + q * (1 / 7 + q * tail))))
    result: float = np.int32(exponent) + artanh * (2 / math.log(2))
    return result


def has_plain_power(n: float) -> bool:
    """Tell whether d**n is a few multiplications."""
    return n in (1, 2, 3, 4)


def sum_memberships(templates: Templates, n: float, width: float) -> Floats:
    """Sum exp(-(d / width)**n) over the pairs of each series."""
    scaled = templates.values * (math.log2(math.e) ** (1 / n) / width)
    sums, buffer = np.empty(len(templates.owners)), np.empty(BLOCK)
    for part in templates.parts(len(scaled) + (0 if has_plain_power(n) else 10)):
        _sum(scaled, templates.firsts, templates.ends, part.start, part.stop, n, buffer, sums)
    return templates.summed(sums)


@subroutine
def _raise_to_half_of(n: float, d: Floats) -> None:
    if n == 4:
        for j in range(len(d)):
            d[j] *= d[j]
        return
    for j in range(len(d)):
        exponent = min(n / 2 * log2(max(d[j], 1e-300)), 500.0)
        d[j] = half_to_the(-exponent)


@summing_kernel
def _sum(
    values: Floats,
    firsts: Ints,
    ends: Ints,
    start: int,
    stop: int,
    n: float,
    buffer: Floats,
    sums: Floats,
) -> None:
    for i in range(start, stop):
        total = 0.0
        for block in range(firsts[i], ends[i], BLOCK):
            count = min(BLOCK, ends[i] - block)
            d = buffer[: rounded_up(count)]
            distances(values, i, block, d)
            if n == 1 or n == 3:
                for j in range(len(d)):
                    membership = half_to_the(d[j] if n == 1 else d[j] * d[j] * d[j])
                    total += membership if j < count else 0.0
                continue
            if n != 2:
                _raise_to_half_of(n, d)
            for j in range(len(d)):
                membership = half_to_the(d[j] * d[j])
                total += membership if j < count else 0.0
        sums[i] = total
