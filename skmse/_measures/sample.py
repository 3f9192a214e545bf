"""Sample entropy (Fazan et al., 2018) and cross sample entropy (Platiša et al., 2020)."""

import math
import sys
from collections.abc import Sequence

import numpy as np

from skmse._arrays import Floats
from skmse._checks import check_choice, check_integer, check_number
from skmse._kernels.matches import count_at_scales, count_matches, rank, rank_cross
from skmse._kernels.moments import mean_and_sd
from skmse._limits import MAX_DELAY, MAX_M
from skmse._measures.base import Cause, Measure, Outcome, UndefinedError, attempt
from skmse._measures.coarse_graining import METHODS, spacing, versions
from skmse._measures.signal import Signal

# Two templates make one pair, which can give only zero or nothing.
MIN_TEMPLATES = 3

# Up to this length the blocks are never much slower than the grid.
_LONGEST_IN_BATCH = 20_000

# 0.3 - 0.1 exceeds 0.2 in floating point, but 300 - 100 does not exceed 200.
_ABSOLUTE_SLACK = 1 + 1e-9


def sample_entropy(shorter: float, longer: float) -> float:
    """Return -ln(A / B), from the matches B of m samples and A of m + 1."""
    if longer == 0:
        raise UndefinedError(Cause.NO_MATCHES)
    return math.log(shorter / longer)


def _in_units_of(signal: Signal, r: float) -> float:
    """Rescale an absolute tolerance as the signal's values were."""
    with np.errstate(over="ignore", under="ignore"):
        distance = float(np.ldexp(r * _ABSOLUTE_SLACK, -signal.exponent))
    if signal.exponent > 0 and distance < sys.float_info.min:
        raise ValueError(
            f"r={r!r} is too small for float64 beside samples near 2**{signal.exponent}."
        )
    return distance


class _TemplateMatching(Measure):
    """The parameters and the combining of versions that both entropies share."""

    tolerances: tuple[str, ...]
    methods: tuple[str, ...]

    def __init__(self, m: int, r: float, delay: int, tolerance: str, coarse_graining: str) -> None:
        self.m = check_integer("m", m, 1, MAX_M)
        self.r = check_number("r", r)
        self.delay = check_integer("delay", delay, 1, MAX_DELAY)
        self.tolerance = check_choice("tolerance", tolerance, self.tolerances)
        self.method = check_choice("coarse_graining", coarse_graining, self.methods)

    def _min_length(self, step: int) -> int:
        return self.m * self.delay * step + MIN_TEMPLATES + step - 1

    def _combine(self, counts: list[tuple[int, int]]) -> Sequence[float]:
        if len(counts) == 1:
            return (sample_entropy(*counts[0]),)
        if self.method == "refined_composite":
            return (sample_entropy(*map(sum, zip(*counts, strict=True))),)
        return (math.fsum(sample_entropy(*pair) for pair in counts) / len(counts),)


class SampleEntropy(_TemplateMatching):
    """The chance that templates which match in m samples match in the next, as -ln."""

    names = ("mse",)
    tolerances = ("fixed", "varying", "absolute")
    methods = METHODS
    shortest_for_threads = 1000

    def at_scale(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        step = spacing(scale, self.method)
        r, varying = self._tolerance(signals[0])
        parts = versions(signals[0], scale, self.method, self._min_length(step))
        if signals[0].sd == 0:
            return (0.0,)
        counts = []
        for version in parts:
            ranking = rank(version, r * mean_and_sd(version)[1] if varying else r)
            counts.append(count_matches(ranking, self.m, self.delay * step, min_gap=step))
        return self._combine(counts)

    def profile(self, signals: Sequence[Signal], scales: Sequence[int]) -> list[Outcome]:
        """Count the short versions of block means in one call, and the rest scale by scale."""
        signal, shortest = signals[0], self._min_length(1)
        n = len(signal.values)
        batch = [scale for scale in scales if shortest <= n // scale <= _LONGEST_IN_BATCH]
        if self.method != "mean" or not batch:
            return super().profile(signals, scales)
        r, varying = self._tolerance(signal)
        counts = count_at_scales(
            signal.values, np.array(batch), signal.rounding, r, varying, self.m, self.delay
        )
        first = scales.index(batch[0])
        return [
            *super().profile(signals, scales[:first]),
            *[attempt(self._combine, [pair]) for pair in counts.tolist()],
            *super().profile(signals, scales[first + len(batch) :]),
        ]

    def _tolerance(self, signal: Signal) -> tuple[float, bool]:
        """Return the tolerance, and whether it is still to be multiplied by a version's SD."""
        if self.tolerance == "absolute":
            return _in_units_of(signal, self.r), False
        return (self.r, True) if self.tolerance == "varying" else (self.r * signal.sd, False)


class CrossSampleEntropy(_TemplateMatching):
    """Sample entropy between the templates of two standardised series."""

    names = ("xmse",)
    tolerances = ("varying", "fixed")
    methods = tuple(method for method in METHODS if method != "moving_average")

    def at_scale(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        first, second = (self._standardised(signal, scale) for signal in signals)
        counts = [
            count_matches(rank_cross(u, v, self.r), self.m, self.delay)
            for u, v in zip(first, second, strict=True)
        ]
        return self._combine(counts)

    def _standardised(self, signal: Signal, scale: int) -> list[Floats]:
        result = []
        for version in versions(signal, scale, self.method, self._min_length(1)):
            varying = self.tolerance == "varying"
            mean, sd = mean_and_sd(version) if varying else (signal.mean, signal.sd)
            if sd == 0:
                raise UndefinedError(Cause.FLAT)
            result.append((version - mean) / sd)
        return result
