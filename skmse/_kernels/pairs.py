"""Templates, and the distances between them, for the entropies that need each distance.

Templates are the columns of a matrix. Each is compared with a block of later ones at a time, a
sample after the other, so that every loop is a plain run of vector instructions.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._interrupts import slices
from skmse._kernels.jit import at, kernel, subroutine

BLOCK = 1024
_ROUND = 32  # blocks are a multiple of this long, since a loop's odd end does not vectorise
_STEPS_AT_A_TIME = 2**28


class Templates(NamedTuple):
    """The whole templates of many series, end to end. A few spare columns follow the last."""

    values: Floats
    bounds: Ints
    owners: Ints
    """The series of each template."""
    firsts: Ints
    ends: Ints
    """Template i is paired with those from ``firsts[i]`` up to ``ends[i]``."""

    def summed(self, values: Floats | Ints) -> Floats:
        """Add up a value of each template, by series."""
        return np.bincount(self.owners, values, len(self.bounds) - 1).astype(np.float64)

    def parts(self, cost: int) -> Iterator[slice]:
        """Cut the templates into runs that take a moment, if a pair takes `cost` steps."""
        longest = int((self.bounds[1:] - self.bounds[:-1]).max())
        return slices(len(self.owners), _STEPS_AT_A_TIME // (cost * longest + 1))


def embed(
    x: Floats, bounds: Ints, length: int, delays: Ints, gaps: Ints, spare: int = 0
) -> Templates:
    """Pair each template with those that start at least a gap later.

    A template needs room for `spare` more samples, which may be missing.
    """
    values, kept = np.zeros((length, len(x) + _ROUND)), np.zeros(len(bounds), np.int64)
    starts, owners, firsts = np.empty((3, len(x)), np.int64)
    _embed(x, bounds, delays, gaps, spare, values, kept, starts, owners, firsts)
    owners, firsts = owners[: kept[-1]], firsts[: kept[-1]]
    return Templates(values, kept, owners, firsts, kept[1:][owners])


@kernel
def _embed(
    x: Floats,
    bounds: Ints,
    delays: Ints,
    gaps: Ints,
    spare: int,
    values: Floats,
    kept: Ints,
    starts: Ints,
    owners: Ints,
    firsts: Ints,
) -> None:
    n = 0
    for series in range(len(delays)):
        delay, first = delays[series], n
        for i in range(bounds[series], bounds[series + 1] - (len(values) - 1 + spare) * delay):
            is_whole, starts[at(n)], owners[at(n)] = True, i, series
            for k in range(len(values)):
                value = x[at(i + k * delay)]
                values[k, at(n)] = value if value == value else 0.0
                is_whole &= value == value
            n += is_whole
        kept[series + 1] = n
        for i in range(at(kept[series]), at(n)):
            while first < n and starts[at(first)] < starts[i] + gaps[series]:
                first += 1
            firsts[i] = first


@subroutine
def rounded_up(count: int) -> int:
    """Return how many distances to take, when `count` are wanted."""
    return (count + _ROUND - 1) // _ROUND * _ROUND


@subroutine
def distances(values: Floats, i: int, start: int, out: Floats) -> None:
    """Write Chebyshev's distance from template i to those from `start` on."""
    own, others = values[0, i], values[0][start:]
    last_own, last_others = values[-1, i], values[-1][start:]
    for j in range(len(out)):
        distance, other = abs(others[j] - own), abs(last_others[j] - last_own)
        out[j] = distance if distance > other else other
    for k in range(1, len(values) - 1):
        own, others = values[k, i], values[k][start:]
        for j in range(len(out)):
            distance = abs(others[j] - own)
            out[j] = distance if distance > out[j] else out[j]
