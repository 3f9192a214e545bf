"""EctopicFilter."""

import numpy as np
from scipy.ndimage import median_filter

from skmse._arrays import Flags, Floats
from skmse._input.collection import Collection
from skmse._input.intervals import require_intervals
from skmse._input.series import Recording
from skmse._kernels.premature import flag_premature
from skmse._measures.signal import in_safe_range
from skmse._types import Fill
from skmse.preprocessing._cleaning import CleaningStep

_FEWEST_BEATS = 5
_IMPLAUSIBLE = 4  # times the median, or as many times less
_RHYTHM_BEATS = 7
_MISSED = 1.5  # an interval halfway from one beat to two
_SPLIT = 1.3  # two intervals that together last little more than one
# The rise from one interval to the next that sinus rhythm can make, as a share of the interval.
_LEAST_SWING, _LARGEST_SWING = 0.08, 0.2
_SWING_IN_USUAL_CHANGES = 5
_CHANGES_AT_A_TIME = 100


class EctopicFilter(CleaningStep):
    """Take gaps, missed and extra beats and premature beats out of RR intervals in sinus rhythm.

    Both intervals that touch a premature beat are flagged. The rules are ratios, so they suit
    any unit and species, and they follow how much the rate varies nearby. They do not suit
    atrial fibrillation. Of a pair, the first series is judged, and the second loses the same beats.

    Parameters
    ----------
    fill : {"drop", "nan", "spline"}, default="drop"
        What takes the place of a flagged beat: nothing; a hole, which with ``nan_policy="skip"``
        is the most accurate; or the spline of `ArtifactCorrector`.
    max_fraction : float, default=0.1
        Warn about recordings in which more than this share is flagged.

    Examples
    --------
    >>> from skmse.preprocessing import EctopicFilter
    >>> rr = [800, 810, 805, 560, 1050, 800, 795, 805, 1600, 810, 800]
    >>> EctopicFilter(fill="nan", max_fraction=0.5).transform([rr])
    [array([800., 810., 805.,  nan,  nan, 800., 795., 805.,  nan, 810., 800.])]
    """

    _too_many = (
        "That is frequent ectopy, a poor signal, or atrial fibrillation, which this filter does "
        "not suit; inspect or exclude such recordings."
    )

    def __init__(self, *, fill: Fill = "drop", max_fraction: float = 0.1) -> None:
        self.fill = fill
        self.max_fraction = max_fraction

    def _check_series(self, collection: Collection) -> None:
        require_intervals(collection)

    def _flags(self, recording: Recording, name: str) -> list[Flags]:
        return [flag_ectopic(recording[0])] * len(recording)


def flag_ectopic(x: Floats) -> Flags:
    """Flag the intervals that are missing, or not between two sinus beats."""
    x = in_safe_range(x)[0]
    plausible = x > 0
    if plausible.any():
        # Rounded, a value exactly on a limit falls on the same side of it in every unit.
        usual = float(np.median(x[plausible][:: len(x) // 4096 + 1]))
        x = np.minimum(x / usual, 1e9).round(9)
        plausible &= (x > 1 / _IMPLAUSIBLE) & (x < _IMPLAUSIBLE)
    flags, kept = ~plausible, x[plausible]
    if len(kept) < _FEWEST_BEATS:
        return flags

    # A premature beat and its pause average out, so this holds in bigeminy too.
    pairs = (kept[1:] + kept[:-1]) / 2
    rhythm = median_filter(np.append(pairs[0], pairs), _RHYTHM_BEATS, mode="mirror")
    if len(rhythm) >= _RHYTHM_BEATS:  # the mirror would count an odd beat near an end twice
        half = _RHYTHM_BEATS // 2
        rhythm[:half], rhythm[-half:] = rhythm[half], rhythm[-half - 1]
    flags[plausible] = _premature_or_missed(kept, rhythm)
    nearest = rhythm[np.maximum(plausible.cumsum()[1:] - 1, 0)]
    is_split = (x[1:] + x[:-1] < _SPLIT * nearest) & (x[1:] > 0) & (x[:-1] > 0)
    flags[1:] |= is_split
    flags[:-1] |= is_split
    return flags


def _premature_or_missed(x: Floats, rhythm: Floats) -> Flags:
    flags: Flags = x > _MISSED * rhythm
    # The plain ones come first, so that they do not pass for the rhythm's own variation.
    plain = flags.copy()
    flag_premature(x, rhythm, _LARGEST_SWING * rhythm, plain)
    swings = _SWING_IN_USUAL_CHANGES * _usual_changes(x, rhythm, plain)
    flag_premature(x, rhythm, np.clip(swings, _LEAST_SWING, _LARGEST_SWING) * rhythm, flags)
    return flags


def _usual_changes(x: Floats, rhythm: Floats, flags: Flags) -> Floats:
    """Return the median change between unflagged intervals near each place, as a share."""
    usable = np.append(False, ~flags[1:] & ~flags[:-1])
    changes = (np.abs(np.diff(x, prepend=0)) / rhythm)[usable]
    if len(changes) < _CHANGES_AT_A_TIME // 5:
        return np.ones(len(x))
    n_blocks = max(len(changes) // _CHANGES_AT_A_TIME, 1)
    size = min(len(changes), _CHANGES_AT_A_TIME)
    medians = np.sort(changes[: n_blocks * size].reshape(n_blocks, size))[:, size // 2]
    usual: Floats = medians[np.minimum(usable.cumsum() // size, n_blocks - 1)]
    return usual
