"""MultiscaleApproximateEntropy."""

from skmse._measures.approximate import ApproximateEntropy
from skmse._transformers.base import MultiscaleTransformer
from skmse._types import Bands, CoarseGraining, NanPolicy, OnUndefined, Pools, Scales, Tolerance


class MultiscaleApproximateEntropy(MultiscaleTransformer):
    """Multiscale approximate entropy: the columns ``mae_1``, ``mae_2``, ...

    ApEn = Phi_m - Phi_m+1, where Phi is the mean log share of the templates within the tolerance of
    each, itself included. That makes it too low on short series, so compare at one length.

    Parameters
    ----------
    scales : int or increasing sequence of int, default=20
        The scales; an integer means 1 to that.
    m : int, default=2
        The template length.
    r : float, default=0.15
        The tolerance, as a share of the SD unless `tolerance` is "absolute".
    delay : int, default=1
        The distance between the samples of a template.
    tolerance : {"fixed", "varying", "absolute"}, default="fixed"
        As for `MultiscaleSampleEntropy`.
    {coarse graining}
    {shared parameters}

    References
    ----------
    Pincus (1991), Proc. Natl. Acad. Sci. USA 88(6), 2297.

    Examples
    --------
    >>> from skmse import MultiscaleApproximateEntropy
    >>> from skmse.datasets import make_noise
    >>> X = [make_noise(2000, random_state=0)]
    >>> MultiscaleApproximateEntropy(3).transform(X).round(2)
    array([[1.86, 1.64, 1.59]])
    """

    _measure_type = ApproximateEntropy

    def __init__(
        self,
        scales: Scales = 20,
        *,
        m: int = 2,
        r: float = 0.15,
        delay: int = 1,
        tolerance: Tolerance = "fixed",
        coarse_graining: CoarseGraining = "mean",
        bands: Bands = None,
        pool: Pools = "mean",
        nan_policy: NanPolicy = "raise",
        on_undefined: OnUndefined = "warn",
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        super().__init__(scales, bands, pool, nan_policy, on_undefined, n_jobs, verbose)
        self.m = m
        self.r = r
        self.delay = delay
        self.tolerance = tolerance
        self.coarse_graining = coarse_graining
