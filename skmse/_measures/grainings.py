"""The ways to bring a series to a scale. Each class is all that there is to know of one.

A coarse series takes one value from each window of the original. A graining says where the
windows of each coarse series begin, how wide and how far apart they are, which value they give,
and how the entropies combine where a scale has several coarse series.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import ClassVar, NamedTuple

import numpy as np

from skmse._arrays import Flags, Floats, Ints, bounds_of
from skmse._kernels import windows as kernels
from skmse._kernels.filter import low_pass
from skmse._kernels.moments import describe
from skmse._limits import MAX_PAIRS, MAX_SAMPLES
from skmse._measures.signal import Signals, bridged


class Windows(NamedTuple):
    """The windows of many coarse series."""

    firsts: Ints
    """Where the first window of each begins, among all the originals' samples."""
    widths: Ints
    strides: Ints
    bounds: Ints
    """Where the values of each coarse series go."""


Filler = Callable[[Windows, Ints, Floats], None]
"""Writes the value of each window. It is also told where each original ends."""


class Mean:
    """The means of consecutive blocks. The other grainings state how they differ from this."""

    name: ClassVar[str] = "mean"
    source: ClassVar[str] = "Costa et al. 2002"
    in_words: ClassVar[str] = "series were coarse-grained by averaging non-overlapping blocks"
    smallest_scale: ClassVar[int] = 1
    has_several: ClassVar[bool] = False
    """Whether a scale has several coarse series. Their entropies are averaged, or see `pools`."""
    pools: ClassVar[bool] = False
    """Whether their matches or patterns are pooled, to give one entropy."""

    def n_series(self, scales: Ints) -> Ints:
        """Count the coarse series of each scale."""
        return np.ones_like(scales)

    def offsets(self, numbers: Ints, scales: Ints, lengths: Ints) -> Ints:
        """Return the first sample of the coarse series with each number, from 0, at its scale."""
        return numbers

    def widths(self, scales: Ints) -> Ints:
        """Count the samples in a window."""
        return scales

    def strides(self, scales: Ints) -> Ints:
        """Count the samples from one window to the next."""
        return scales

    def filler(self, signals: Signals) -> Filler:
        """Return what gives each window its value."""
        if not signals.has_holes:
            return lambda windows, _, out: kernels.window_means(signals.values, *windows, out)
        filled = np.where(np.isnan(signals.values), 0.0, signals.values)
        known = _known_before(signals)
        return lambda windows, _, out: kernels.window_means_of_known(filled, known, *windows, out)

    def reference(self, signals: Signals) -> Signals:
        """Return what a fixed tolerance or mapping is taken from."""
        return signals

    def n_samples(self, lengths: Ints, scales: Ints) -> Ints:
        """Return about how many samples the coarse series of each recording hold at each scale."""
        return (lengths[:, None] // self.strides(scales) + 1) * self.n_series(scales)

    def longest_for_pairs(self, scales: Sequence[int], cost: float) -> int:
        """Return the most samples that keep to the limit of pairs, when each counts `cost`."""
        at_scales = np.array(scales)
        share = (self.n_series(at_scales) / self.strides(at_scales) ** 2).sum()
        return min(int((2 * MAX_PAIRS / share / cost) ** 0.5), MAX_SAMPLES)


class TwoSided(Mean):
    """The blocks that begin at the first sample, and those that end at the last."""

    name = "two_sided"
    source = "Castiglioni et al. 2017"
    in_words = "the entropies of block means taken from either end of the series were averaged"
    has_several = True

    def n_series(self, scales: Ints) -> Ints:
        return np.minimum(scales, 2)

    def offsets(self, numbers: Ints, scales: Ints, lengths: Ints) -> Ints:
        return numbers * (lengths % scales)


class Composite(Mean):
    """The blocks at every offset."""

    name = "composite"
    source = "Wu et al. 2013"
    in_words = "the entropies of block means at every offset were averaged (composite method)"
    has_several = True

    def n_series(self, scales: Ints) -> Ints:
        return scales


class RefinedComposite(Composite):
    """The blocks at every offset, counted together."""

    name = "refined_composite"
    source = "Wu et al. 2014"
    in_words = "the counts from block means at every offset were pooled (refined composite method)"
    pools = True


class MovingAverage(Mean):
    """A window at every sample. Neighbours overlap, so the delay is multiplied by the scale."""

    name = "moving_average"
    source = "Wu, Wu, Lee and Lin 2013"
    in_words = (
        "series were coarse-grained by a moving average, with the delay multiplied by the scale"
    )

    def strides(self, scales: Ints) -> Ints:
        return np.ones_like(scales)


class Butterworth(Mean):
    """A low-pass filter, forward and back, and then every so many samples."""

    name = "butterworth"
    source = "Valencia et al. 2009"
    in_words = "series were low-pass filtered (sixth-order Butterworth, zero phase) and downsampled"

    _ORDER = 6
    _PADDING_PER_SCALE = 20

    def widths(self, scales: Ints) -> Ints:
        return np.ones_like(scales)

    def filler(self, signals: Signals) -> Filler:
        return partial(self._filter, signals, bridged(signals.values, signals.bounds))

    def _filter(
        self, signals: Signals, x: Floats, windows: Windows, ends: Ints, out: Floats
    ) -> None:
        """Pad evenly.

        SciPy's default odd padding would pin the ends to the raw samples, which widens
        min-max bins by about a fifth at scale 12.
        """
        firsts, _, scales, bounds = windows
        lengths = ends - firsts
        pads = np.minimum(lengths - 1, self._PADDING_PER_SCALE * scales)
        distinct, which = np.unique(scales, return_inverse=True)
        designs = np.array([_low_pass(self._ORDER, scale) for scale in distinct.tolist()])[which]
        scratch = np.empty(max((lengths + 2 * pads).max(), 0))
        low_pass(x, firsts, lengths, scales, pads, designs, bounds, out, scratch)
        if signals.has_holes:
            out[_starts_missing_block(signals, windows, ends)] = np.nan


class Variance(Mean):
    """The variance of each block. A block of one sample has none."""

    name = "variance"
    source = "Costa and Goldberger 2015"
    in_words = "series were coarse-grained by the variance of non-overlapping blocks"
    smallest_scale = 2

    _POWER = 2  # of the series' unit
    _REFERENCE_SCALE = 5

    def filler(self, signals: Signals) -> Filler:
        return lambda windows, _, out: kernels.window_variances(signals.values, *windows, out)

    def reference(self, signals: Signals) -> Signals:
        """Describe the coarse series of one scale, since the original's SD is no size for these."""
        widths = np.full(signals.n_series, self._REFERENCE_SCALE)
        bounds = bounds_of(signals.lengths // self._REFERENCE_SCALE)
        values = np.empty(bounds[-1])
        windows = Windows(signals.bounds[:-1], widths, widths, bounds)
        self.filler(signals)(windows, signals.bounds[1:], values)
        rounding = signals.rounding * signals.sd ** (self._POWER - 1)
        kernels.flatten(values, bounds, rounding)
        known, lowest, highest, mean, sd = describe(values, bounds)
        exponent = self._POWER * signals.exponent
        return Signals(values, bounds, known, lowest, highest, mean, sd, rounding, exponent, True)


class SD(Variance):
    """The SD of each block."""

    name = "sd"
    in_words = "series were coarse-grained by the SD of non-overlapping blocks"

    _POWER = 1

    def filler(self, signals: Signals) -> Filler:
        variances = super().filler(signals)

        def sds(windows: Windows, ends: Ints, out: Floats) -> None:
            variances(windows, ends, out)
            np.sqrt(out, out=out)

        return sds


class TimeShift(Composite):
    """Every so many samples, from every offset."""

    name = "time_shift"
    source = "Pham 2017"
    in_words = "the entropies of the downsampled series at every offset were averaged (time shift)"

    def widths(self, scales: Ints) -> Ints:
        return np.ones_like(scales)


Graining = Mean
GRAININGS: dict[str, Graining] = {
    cls.name: cls()
    for cls in (
        *(Mean, TwoSided, Composite, RefinedComposite, MovingAverage, Butterworth),
        *(SD, Variance, TimeShift),
    )
}
METHODS = tuple(GRAININGS)


def methods_except(*excluded: type[Graining]) -> tuple[str, ...]:
    """List the coarse grainings of a measure that cannot use them all."""
    return tuple(name for name, graining in GRAININGS.items() if type(graining) not in excluded)


def _known_before(signals: Signals) -> Ints:
    return np.concatenate(([0], np.cumsum(~np.isnan(signals.values))))


def _starts_missing_block(signals: Signals, windows: Windows, ends: Ints) -> Flags:
    """Mark the filtered samples whose block would be missing. The last block may be short."""
    firsts, _, scales, bounds = windows
    sizes = np.diff(bounds)
    widths = scales.repeat(sizes)
    numbers = np.arange(bounds[-1]) - bounds[:-1].repeat(sizes)
    block_starts = firsts.repeat(sizes) + numbers * widths
    block_ends = np.minimum(block_starts + widths, ends.repeat(sizes))
    known = _known_before(signals)
    return np.asarray(2 * (known[block_ends] - known[block_starts]) < block_ends - block_starts)


@lru_cache(maxsize=256)
def _low_pass(order: int, scale: int) -> Floats:
    from scipy.signal import butter, sosfilt_zi  # slow to import, and seldom needed

    sections = butter(order, 1 / max(scale, 2), output="sos")  # scale 1 is not filtered
    return np.hstack((sections, sosfilt_zi(sections)))
