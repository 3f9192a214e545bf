"""A user's own function of one series, at each scale."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._measures.base import MultiscaleMeasure
from skmse._measures.coarse import CoarseSeries
from skmse._measures.estimates import Cause, Estimates, RecordingError
from skmse._measures.grainings import RefinedComposite, methods_except
from skmse._measures.signal import Signals, prepare

_FEWEST_SAMPLES = 4


class Function(MultiscaleMeasure):
    """Any function from a standardised series to a number."""

    holds_gil = True
    methods = methods_except(RefinedComposite)

    def __init__(
        self, function: Callable[[Floats], Any], name: str | None, coarse_graining: str
    ) -> None:
        if not callable(function):
            raise ValueError(f"function must take a series and return a number, got {function!r}.")
        if name is None:
            name = getattr(getattr(function, "func", function), "__name__", "")
            name = name if name.isidentifier() else "function"
        if not isinstance(name, str) or not name:
            raise ValueError(f"name must be text or None, got {name!r}.")
        self.function = function
        self.name = name
        super().__init__(coarse_graining)

    @property
    def names(self) -> Sequence[str]:
        return [self.name]

    def profile(self, channels: Sequence[Signals], scales: Ints) -> Estimates:
        (signals,) = channels
        sds = np.where(signals.sd > 0, signals.sd, 1)
        z = [
            (signals.series(row) - signals.mean[row]) / sds[row] for row in range(signals.n_series)
        ]
        return super().profile([prepare(z)], scales)

    def of_coarse(self, *channels: CoarseSeries) -> Estimates:
        (coarse,) = channels
        too_short = coarse.n_whole(1, coarse.oversampling) < _FEWEST_SAMPLES
        values = np.zeros(len(coarse))
        for k in np.flatnonzero(~too_short).tolist():
            values[k] = self._call(coarse, k)
        estimates = Estimates.of(values).unless(~np.isfinite(values), Cause.NOT_FINITE)
        return estimates.unless(too_short, Cause.TOO_SHORT)

    def _call(self, coarse: CoarseSeries, k: int) -> float:
        row = int(coarse.rows[k])
        place = f"at scale {coarse.scales[k]}"
        try:
            result = self.function(coarse.series(k).copy())
        except Exception as error:
            problem = f"{type(error).__name__}: {error}"
            raise RecordingError(row, f"{place} made {self.name} fail with {problem}") from error
        is_one = not isinstance(result, tuple | list) and np.size(result) == 1
        if not is_one or np.asarray(result).dtype.kind not in "biuf":
            raise RecordingError(
                row,
                f"{place} made {self.name} return {result!r:.80}, which is not one number. Wrap "
                "it in a function that picks one.",
            )
        return float(np.asarray(result).item())
