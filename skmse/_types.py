"""The types of the public arguments, so that a type checker catches a misspelt choice."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Integers = Sequence[int] | NDArray[np.integer[Any]]
Scales = int | np.integer[Any] | Integers
Bands = Mapping[str, Sequence[int]] | None
Pool = Literal["mean", "sum", "slope"]
# A list of names in a variable is a list of str to a type checker, so those must pass.
Pools = Pool | list[str] | list[Pool] | tuple[str, ...]

NanPolicy = Literal["raise", "skip", "omit", "propagate"]
OnUndefined = Literal["warn", "ignore", "raise"]
Tolerance = Literal["fixed", "varying", "absolute"]
FixedOrVarying = Literal["fixed", "varying"]
OneCoarseSeries = Literal["mean", "moving_average", "butterworth", "sd", "variance"]
SeveralCoarseSeries = Literal["two_sided", "composite", "refined_composite", "time_shift"]
CoarseGraining = OneCoarseSeries | SeveralCoarseSeries
Membership = Literal["chen2007", "chen2009"]
Ties = Literal["first", "equal"]
Correction = Literal["past", "pattern"] | None
Surrogates = Literal["shuffled", "expected"]
Fill = Literal["drop", "nan", "spline"]
