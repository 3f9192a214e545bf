"""MultiscalePermutationEntropy."""

from skmse._measures.permutation import PermutationEntropy
from skmse._transformers.base import MultiscaleTransformer
from skmse._types import Bands, CoarseGraining, NanPolicy, OnUndefined, Pools, Scales, Ties


class MultiscalePermutationEntropy(MultiscaleTransformer):
    """Multiscale permutation entropy: the columns ``mpe_1``, ``mpe_2``, ...

    PermEn = -sum(p ln p) over the frequencies p of the rank orders of m samples.

    Parameters
    ----------
    scales : int or increasing sequence of int, default=20
        The scales; an integer means 1 to that.
    m : int, default=3
        The pattern length.
    delay : int, default=1
        The distance between the samples of a pattern.
    weighted : bool, default=False
        Count each window by its variance.
    ties : {"first", "equal"}, default="first"
        Of two equal samples the earlier ranks lower, or they share a rank. Half the windows of a
        128 Hz Holter record hold a tie.
    normalize : bool, default=False
        Divide by the logarithm of the number of possible orders.
    {coarse graining}
    {shared parameters}

    References
    ----------
    Bandt and Pompe (2002), Phys. Rev. Lett. 88(17), 174102.

    Examples
    --------
    >>> from skmse import MultiscalePermutationEntropy
    >>> from skmse.datasets import make_noise
    >>> X = [make_noise(2000, random_state=0)]
    >>> MultiscalePermutationEntropy(3, normalize=True).transform(X).round(2)
    array([[1., 1., 1.]])
    """

    _measure_type = PermutationEntropy

    def __init__(
        self,
        scales: Scales = 20,
        *,
        m: int = 3,
        delay: int = 1,
        weighted: bool = False,
        ties: Ties = "first",
        normalize: bool = False,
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
        self.delay = delay
        self.weighted = weighted
        self.ties = ties
        self.normalize = normalize
        self.coarse_graining = coarse_graining
