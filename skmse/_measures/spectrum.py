"""Welch's spectrum of many series of intervals at once, integrated over bands."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from skmse._arrays import Flags, Floats, Ints, bounds_of
from skmse._interrupts import slices
from skmse._kernels.spectrum import resample, taper

_VALUES_AT_A_TIME = 2**17

Band = tuple[float, float]


class EvenSeries(NamedTuple):
    """Evenly sampled series in ms, laid end to end."""

    values: Floats
    known: Flags
    """False within an interval that was missing."""
    bounds: Ints
    rate: int


def sample_evenly(
    ms: Floats, known: Flags, bounds: Ints, durations: Floats, rate: int
) -> EvenSeries:
    """Sample a cubic spline through the intervals. Each stands at the beat that ends it."""
    even_bounds = bounds_of((durations * rate + 1e-6).astype(np.int64) + 1)
    values = np.empty(even_bounds[-1])
    even_known = np.empty(even_bounds[-1], bool)
    slopes, scratch = np.empty((2, np.diff(bounds).max()))
    resample(ms, known, bounds, 1e3 / rate, even_bounds, values, even_known, slopes, scratch)
    return EvenSeries(values, even_known, even_bounds, rate)


def welch_powers(even: EvenSeries, bands: Sequence[Band], size: int, is_hann: bool) -> Floats:
    """Return each series' power in each band, from half-overlapping windows of `size` samples.

    A shorter series is one window, padded with zeros. Windows in which less than half the time is
    known are left out.
    """
    owners, starts, sizes = _windows(even.bounds, size)
    weights = [_trapezoid_weights(band, size, even.rate) for band in bands]
    powers = np.empty((len(starts), len(bands)))
    known_shares = np.empty(len(starts))
    for part in slices(len(starts), _VALUES_AT_A_TIME // size):
        windows = np.zeros((part.stop - part.start, size))
        places = starts[part], sizes[part]
        taper(even.values, even.known, *places, is_hann, windows, known_shares[part])
        spectra = np.fft.rfft(windows)
        for column, (bins, weight) in enumerate(weights):
            squares = spectra[:, bins].real ** 2 + spectra[:, bins].imag ** 2
            powers[part, column] = (squares * weight).sum(axis=1)

    usable = known_shares >= 0.5
    n_series = len(even.bounds) - 1
    n_usable = np.bincount(owners[usable], minlength=n_series)
    totals = [np.bincount(owners[usable], column, n_series) for column in powers[usable].T]
    return np.transpose(totals) / np.where(n_usable, n_usable, np.nan)[:, None]


def _windows(bounds: Ints, size: int) -> tuple[Ints, Ints, Ints]:
    """Return the series, the first sample and the size of every window."""
    lengths = np.diff(bounds)
    sizes = np.minimum(lengths, size)
    hops = sizes - sizes // 2
    counts = np.where(sizes > 1, (lengths - sizes) // hops + 1, 0)
    owners = np.arange(len(lengths)).repeat(counts)
    numbers = np.arange(len(owners)) - bounds_of(counts)[owners]
    return owners, bounds[owners] + numbers * hops[owners], sizes[owners]


@lru_cache(128)
def _trapezoid_weights(band: Band, size: int, rate: int) -> tuple[slice, Floats]:
    """Return the bins of a band, and what each one's squared magnitude adds to its power.

    The density is integrated by trapezoids, and an edge between two bins cuts its trapezoid.
    """
    low, high = np.array(band) * size / rate  # in bins
    bins = np.arange(int(low), min(int(high) + 1, size // 2) + 1)
    areas = _area_of_peak(high - bins) - _area_of_peak(low - bins)
    sides = np.where(bins == 0, 1, 2)
    return slice(bins[0], bins[-1] + 1), sides * areas / size


def _area_of_peak(upto: Floats) -> Floats:
    """Integrate the triangle of height 1 that stands on -1 to 1."""
    upto = upto.clip(-1, 1)
    return 0.5 + upto - upto * np.abs(upto) / 2
