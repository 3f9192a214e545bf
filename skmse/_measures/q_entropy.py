"""q sample entropy, SDiff_q and the q-attributes (equations 9 to 11 of Fazan et al., 2018)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

from skmse._checks import (
    Seed,
    check_choice,
    check_choices,
    check_integer,
    check_interval,
    check_number,
    draw_seed,
)
from skmse._kernels.matches import Ranking, count_matches, rank, shuffled
from skmse._limits import MAX_M, MAX_Q, MAX_SURROGATES
from skmse._measures.base import Cause, UndefinedError
from skmse._measures.coarse_graining import versions
from skmse._measures.sample import MIN_TEMPLATES, sample_entropy, tolerance_of
from skmse._measures.signal import Signal

ATTRIBUTES = ("sdiff_max", "q_max", "q_zero")

_Q_PRECISION = 1e-9
_LARGEST_POWER = 600


class _SampEnQ:
    """log_q(A) - log_q(B) as a function of q, for the match probabilities A and B.

    With s = 1 - q this is the integral of exp(s t) for t from ln B to ln A. That form is
    smooth through q = 1, and keeps its digits where both q-logarithms approach -1/s.
    """

    def __init__(self, shorter: float, longer: float) -> None:
        self._width = sample_entropy(shorter, longer)
        self._top = math.log(shorter)

    def __call__(self, q: float) -> float:
        power, z = (1 - q) * self._top, (1 - q) * self._width
        if abs(power) > _LARGEST_POWER:
            raise ValueError(f"q entropy at q={q!r} is beyond float64; use a smaller m or q.")
        return math.exp(power) * self._width * (-math.expm1(-z) / z if z else 1.0)

    def slope(self, q: float) -> float:
        """Differentiate in q, which multiplies the integral by the mean of -t under it."""
        z = (1 - q) * self._width
        depth = 1 / z - 1 / math.expm1(z) if abs(z) > 1e-4 else 1 / 2 - z / 12
        return self(q) * (self._width * depth - self._top)


class _QMeasure:
    """The steps from a series to its q sample entropy."""

    def __init__(self, m: int, r: float) -> None:
        self.m = check_integer("m", m, 1, MAX_M)
        self.r = check_number("r", r)

    def _rank(self, signal: Signal, scale: int) -> tuple[Ranking, bool]:
        """Rank the version at a scale, and tell whether it is flat."""
        (version,) = versions(signal, scale, "mean", self.m + MIN_TEMPLATES)
        ranking = rank(version, tolerance_of(signal, version, self.r, "fixed"))
        return ranking, version[ranking.order[0]] == version[ranking.order[-1]]

    def _probabilities(self, ranking: Ranking) -> tuple[float, float]:
        shorter, longer = count_matches(ranking, self.m, 1)
        pairs = ranking.pairs_among(len(ranking.table) - self.m)
        return shorter / pairs, longer / pairs


class QSampleEntropy(_QMeasure):
    """SampEn_q at given values of q."""

    def __init__(self, q: Sequence[float], m: int, r: float) -> None:
        super().__init__(m, r)
        self.q, self.names = q, [f"q={value}" for value in q]

    def __call__(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        ranking, _ = self._rank(signals[0], scale)
        return list(map(_SampEnQ(*self._probabilities(ranking)), self.q))


class _SurrogateMeasure(_QMeasure):
    """The further steps to the q sample entropy of the series' surrogates."""

    def __init__(
        self, m: int, r: float, surrogates: str, n_surrogates: int, random_state: Seed
    ) -> None:
        super().__init__(m, r)
        self.surrogates = check_choice("surrogates", surrogates, ("shuffled", "expected"))
        self.n_surrogates = check_integer("n_surrogates", n_surrogates, 1, MAX_SURROGATES)
        self.seed = draw_seed(random_state)

    def _curves(self, ranking: Ranking, scale: int) -> tuple[_SampEnQ, _SampEnQ]:
        """Return the series' curve and the surrogates'; SDiff_q is their difference."""
        own, size = _SampEnQ(*self._probabilities(ranking)), len(ranking.table)
        if self.surrogates == "expected":
            p = ranking.close_pairs / ranking.pairs_among(size)
            return own, _SampEnQ(p**self.m, p ** (self.m + 1))
        # NumPy promises that raw PCG64 streams never change; it does not for its shuffles.
        stream = np.random.PCG64([self.seed, scale])
        probabilities = [
            self._probabilities(shuffled(ranking, stream.random_raw(size)))
            for _ in range(self.n_surrogates)
        ]
        means = (math.fsum(column) / len(column) for column in zip(*probabilities, strict=True))
        return own, _SampEnQ(*means)


class SDiffQ(_SurrogateMeasure):
    """SDiff_q at given values of q."""

    def __init__(
        self,
        q: Sequence[float],
        m: int,
        r: float,
        surrogates: str,
        n_surrogates: int,
        random_state: Seed,
    ) -> None:
        super().__init__(m, r, surrogates, n_surrogates, random_state)
        self.q, self.names = q, [f"q={value}" for value in q]

    def __call__(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        own, surrogates = self._curves(self._rank(signals[0], scale)[0], scale)
        return [own(q) - surrogates(q) for q in self.q]


class QAttributes(_SurrogateMeasure):
    """The height and position of the peak of SDiff_q, and the zero above it.

    SDiff_q integrates exp(s t) against the difference of two intervals of t <= 0, a weight
    that changes sign at most once. So the curve and its slope each have at most one zero,
    and their signs at the ends of a range tell whether it lies inside.
    """

    def __init__(
        self,
        m: int,
        r: float,
        surrogates: str,
        n_surrogates: int,
        random_state: Seed,
        q_range: tuple[float, float],
        attributes: str | Sequence[str],
    ) -> None:
        super().__init__(m, r, surrogates, n_surrogates, random_state)
        self.q_range = check_interval("q_range", q_range, MAX_Q)
        self.names = check_choices("attributes", attributes, ATTRIBUTES)

    def __call__(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        ranking, is_flat = self._rank(signals[0], scale)
        if is_flat:
            raise UndefinedError(Cause.FLAT)
        own, surrogates = self._curves(ranking, scale)

        def sdiff(q: float) -> float:
            return own(q) - surrogates(q)

        def slope(q: float) -> float:
            return own.slope(q) - surrogates.slope(q)

        low, high = self.q_range
        if not slope(low) > 0 > slope(high):
            raise UndefinedError(Cause.NO_PEAK)
        q_max = brentq(slope, low, high, xtol=_Q_PRECISION)
        found = {"sdiff_max": sdiff(q_max), "q_max": q_max}
        if found["sdiff_max"] > 0 >= sdiff(high):
            found["q_zero"] = brentq(sdiff, q_max, high, xtol=_Q_PRECISION)
        values = [found.get(name, math.nan) for name in self.names]
        if not found.keys() >= set(self.names):
            raise UndefinedError(Cause.NO_ZERO, values)
        return values
