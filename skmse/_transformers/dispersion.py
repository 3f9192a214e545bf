"""MultiscaleDispersionEntropy."""

from skmse._measures.dispersion import DispersionEntropy
from skmse._transformers.base import MultiscaleTransformer
from skmse._types import (
    Bands,
    CoarseGraining,
    FixedOrVarying,
    NanPolicy,
    OnUndefined,
    Pools,
    Scales,
)


class MultiscaleDispersionEntropy(MultiscaleTransformer):
    """Multiscale dispersion entropy: the columns ``mde_1``, ``mde_2``, ...

    The normal CDF maps each sample to one of c classes, and DispEn = -sum(p ln p) over the
    frequencies p of the patterns of m classes.

    Parameters
    ----------
    scales : int or increasing sequence of int, default=20
        The scales; an integer means 1 to that.
    m : int, default=2
        The pattern length.
    c : int, default=6
        The number of classes.
    delay : int, default=1
        The distance between the samples of a pattern.
    mapping : {"fixed", "varying"}, default="fixed"
        Whether the CDF has the mean and SD of the original series or of each coarse one.
    normalize : bool, default=False
        Divide by the largest possible value, ln(c ** m).
    fluctuation : bool, default=False
        Take the patterns of the m - 1 steps between classes instead, as ``mfde_1``, ... Its
        authors use m = 3. The largest value is then (m - 1) ln(2c - 1).
    {coarse graining}
    {shared parameters}

    References
    ----------
    Rostaghi and Azami (2016), IEEE Signal Process. Lett. 23(5), 610.

    Fazan et al. (2018), Entropy 20(1), 47.

    Examples
    --------
    >>> from skmse import MultiscaleDispersionEntropy
    >>> from skmse.datasets import make_noise
    >>> MultiscaleDispersionEntropy(3).transform([make_noise(5000, random_state=0)]).round(2)
    array([[3.58, 3.43, 3.22]])
    """

    _measure_type = DispersionEntropy

    def __init__(
        self,
        scales: Scales = 20,
        *,
        m: int = 2,
        c: int = 6,
        delay: int = 1,
        mapping: FixedOrVarying = "fixed",
        normalize: bool = False,
        fluctuation: bool = False,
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
        self.c = c
        self.delay = delay
        self.mapping = mapping
        self.normalize = normalize
        self.fluctuation = fluctuation
        self.coarse_graining = coarse_graining
