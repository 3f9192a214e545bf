"""The coarse series of a batch of recordings.

A point is one recording at one scale: a point of its entropy curve. It has one coarse series or,
with some grainings, several.
"""

from dataclasses import dataclass

import numpy as np

from skmse._arrays import Flags, Floats, Ints, bounds_of
from skmse._kernels.moments import MEAN, SD, count_whole, describe
from skmse._kernels.windows import flatten
from skmse._measures.estimates import Estimates
from skmse._measures.grainings import Graining, Windows
from skmse._measures.signal import Signals


@dataclass
class CoarseSeries:
    """Coarse series laid end to end."""

    values: Floats
    bounds: Ints
    points: Ints
    """The series of point k are those from ``points[k]`` up to ``points[k + 1]``."""
    rows: Ints
    scales: Ints
    """The recording and the scale of each series."""
    oversampling: Ints
    """How many of its samples each series has in the time of one block; delays count in blocks."""
    original: Signals
    """What a fixed tolerance or mapping is taken from."""
    graining: Graining

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def lengths(self) -> Ints:
        """The length of each series."""
        return self.bounds[1:] - self.bounds[:-1]

    @property
    def tie_widths(self) -> Floats:
        """How far apart two samples of each series can be, and yet be meant as equal."""
        return self.original.tie_width[self.rows]

    def series(self, k: int) -> Floats:
        """Return one series."""
        return self.values[self.bounds[k] : self.bounds[k + 1]]

    def moments(self, varying: bool = False) -> tuple[Floats, Floats]:
        """Return the mean and SD of each series if `varying`, and else of its original."""
        if varying:
            facts = describe(self.values, self.bounds)
            return facts[MEAN], facts[SD]
        return self.original.mean[self.rows], self.original.sd[self.rows]

    def sds(self, varying: bool = False) -> Floats:
        """Return the SDs of `moments` alone."""
        return describe(self.values, self.bounds)[SD] if varying else self.original.sd[self.rows]

    def standardised(self, varying: bool = False) -> Floats:
        """Return the values in SDs from the mean; those of a flat series are only centred."""
        means, sds = self.moments(varying)
        z: Floats = self.values - means.repeat(self.lengths)
        z /= np.where(sds > 0, sds, 1).repeat(self.lengths)
        return z

    def n_whole(self, length: int, delays: Ints) -> Ints:
        """Count each series' templates of `length` samples that have no missing sample."""
        counts = self.lengths - (length - 1) * delays
        if self.original.has_holes:
            count_whole(self.values, self.bounds, length, delays, counts)
        n_whole: Ints = np.maximum(counts, 0)
        return n_whole

    @property
    def pools(self) -> Ints:
        """The bounds of the series that give one estimate together."""
        return self.points if self.graining.pools else np.arange(len(self) + 1)

    def pooled(self, counts: np.ndarray) -> np.ndarray:
        """Add up the rows, one for each series, of each pool."""
        return np.add.reduceat(counts, self.points[:-1]) if self.graining.pools else counts

    def any_in_pool(self, flags: Flags) -> Flags:
        """Tell which pools have a series that is flagged."""
        return np.logical_or.reduceat(flags, self.points[:-1]) if self.graining.pools else flags

    def by_point(self, estimates: Estimates) -> Estimates:
        """Average the estimates, one for each pool, of each point."""
        starts = self.points[:-1]
        if len(estimates.values) == len(starts):
            return estimates
        if self.graining.pools:  # averaging would silently give the composite value
            raise TypeError(f"A measure that takes {self.graining.name} must pool its counts.")
        means = np.add.reduceat(estimates.values, starts) / np.diff(self.points)[:, None]
        return Estimates(means, np.maximum.reduceat(estimates.causes, starts))


class CoarseGrainer:
    """Makes the coarse series of some recordings, a few points at a time."""

    def __init__(self, signals: Signals, graining: Graining) -> None:
        self._signals = signals
        self._graining = graining
        self._fill = graining.filler(signals)
        self.reference = graining.reference(signals)

    def __call__(self, rows: Ints, scales: Ints) -> CoarseSeries:
        """Return the series of the points with these recordings and scales."""
        graining = self._graining
        points, rows, scales, offsets = self._each_series(rows, scales)
        firsts = self._signals.bounds[rows] + offsets
        ends = self._signals.bounds[rows + 1]
        widths = graining.widths(scales)
        strides = graining.strides(scales)
        bounds = bounds_of(np.maximum((ends - firsts - widths) // strides + 1, 0))
        values = np.empty(bounds[-1])
        self._fill(Windows(firsts, widths, strides, bounds), ends, values)
        flatten(values, bounds, self.reference.rounding[rows])
        oversampling = scales // strides
        return CoarseSeries(
            values, bounds, points, rows, scales, oversampling, self.reference, graining
        )

    def _each_series(self, rows: Ints, scales: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """Return the points' bounds, and each series' recording, scale and first sample."""
        if not self._graining.has_several:
            return np.arange(len(rows) + 1), rows, scales, np.zeros(len(rows), np.int64)
        counts = self._graining.n_series(scales)
        points = bounds_of(counts)
        numbers = np.arange(points[-1]) - points[:-1].repeat(counts)
        rows = rows.repeat(counts)
        scales = scales.repeat(counts)
        offsets = self._graining.offsets(numbers, scales, self._signals.lengths[rows])
        return points, rows, scales, offsets


def at_scale_one(signals: Signals, graining: Graining) -> CoarseSeries:
    """Take each series as its own coarse series, which it is at scale 1."""
    points = np.arange(signals.n_series + 1)
    ones = np.ones(signals.n_series, np.int64)
    return CoarseSeries(
        signals.values, signals.bounds, points, points[:-1], ones, ones, signals, graining
    )
