"""MultiscaleFunction."""

from collections.abc import Callable
from typing import Any

from skmse._arrays import Floats
from skmse._measures.function import Function
from skmse._transformers.base import MultiscaleTransformer
from skmse._types import Bands, CoarseGraining, NanPolicy, OnUndefined, Pools, Scales


class MultiscaleFunction(MultiscaleTransformer):
    """Any function of one series, at many scales: the columns ``name_1``, ``name_2``, ...

    The series is standardised once, before coarse graining, so a tolerance inside the function is
    in SDs of the original. With ``nan_policy="skip"`` the function gets NaN at the holes, and must
    deal with them; for one that cannot, use "omit".

    Parameters
    ----------
    function : callable
        Takes a float64 array of at least four samples, and returns a number.
    scales : int or increasing sequence of int, default=20
        The scales; an integer means 1 to that.
    name : str, default=None
        What the columns begin with; by default the function's own name.
    {coarse graining}
    {shared parameters}

    Examples
    --------
    >>> from skmse import MultiscaleFunction
    >>> from skmse.datasets import make_noise
    >>> X = [make_noise(2000, random_state=0)]
    >>> MultiscaleFunction(lambda z: z.std(), 3, name="sd").transform(X).round(2)
    array([[1.  , 0.7 , 0.57]])
    """

    _measure_type = Function

    def __init__(
        self,
        function: Callable[[Floats], Any],
        scales: Scales = 20,
        *,
        name: str | None = None,
        coarse_graining: CoarseGraining = "mean",
        bands: Bands = None,
        pool: Pools = "mean",
        nan_policy: NanPolicy = "raise",
        on_undefined: OnUndefined = "warn",
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        super().__init__(scales, bands, pool, nan_policy, on_undefined, n_jobs, verbose)
        self.function = function
        self.name = name
        self.coarse_graining = coarse_graining
