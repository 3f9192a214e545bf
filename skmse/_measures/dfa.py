"""Detrended fluctuation analysis (Peng et al., 1995)."""

from collections.abc import Mapping, Sequence

import numpy as np

from skmse._arrays import Flags, Floats, Ints
from skmse._checks import check_named_ranges, is_integer
from skmse._kernels.detrend import box_residuals
from skmse._limits import MAX_SCALE
from skmse._measures.base import Measure
from skmse._measures.estimates import Cause, Estimates
from skmse._measures.signal import Signals, bridged

_BANDS = {"alpha1": (4, 16), "alpha2": (16, 64)}
_FEWEST_BOXES = 2
_SMALLEST_BRIDGED = 16
_ROUNDING = 1e-14  # of the variance; the kernel leaves this much where nothing is left


class DFA(Measure):
    """alpha is the slope of ln F(n) against ln n, over every box size n of a band.

    F(n) is the root mean square of what a line leaves of the cumulative sum, in boxes of n samples.
    """

    command = "dfa"
    labels = {"dfa_alpha1": r"DFA $\alpha_1$", "dfa_alpha2": r"DFA $\alpha_2$"}
    source = "Peng et al. 1995"
    distorted_by = ("SD", "changes")
    around_holes = (
        f"In DFA, boxes with a missing beat were left out; for exponents that reach beyond "
        f"{_SMALLEST_BRIDGED} beats, missing beats in boxes of {_SMALLEST_BRIDGED} or more were "
        "interpolated linearly instead."
    )

    def __init__(self, bands: Mapping[str, tuple[int, int]] | None) -> None:
        ranges = check_named_ranges(
            _BANDS if bands is None else bands,
            f"two integers from 3 to {MAX_SCALE:,}",
            lambda n: is_integer(n) and 3 <= n <= MAX_SCALE,
        )
        self.bands = {
            name: np.arange(int(low), int(high) + 1) for name, (low, high) in ranges.items()
        }

    @property
    def names(self) -> Sequence[str]:
        return [f"dfa_{name}" for name in self.bands]

    def profile(self, channels: Sequence[Signals], scales: Ints) -> Estimates:
        (signals,) = channels
        centred = signals.values - signals.mean.repeat(signals.lengths)
        filled = bridged(centred, signals.bounds) if signals.has_holes else centred
        alphas = np.empty((signals.n_series, len(self.bands)))
        too_short = np.zeros(signals.n_series, bool)
        for column, sizes in enumerate(self.bands.values()):
            most_holes = _most_holes(sizes)
            squares, n_boxes = box_residuals(centred, filled, signals.bounds, sizes, most_holes)
            variances = squares / np.maximum(n_boxes * sizes, 1)
            has_boxes: Flags = n_boxes >= _FEWEST_BOXES
            is_defined = has_boxes & (variances > _ROUNDING * signals.sd[:, None] ** 2)
            log_F = np.log(np.where(is_defined, variances, np.nan)) / 2
            alphas[:, column] = _slopes(np.log(sizes), log_F)
            too_short |= ~has_boxes.all(axis=1)
        return Estimates.explained(alphas, np.where(too_short, Cause.TOO_SHORT, Cause.FLAT))


def _most_holes(sizes: Ints) -> Ints:
    """Return how many missing samples a box of each size may have.

    A line across a hole takes much of a small box's fluctuation, and next to none of a large one's.
    Few large boxes have no hole at all.
    """
    is_bridged = (sizes >= _SMALLEST_BRIDGED) & (sizes[-1] > _SMALLEST_BRIDGED)
    return np.where(is_bridged, sizes // 2, 0)


def _slopes(x: Floats, rows: Floats) -> Floats:
    centred = x - x.mean()
    slopes: Floats = (centred * (rows - rows[:, :1])).sum(axis=1) / (centred**2).sum()
    return slopes
