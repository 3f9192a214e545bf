"""MultiscaleSampleEntropy."""

from skmse._measures.sample import SampleEntropy
from skmse._transformers.base import MultiscaleTransformer
from skmse._types import Bands, CoarseGraining, NanPolicy, OnUndefined, Pools, Scales, Tolerance


class MultiscaleSampleEntropy(MultiscaleTransformer):
    """Multiscale sample entropy: the columns ``mse_1``, ``mse_2``, ...

    At each scale, SampEn = -ln(A / B), where B pairs of templates of m samples lie within
    the tolerance of each other, and A of those pairs still do with one more sample.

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
        `r` times the SD of the original series, `r` times the SD of each coarse-grained
        series, or `r` in the series' own unit.
    {coarse graining}
    {shared parameters}

    References
    ----------
    Richman and Moorman (2000), Am. J. Physiol. Heart Circ. Physiol. 278, H2039.

    Costa et al. (2002), Phys. Rev. Lett. 89, 068102.

    Castiglioni et al. (2017), Entropy 19(11), 590.

    Examples
    --------
    >>> from skmse import MultiscaleSampleEntropy
    >>> from skmse.datasets import make_noise
    >>> X = [make_noise(5000, "white", random_state=0), make_noise(8000, "pink", random_state=0)]
    >>> MultiscaleSampleEntropy([1, 5, 20]).transform(X).round(2)
    array([[2.5 , 1.66, 1.08],
           [1.89, 1.86, 1.77]])
    """

    _measure_type = SampleEntropy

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
