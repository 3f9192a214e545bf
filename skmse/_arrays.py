"""The arrays that the layers hand to each other."""

from collections.abc import Sequence
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Ranks = NDArray[np.uint32]
Words = NDArray[np.uint64]
Flags = NDArray[np.bool_]

Numbers = TypeVar("Numbers", float, Floats)

_SAMPLE = 2000


def known_sample(values: Floats) -> Floats:
    """Return enough of the known values for a median."""
    sample = values[:: len(values) // _SAMPLE | 1]
    sample = sample[~np.isnan(sample)]
    return sample if len(sample) else values[~np.isnan(values)]


def bounds_of(lengths: Ints) -> Ints:
    """Return where each of some series, laid end to end, begins, and where the last one ends."""
    bounds = np.zeros(len(lengths) + 1, np.int64)
    np.add.accumulate(lengths, out=bounds[1:])
    return bounds


def median_of(x: Floats) -> float:
    """Do as np.median, which on a short series takes five times as long. `x` holds no NaN."""
    ordered = np.sort(x)
    return float(ordered[len(x) // 2] / 2 + ordered[(len(x) - 1) // 2] / 2)


def lesser(a: Numbers, b: Numbers) -> Numbers:
    """Do as np.minimum, which on two plain numbers takes five times as long."""
    return min(a, b) if isinstance(a, float) else np.minimum(a, b)


def end_to_end(series: Sequence[Floats]) -> Floats:
    """Concatenate. NumPy would let go of the GIL for each short series, and threads would queue."""
    try:
        return np.frombuffer(bytearray().join(series))  # type: ignore[arg-type]
    except TypeError:  # one is not contiguous
        return np.concatenate(series)


@cache
def keep_freed_memory() -> None:
    """Free one large array, untouched. glibc then keeps that much memory for the next batch.

    It would otherwise hand each batch's arrays back to the system, and fault them in again.
    """
    np.empty(2**21)
