"""Let settings of sample entropy that stand side by side share their coarse series and its sort.

scikit-learn asks one transformer after another. So the first measures for its relatives too, and
their values wait. They are found again by the samples themselves, so a relative that is then
given another series costs only time.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from skmse._arrays import Ints
from skmse._measures.base import Measure
from skmse._measures.estimates import Estimates
from skmse._measures.sample import SampleEntropies, SampleEntropy
from skmse._measures.signal import Signals


class Use(NamedTuple):
    """A measure that is about to be taken."""

    measure: SampleEntropy
    scales: Sequence[int]
    series: Hashable
    """The same for uses that will be given the same series."""


class _Sharing:
    """The relatives of each setting, and the values that have been measured for them."""

    def __init__(self, uses: Iterable[Use]) -> None:
        self._measures: dict[Hashable, SampleEntropy] = {}
        self._waiting: dict[Hashable, dict[Hashable, Estimates]] = {}
        families: dict[Hashable, set[Hashable]] = {}
        for measure, scales, series in uses:
            coarse = (series, measure.graining.name, *scales)
            families.setdefault(coarse, set()).add(_settings(measure, scales))
            self._measures[_settings(measure, scales)] = measure
        # A measure cannot tell which series it has, so a relative must be with it on every one.
        self._relatives = {
            settings: set.intersection(*(each for each in families.values() if settings in each))
            for settings in self._measures
        }

    def profile(self, measure: SampleEntropy, signals: Signals, scales: Ints) -> Estimates:
        own = _settings(measure, scales.tolist())
        relatives = self._relatives.get(own, ())
        if len(relatives) < 2:
            return measure.profile([signals], scales)
        samples = (signals.values.tobytes(), signals.bounds.tobytes(), signals.exponent.tobytes())
        waiting = self._waiting.setdefault(samples, {})
        if own not in waiting:
            length = signals.lengths.max()
            allowed = [each for each in relatives if length <= self._measures[each].longest((), 1)]
            together = SampleEntropies([self._measures[each] for each in allowed])
            values, causes = together.profile([signals], scales)
            for k, each in enumerate(allowed):
                waiting[each] = Estimates(values[:, [k]], causes[:, k])
        estimates = waiting.pop(own)
        if not waiting:
            del self._waiting[samples]
        return estimates


_current: ContextVar[_Sharing | None] = ContextVar("sharing", default=None)


@contextmanager
def sorting_once(uses: Iterable[Use]) -> Iterator[None]:
    """Share what these uses have in common, within this thread."""
    token = _current.set(_Sharing(uses))
    try:
        yield
    finally:
        _current.reset(token)


def profile(measure: Measure, channels: Sequence[Signals], scales: Ints) -> Estimates:
    """Do as `Measure.profile`, and share what `sorting_once` allows."""
    sharing = _current.get()
    if sharing is not None and type(measure) is SampleEntropy:
        return sharing.profile(measure, channels[0], scales)
    return measure.profile(channels, scales)


def _settings(measure: SampleEntropy, scales: Sequence[int]) -> Hashable:
    """Return all that the values depend on, but the series."""
    return *vars(measure).values(), *scales
