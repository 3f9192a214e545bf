"""MultiscaleDistributionEntropy."""

from skmse._measures.distribution import DistributionEntropy
from skmse._transformers.base import MultiscaleTransformer
from skmse._types import Bands, CoarseGraining, NanPolicy, OnUndefined, Pools, Scales


class MultiscaleDistributionEntropy(MultiscaleTransformer):
    """Multiscale distribution entropy: the columns ``mdiste_1``, ``mdiste_2``, ...

    The distances between all templates are cut into equal bins, and DistEn = -sum(p ln p) / ln
    n_bins. It needs no tolerance, but reflects the sampling rate of a coarsely sampled series. Time
    grows with the square of the length.

    Parameters
    ----------
    scales : int or increasing sequence of int, default=20
        The scales; an integer means 1 to that.
    m : int, default=2
        The template length.
    n_bins : int, default=512
        The number of bins, from the least distance to the greatest.
    delay : int, default=1
        The distance between the samples of a template.
    {coarse graining}
    {shared parameters}

    References
    ----------
    Li et al. (2015), Med. Biol. Eng. Comput. 53(1), 77.

    Examples
    --------
    >>> from skmse import MultiscaleDistributionEntropy
    >>> from skmse.datasets import make_noise
    >>> X = [make_noise(2000, random_state=0)]
    >>> MultiscaleDistributionEntropy(3).transform(X).round(2)
    array([[0.88, 0.89, 0.91]])
    """

    _measure_type = DistributionEntropy

    def __init__(
        self,
        scales: Scales = 20,
        *,
        m: int = 2,
        n_bins: int = 512,
        delay: int = 1,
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
        self.n_bins = n_bins
        self.delay = delay
        self.coarse_graining = coarse_graining
