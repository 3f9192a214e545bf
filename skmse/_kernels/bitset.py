"""Sets of 512 or 1,024 bits as values inside kernels.

These functions define each operation on plain integers, and run where a kernel is not compiled.
`vectors` gives the compiler the same operations on an LLVM vector.
"""

import importlib
from contextlib import suppress

import numpy as np

from skmse._arrays import Words
from skmse._kernels.jit import has_avx512

# Two of the CPU's widest vectors. Wider sets leave the registers, and narrower ones waste them.
WORDS = 16 if has_avx512() else 8
BITS = 64 * WORDS
LANE = 32


def popcount(word: np.uint64) -> int:
    """Count the bits set in one 64-bit word."""
    return int(word).bit_count()


def no_bits() -> int:
    """Return the empty set."""
    return 0


def bit(n: int, stride: int) -> int:
    """Return the set of the place `n`, when lane k holds the places from k * stride on.

    With a stride of LANE that is bit `n`; with less, neighbouring lanes overlap.
    """
    return bits_from(n, stride) ^ bits_from(int(n) + 1, stride)


def bits_from(n: int, stride: int) -> int:
    """Return the set of the places `n` and up, laid out as in `bit`."""
    places = (min(max(int(n) - lane * int(stride), 0), LANE) for lane in range(BITS // LANE))
    return sum(2**LANE - 2**place << lane * LANE for lane, place in enumerate(places))


def shift_lanes(bits: int, n: int) -> int:
    """Move the bits of each lane down by `n`, which is less than LANE."""
    return (bits & bits_from(n, 0)) >> int(n)


def load(rows: Words, row: int) -> int:
    """Read one set of those from `empty_rows`."""
    return int.from_bytes(rows[row].tobytes(), "little")


def store(rows: Words, row: int, bits: int) -> None:
    """Write one set of those from `empty_rows`."""
    rows[row] = np.frombuffer(bits.to_bytes(BITS // 8, "little"), np.uint64)


def tally(running: int, bits: int) -> int:
    """Add the size of a set to a running tally, which starts as the empty set."""
    return running + bits.bit_count()


def tally_above(running: int, bits: int) -> int:
    """Do as `tally`, in units of 2**32, so that one `total` reads two counts."""
    return running + (bits.bit_count() << 32)


def total(running: int) -> int:
    """Read a tally, which compiled code keeps as one count for each word."""
    return running


def empty_rows(n: int) -> Words:
    """Allocate `n` sets, aligned to cache lines."""
    words = np.empty((n + 1) * WORDS, np.uint64)
    skip = -(words.__array_interface__["data"][0] // 8) % WORDS
    return words[skip : skip + n * WORDS].reshape((n, WORDS))


with suppress(Exception):  # numba's inner parts have moved, so these kernels will run as Python
    importlib.import_module("skmse._kernels.vectors")
