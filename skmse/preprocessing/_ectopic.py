"""EctopicFilter."""

from collections.abc import Callable, Sequence

from skmse._arrays import Flags
from skmse._input.collection import Collection
from skmse._input.intervals import require_intervals
from skmse._input.series import Recording
from skmse._types import Fill
from skmse.preprocessing._cleaning import CleaningStep
from skmse.preprocessing._ectopic_rules import flag_ectopic


class EctopicFilter(CleaningStep):
    """Take gaps, missed and extra beats and premature beats out of RR intervals in sinus rhythm.

    Both intervals that touch a premature beat are flagged. The rules are ratios, so they suit
    any unit and species, and they follow how much the rate varies nearby, so that the deep
    breathing of a trained heart passes. They do not suit atrial fibrillation. Of a pair, the first
    series is judged, and the second loses the same beats.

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

    def _flags(
        self, recordings: Sequence[Recording], name: Callable[[int], str]
    ) -> list[list[Flags]]:
        of_beats = flag_ectopic([recording[0] for recording in recordings])
        return [[flags] * len(recordings[0]) for flags in of_beats]
