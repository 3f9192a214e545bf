"""Whether the recordings of a cohort share one unit."""

import numpy as np

from skmse._arrays import Floats, known_sample

# Heart rates of mice and humans differ tenfold; seconds and milliseconds a thousandfold.
_UNIT_RATIO = 50


def level_of(values: Floats) -> float | None:
    """Return the median of a series that is nearly always positive, which hints at its unit."""
    known = known_sample(values)
    return float(np.median(known)) if len(known) and np.mean(known > 0) > 0.9 else None


class Levels:
    """The lowest and the highest level in a cohort."""

    def __init__(self) -> None:
        self._extremes: list[tuple[float, str]] = []

    def add(self, name: str, level: float | None) -> None:
        """Take note of one recording."""
        if level is not None:
            seen = [*self._extremes, (level, name)]
            self._extremes = [min(seen), max(seen)]

    def describe_mixed_units(self) -> str | None:
        """Word a warning, if the levels lie too far apart for one unit."""
        if not self._extremes:
            return None
        (low, low_name), (high, high_name) = self._extremes
        if high < _UNIT_RATIO * low:
            return None
        return (
            f"The recordings seem to mix units: the median is {low:g} in {low_name!r} but "
            f"{high:g} in {high_name!r}. Entropies do not mind, but time-domain features, bounds "
            "and an absolute r do."
        )
