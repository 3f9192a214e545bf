"""MultiscaleFuzzyEntropy."""

from skmse._measures.fuzzy import FuzzyEntropy
from skmse._transformers.base import MultiscaleTransformer
from skmse._types import Bands, CoarseGraining, Membership, NanPolicy, OnUndefined, Pools, Scales


class MultiscaleFuzzyEntropy(MultiscaleTransformer):
    """Multiscale fuzzy entropy: the columns ``mfe_1``, ``mfe_2``, ...

    The series is standardised once. FuzzyEn = ln(phi_m / phi_m+1), where phi is the mean degree to
    which two templates match. It is defined on far shorter series than sample entropy, and does not
    jump with the tolerance. With other than the default `m`, `n` and `remove_mean`, time grows with
    the square of the length.

    Parameters
    ----------
    scales : int or increasing sequence of int, default=20
        The scales; an integer means 1 to that.
    m : int, default=2
        The template length.
    r : float, default=0.15
        The tolerance, in SDs of the original series.
    n : float, default=2
        The power of the distance d: how sharply the membership falls.
    delay : int, default=1
        The distance between the samples of a template.
    membership : {"chen2007", "chen2009"}, default="chen2007"
        ``exp(-d**n / r)``, or ``exp(-(d / r)**n)``.
    remove_mean : bool, default=True
        Subtract each template's own mean, as Chen et al. do.
    {coarse graining}
    {shared parameters}

    References
    ----------
    Chen et al. (2007), IEEE Trans. Neural Syst. Rehabil. Eng. 15(2), 266.

    Examples
    --------
    >>> from skmse import MultiscaleFuzzyEntropy
    >>> from skmse.datasets import make_noise
    >>> X = [make_noise(2000, random_state=0)]
    >>> MultiscaleFuzzyEntropy(3).transform(X).round(2)
    array([[1.51, 1.16, 1.  ]])
    """

    _measure_type = FuzzyEntropy

    def __init__(
        self,
        scales: Scales = 20,
        *,
        m: int = 2,
        r: float = 0.15,
        n: float = 2,
        delay: int = 1,
        membership: Membership = "chen2007",
        remove_mean: bool = True,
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
        self.n = n
        self.delay = delay
        self.membership = membership
        self.remove_mean = remove_mean
        self.coarse_graining = coarse_graining
