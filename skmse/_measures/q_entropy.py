"""q sample entropy, SDiff_q and the q-attributes (equations 9 to 11 of Fazan et al., 2018)."""

import math
from collections.abc import Sequence

import numpy as np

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
from skmse._kernels.q_curve import HEIGHT, SLOPE, Curve, find_fall, q_entropy, sdiff
from skmse._limits import MAX_M, MAX_Q, MAX_SURROGATES
from skmse._measures.base import Cause, Measure, UndefinedError
from skmse._measures.coarse_graining import versions
from skmse._measures.sample import MIN_TEMPLATES, sample_entropy
from skmse._measures.signal import Signal

ATTRIBUTES = ("sdiff_max", "q_max", "q_zero")

_LARGEST_POWER = 600


def _curve(shorter: float, longer: float, qs: Sequence[float]) -> Curve:
    """Describe SampEn_q for two match probabilities, to be evaluated at or between `qs`."""
    width, q = sample_entropy(shorter, longer), max(qs, key=lambda q: abs(1 - q))
    if abs((1 - q) * math.log(longer)) > _LARGEST_POWER:
        raise ValueError(f"q entropy at q={q!r} is beyond float64; use a smaller m or q.")
    return math.log(shorter), width


class _QMeasure(Measure):
    """The steps from a series to its q sample entropy."""

    def __init__(self, m: int, r: float) -> None:
        self.m = check_integer("m", m, 1, MAX_M)
        self.r = check_number("r", r)

    def _rank(self, signal: Signal, scale: int) -> tuple[Ranking, bool]:
        """Rank the version at a scale, and tell whether it is flat."""
        (version,) = versions(signal, scale, "mean", self.m + MIN_TEMPLATES)
        ranking = rank(version, self.r * signal.sd)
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

    def at_scale(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        ranking, _ = self._rank(signals[0], scale)
        curve = _curve(*self._probabilities(ranking), self.q)
        return [q_entropy(curve, q) for q in self.q]


class _SurrogateMeasure(_QMeasure):
    """The further steps to the q sample entropy of the series' surrogates."""

    def __init__(
        self, m: int, r: float, surrogates: str, n_surrogates: int, random_state: Seed
    ) -> None:
        super().__init__(m, r)
        self.surrogates = check_choice("surrogates", surrogates, ("shuffled", "expected"))
        self.n_surrogates = check_integer("n_surrogates", n_surrogates, 1, MAX_SURROGATES)
        self.seed = draw_seed(random_state)

    def _curves(self, ranking: Ranking, scale: int, qs: Sequence[float]) -> tuple[Curve, Curve]:
        """Return the series' curve and the surrogates'; SDiff_q is their difference."""
        own, size = _curve(*self._probabilities(ranking), qs), len(ranking.table)
        if self.surrogates == "expected":
            p = ranking.close_pairs / ranking.pairs_among(size)
            return own, _curve(p**self.m, p ** (self.m + 1), qs)
        stream = np.random.PCG64([self.seed, scale])
        probabilities = [
            self._probabilities(shuffled(ranking, stream)) for _ in range(self.n_surrogates)
        ]
        shorter, longer = (math.fsum(each) / len(each) for each in zip(*probabilities, strict=True))
        return own, _curve(shorter, longer, qs)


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

    def at_scale(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        own, surrogates = self._curves(self._rank(signals[0], scale)[0], scale, self.q)
        return [sdiff(own, surrogates, q, HEIGHT) for q in self.q]


class QAttributes(_SurrogateMeasure):
    """The height and position of the peak of SDiff_q, and the zero above it."""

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

    def at_scale(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        ranking, is_flat = self._rank(signals[0], scale)
        if is_flat:
            raise UndefinedError(Cause.FLAT)
        own, surrogates = self._curves(ranking, scale, self.q_range)
        low, high = self.q_range
        q_max = find_fall(own, surrogates, low, high, SLOPE)
        if math.isnan(q_max):
            raise UndefinedError(Cause.NO_PEAK)
        found = {
            "sdiff_max": sdiff(own, surrogates, q_max, HEIGHT),
            "q_max": q_max,
            "q_zero": find_fall(own, surrogates, q_max, high, HEIGHT),
        }
        values = [found[name] for name in self.names]
        if any(map(math.isnan, values)):
            raise UndefinedError(Cause.NO_ZERO, values)
        return values
