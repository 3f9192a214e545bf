"""SDiffQAttributes."""

from collections.abc import Sequence
from typing import Literal

from skmse._checks import Seed
from skmse._measures.q_entropy import QAttributes
from skmse._transformers.base import MultiscaleTransformer
from skmse._types import Bands, NanPolicy, OnUndefined, Pools, Scales, Surrogates


class SDiffQAttributes(MultiscaleTransformer):
    """Multiscale q-attributes: the columns ``sdiff_max_1``, ``q_max_1``, ``q_zero_1``, ...

    SDiff_q = [log_q(A) - log_q(B)] - [log_q(C) - log_q(D)], where A and B are the match
    probabilities of m and m + 1 samples, and C and D their means over shuffled copies. As a
    curve in q it peaks at ``q_max`` with the height ``sdiff_max``, and crosses zero at
    ``q_zero``. By default, a curve with no peak inside `q_range` has no attributes.

    Parameters
    ----------
    scales : int or increasing sequence of int, default=20
        The scales; an integer means 1 to that.
    m : int, default=2
        The template length.
    r : float, default=0.15
        The tolerance, as a share of the SD of the original series.
    surrogates : {"shuffled", "expected"}, default="shuffled"
        "expected" is an approximation, not the paper's method: the limit of infinitely
        many shuffles of a long series. It is much faster and uses no random numbers.
    n_surrogates : int, default=20
        The number of shuffles.
    q_range : (float, float), default=(-2, 2)
        Where the peak and the zero are sought.
    attributes : one or more of "sdiff_max", "q_max", "q_zero", default=all three
        The attributes to return, in this order.
    peak : {"interior", "range"}, default="interior"
        "range" is the paper's wording: the largest value in `q_range`, even at an end of it.
        Differenced and smooth series need that at long scales, but ``q_max`` is then only a bound.
    random_state : int, Generator, RandomState or None, default=0
        Seeds the shuffles. With an integer, a recording gets the same row in every call.
    {shared parameters}

    References
    ----------
    Silva and Murta (2012), Chaos 22, 043105.

    Fazan et al. (2018), Entropy 20(1), 47.

    Examples
    --------
    >>> from skmse import SDiffQAttributes
    >>> from skmse.datasets import make_noise
    >>> SDiffQAttributes(1).transform([make_noise(5000, "pink", random_state=0)]).round(3)
    array([[0.017, 0.49 , 0.666]])
    """

    _measure_type = QAttributes

    def __init__(
        self,
        scales: Scales = 20,
        *,
        m: int = 2,
        r: float = 0.15,
        surrogates: Surrogates = "shuffled",
        n_surrogates: int = 20,
        q_range: tuple[float, float] = (-2, 2),
        attributes: str | Sequence[str] = ("sdiff_max", "q_max", "q_zero"),
        peak: Literal["interior", "range"] = "interior",
        random_state: Seed = 0,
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
        self.surrogates = surrogates
        self.n_surrogates = n_surrogates
        self.q_range = q_range
        self.attributes = attributes
        self.peak = peak
        self.random_state = random_state
