"""TimeDomainFeatures."""

import math
import sys
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from sklearn.utils import Tags

from skmse._arrays import Floats
from skmse._checks import check_choices
from skmse._engine.evaluate import check_policies
from skmse._engine.report import report_too_short
from skmse._input.collection import Collection, RecordingTransformer
from skmse._input.series import Recording, apply_nan_policy
from skmse._measures.signal import in_safe_range

# Each formula, the power of the series' unit that it carries, and the samples that it needs.
_FORMULAS: dict[str, tuple[Callable[[Floats], Any], int, int]] = {
    "mean": (np.mean, 1, 1),
    "variance": (lambda x: np.var(x - x[0], ddof=1), 2, 2),
    "sd": (lambda x: np.std(x - x[0], ddof=1), 1, 2),
    "rmssd": (lambda x: np.sqrt(np.mean(np.diff(x) ** 2)), 1, 2),
}


class TimeDomainFeatures(RecordingTransformer):
    """Mean and spread of each recording: the baseline that entropy has to beat.

    Unlike the entropies, these are in the unit of the series.

    Parameters
    ----------
    measures : one or more of "mean", "variance", "sd", "rmssd", default=the first two
        The columns, in this order. Variance and SD have ddof=1; RMSSD is the root mean
        square of the successive differences.
    nan_policy : {"raise", "omit", "propagate"}, default="raise"
        For a recording with missing samples: refuse it, drop them, or give a row of NaN.
    on_undefined : {"warn", "ignore", "raise"}, default="warn"
        What to do about a recording too short for a value, which is then NaN.

    Examples
    --------
    >>> from skmse import TimeDomainFeatures
    >>> TimeDomainFeatures().transform([[790, 800, 810]])
    array([[800., 100.]])
    """

    def __init__(
        self,
        measures: str | Sequence[str] = ("mean", "variance"),
        *,
        nan_policy: str = "raise",
        on_undefined: str = "warn",
    ) -> None:
        self.measures = measures
        self.nan_policy = nan_policy
        self.on_undefined = on_undefined

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and `X`. Nothing is learnt, so `transform` works without this."""
        self._checked()
        self._screen(self._collect(X, reset=True))
        return self

    def transform(self, X: Any) -> Floats:
        """Compute a row for each recording of `X`, which is as for the entropy transformers."""
        measures, collection = self._checked(), self._collect(X, reset=False)
        values = np.full((len(collection.recordings), len(measures)), np.nan)
        short = []
        for row, recording in enumerate(self._screen(collection)):
            if recording is not None:
                values[row] = [_compute(recording[0], m, collection.name(row)) for m in measures]
                if np.isnan(values[row]).any():
                    short.append(collection.name(row))
        report_too_short(short, self.on_undefined, collection.is_one_column)
        return values

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns, from the parameters alone."""
        self._check_input_features(input_features)
        return np.array(self._checked(), dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.nan_policy != "raise"
        return tags

    def _checked(self) -> tuple[str, ...]:
        check_policies(self.nan_policy, self.on_undefined)
        return check_choices("measures", self.measures, tuple(_FORMULAS))

    def _screen(self, collection: Collection) -> list[Recording | None]:
        return [
            apply_nan_policy(recording, collection.name(row), self.nan_policy)
            for row, recording in enumerate(collection.recordings)
        ]


def _compute(x: Floats, measure: str, name: str) -> float:
    formula, power, min_length = _FORMULAS[measure]
    if len(x) < min_length:
        return math.nan
    scaled, _, exponent = in_safe_range(x)
    value = float(formula(scaled))
    size = math.frexp(value)[1] + power * exponent
    if value and not sys.float_info.min_exp <= size <= sys.float_info.max_exp:
        raise ValueError(f"{name} has a {measure} near 2**{size}, beyond float64. Change its unit.")
    return math.ldexp(value, power * exponent)
