"""How much of each frequency is lost where straight lines bridge the missing beats.

Take a missing beat a seconds after the last known one and b before the next. Of a wave of
frequency f, the line keeps the share (b cos(2 pi f a) + a cos(2 pi f b)) / (a + b) there: all of
a slow wave, and none of a quick one. Known beats keep all of it. Over a whole bridge the two terms
add up to the same, so one is taken twice.
"""

import numpy as np

from skmse._arrays import Flags, Floats, Ints

_LOWEST_LOST = 0.04  # in Hz; below it, a long bridge adds as much power as it takes
_LEAST_KEPT = 0.4  # a window that is half known keeps about this much


def shares_kept(
    ms: Floats, known: Flags, bounds: Ints, frequencies: Floats, longest: float
) -> Floats:
    """Return the share of its power that each series keeps at each frequency.

    Each series begins and ends with a known beat. Bridges of more than `longest` seconds do not
    count, since the spectrum leaves their windows out.
    """
    holes = np.flatnonzero(~known)
    owners = bounds.searchsorted(holes, "right") - 1
    seconds, since, until = _seconds_to_known(ms, holes)
    is_long = since + until > longest

    n_series = len(bounds) - 1
    durations = np.add.reduceat(ms, bounds[:-1]) / 1e3
    durations -= np.bincount(owners, seconds * is_long, n_series)
    counted = seconds * ~is_long
    weights = 2 * until / (since + until)
    lost = np.zeros((n_series, len(frequencies)))
    for column in np.flatnonzero(frequencies >= _LOWEST_LOST):
        kept = weights * np.cos(2 * np.pi * frequencies[column] * since)
        lost[:, column] = np.bincount(owners, (1 - kept) * counted, n_series)
    shares: Floats = np.maximum(1 - lost / durations[:, None], _LEAST_KEPT)
    return shares


def _seconds_to_known(ms: Floats, holes: Ints) -> tuple[Floats, Floats, Floats]:
    """Return how long each missing beat lasts, and how far it is from the known ones beside it."""
    begins_run = np.diff(holes, prepend=-2) > 1
    run = begins_run.cumsum() - 1
    before = holes[begins_run][run] - 1
    after = holes[np.append(begins_run[1:], True)][run] + 1
    pace = (ms[before] + ms[after]) / 2e3
    return pace, pace * (holes - before), pace * (after - holes)
