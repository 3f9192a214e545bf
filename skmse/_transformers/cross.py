"""CrossMSE."""

from skmse._measures.sample import CrossSampleEntropy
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


class CrossMSE(MultiscaleTransformer):
    """Cross multiscale entropy of pairs of series: the columns ``xmse_1``, ``xmse_2``, ...

    Both series are standardised, and cross-SampEn = -ln(A / B) counts the matches of every
    template of one with every template of the other. It is low where both series hold the
    same kinds of pattern and continue them alike. It does not measure synchrony: templates are
    compared whenever they occur, so shifting one series in time hardly moves it, but flipping its
    sign can.

    A recording is a pair of equally long series: ``(u, v)``, an array of shape (2, T) or
    (T, 2), or a two-column frame. `X` may also be a frame with two columns of series.

    Parameters
    ----------
    scales : int or increasing sequence of int, default=20
        The scales; an integer means 1 to that.
    m : int, default=2
        The template length.
    r : float, default=0.15
        The tolerance, in SDs.
    delay : int, default=1
        The distance between the samples of a template.
    tolerance : {"varying", "fixed"}, default="varying"
        Whether each coarse-grained series is standardised again.
    {coarse graining}
    {shared parameters}

    References
    ----------
    Richman and Moorman (2000), Am. J. Physiol. Heart Circ. Physiol. 278, H2039.

    Platiša et al. (2020), Entropy 22(9), 1042.

    Examples
    --------
    >>> from skmse import CrossMSE
    >>> from skmse.datasets import make_noise
    >>> u, v = make_noise(1200, "pink", random_state=0), make_noise(1200, random_state=1)
    >>> CrossMSE(3).transform([(u, v)]).round(2)
    array([[2.36, 2.41, 2.56]])
    """

    _measure_type = CrossSampleEntropy
    _series_per_recording = (2,)

    def __init__(
        self,
        scales: Scales = 20,
        *,
        m: int = 2,
        r: float = 0.15,
        delay: int = 1,
        tolerance: FixedOrVarying = "varying",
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
