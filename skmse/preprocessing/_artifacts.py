"""ArtifactCorrector."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d

from skmse._arrays import Floats
from skmse._checks import check_interval, check_number, is_number
from skmse._input.collection import Collection
from skmse._input.series import Recording
from skmse._measures.signal import in_safe_range
from skmse._warnings import first_few, warn
from skmse.preprocessing._base import SeriesTransformer

_NEIGHBOURS = 5  # on each side, for the running median and for the spline's range
_STRAY_NEGATIVES = 0.05


class ArtifactCorrector(SeriesTransformer):
    """Replace missing beats, signal gaps and other implausible values by interpolation.

    The replacement is a cubic spline through the kept beats, held within the range of the
    five kept beats on each side; unbounded, it can swing to negative intervals across a
    gap. Lengths and kept beats do not change. Each series of a pair is corrected on its own.

    Parameters
    ----------
    max_ratio : float or None, default=3.0
        Flag values beyond this many times, or this many times less than, the series' median.
        That suits any species and unit, but only series that are positive by nature: use
        None for respiration or differences.
    bounds : (float, float), default=None
        Flag values outside this range, in the series' unit.
    max_deviation : float, default=None
        Flag values that are off the running median of 11 beats by more than this share of
        it. That catches ectopic beats, but at 0.2 it also rewrites much of an atrial
        fibrillation record, where such beats are the signal.
    max_fraction : float, default=0.05
        Warn about recordings in which more than this share is corrected.

    Examples
    --------
    >>> from skmse.preprocessing import ArtifactCorrector
    >>> X = [[800, 810, 9000, 830, 840]]
    >>> ArtifactCorrector(max_fraction=0.5).transform(X)
    [array([800., 810., 820., 830., 840.])]
    >>> ArtifactCorrector().corrected_fraction(X).tolist()
    [0.2]
    """

    def __init__(
        self,
        max_ratio: float | None = 3.0,
        bounds: tuple[float, float] | None = None,
        max_deviation: float | None = None,
        max_fraction: float = 0.05,
    ) -> None:
        self.max_ratio = max_ratio
        self.bounds = bounds
        self.max_deviation = max_deviation
        self.max_fraction = max_fraction

    def corrected_fraction(self, X: Any) -> pd.Series:
        """Return the share of beats that `transform` replaces in each recording.

        Parameters
        ----------
        X : collection of recordings
            The raw recordings, as for `transform`.

        Returns
        -------
        Series of float
            With the index of `X`, if it has one. In a pair, a beat counts if either value does.
        """
        collection = self._checked(X, reset=False)
        fractions = [
            _fraction([self._flag(x, collection.name(row)) for x in recording])
            for row, recording in enumerate(collection.recordings)
        ]
        index = X.index if isinstance(X, pd.Series | pd.DataFrame) else None
        return pd.Series(fractions, index, name="corrected_fraction")

    def _check_parameters(self) -> None:
        if self.max_ratio is not None:
            check_number("max_ratio", self.max_ratio, above=1)
        if self.bounds is not None:
            check_interval("bounds", self.bounds)
        if self.max_deviation is not None:
            check_number("max_deviation", self.max_deviation)
        if not is_number(self.max_fraction) or not 0 <= self.max_fraction <= 1:
            raise ValueError(f"max_fraction must be from 0 to 1, got {self.max_fraction!r}.")

    def _apply(self, collection: Collection) -> list[Recording]:
        corrected, heavy = [], []
        for row, recording in enumerate(collection.recordings):
            name = collection.name(row)
            flags = [self._flag(x, name) for x in recording]
            corrected.append(tuple(map(_interpolate, recording, flags, [name] * len(flags))))
            if (fraction := _fraction(flags)) > self.max_fraction:
                heavy.append(f"{collection.labels[row]!r} ({fraction:.1%})")
        if heavy:
            warn(
                f"More than max_fraction={self.max_fraction!r} of the beats were corrected in "
                f"recording {first_few(heavy)}. So much interpolation lowers entropy; inspect or "
                "exclude such recordings. corrected_fraction(X) gives every share."
            )
        return corrected

    def _flag(self, x: Floats, name: str) -> np.ndarray:
        """Mark the values to be replaced."""
        known = ~np.isnan(x)
        keep = known.copy()
        if self.bounds is not None:
            keep &= (self.bounds[0] <= x) & (x <= self.bounds[1])
        if keep.any() and (self.max_ratio is not None or self.max_deviation is not None):
            _check_positive(x[keep], name)
            # The slack lets a value exactly on a limit be kept in every unit.
            if self.max_ratio is not None:
                median, limit = np.median(x[known]), self.max_ratio * (1 + 1e-9)
                keep &= (median / limit <= x) & (x / limit <= median)
            if self.max_deviation is not None:
                local = median_filter(x[keep], 2 * _NEIGHBOURS + 1, mode="mirror")
                keep[keep] = np.abs(x[keep] - local) <= self.max_deviation * (1 + 1e-9) * local
        return ~keep


def _check_positive(x: Floats, name: str) -> None:
    """Tell a signal around zero from intervals in which a few dropouts are written as 0 or -1."""
    negatives = np.count_nonzero(x < 0)
    if np.median(x) <= 0 or negatives > max(1, _STRAY_NEGATIVES * len(x)):
        raise ValueError(
            f"{name} is not positive by nature ({np.mean(x <= 0):.0%} of it is zero or less), so "
            "ratios to its median mean nothing. Set max_ratio=None and max_deviation=None and "
            "use bounds, or correct the series before differencing or standardising it."
        )


def _fraction(flags: list[np.ndarray]) -> float:
    return float(np.any(flags, axis=0).sum() / max(len(flags[0]), 1))


def _interpolate(x: Floats, flagged: np.ndarray, name: str) -> Floats:
    result = x.copy()
    if not flagged.any():
        return result
    kept, holes = np.flatnonzero(~flagged), np.flatnonzero(flagged)
    if len(kept) < 2:
        raise ValueError(
            f"{name} has {len(kept)} usable beats of {len(x):,}, too few to interpolate. "
            "Check that bounds are in its unit, or leave the recording out."
        )
    values, _, exponent = in_safe_range(x[kept])
    # An even window at i covers kept[i - 5 : i + 5]; the repeat lets i be past the last beat.
    padded, following = np.append(values, values[-1]), np.searchsorted(kept, holes)
    lowest = minimum_filter1d(padded, 2 * _NEIGHBOURS, mode="nearest")[following]
    highest = maximum_filter1d(padded, 2 * _NEIGHBOURS, mode="nearest")[following]
    result[holes] = np.ldexp(np.clip(CubicSpline(kept, values)(holes), lowest, highest), exponent)
    return result
