"""RefinedConditionalEntropy."""

from collections.abc import Sequence
from typing import Literal

from skmse._measures.conditional import ConditionalEntropy
from skmse._transformers.base import MultiscaleTransformer
from skmse._types import Bands, Correction, NanPolicy, OnUndefined, Pools, Scales


class RefinedConditionalEntropy(MultiscaleTransformer):
    """Refined multiscale conditional and self entropy: ``rmsce_1``, ..., ``rmsse_1``, ...

    At each scale, the series is cut into equal bins between its minimum and maximum.
    Conditional entropy is the information in a sample that the m before it do not give; self
    entropy is the rest of its Shannon entropy.

    Parameters
    ----------
    scales : int or increasing sequence of int, default=12
        The scales; an integer means 1 to that.
    m : int, default=2
        The number of past samples; the paper's L is m + 1.
    n_bins : int, default=6
        The number of bins.
    correction : {"past", "pattern", None}, default="past"
        Add the Shannon entropy times the share of pasts, or of whole patterns, that occur
        only once; such patterns look predictable merely for lack of data.
    measures : one or more of "conditional", "self", "shannon", default=the first two
        The measures to return, in this order, as ``rmsce``, ``rmsse`` and ``rmshe``.
    coarse_graining : {"butterworth", "mean"}, default="butterworth"
        A low-pass filter and downsampling, or block means.
    {shared parameters}

    References
    ----------
    Porta et al. (1998), Biol. Cybern. 78(1), 71.

    Bari et al. (2015), Entropy 17(11), 7768.

    Examples
    --------
    >>> from skmse import RefinedConditionalEntropy
    >>> from skmse.datasets import make_noise
    >>> x = make_noise(5000, "pink", random_state=0)
    >>> RefinedConditionalEntropy(2).transform([x]).round(2)
    array([[0.91, 1.02, 0.45, 0.47]])
    """

    _measure_type = ConditionalEntropy

    def __init__(
        self,
        scales: Scales = 12,
        *,
        m: int = 2,
        n_bins: int = 6,
        correction: Correction = "past",
        measures: str | Sequence[str] = ("conditional", "self"),
        coarse_graining: Literal["butterworth", "mean"] = "butterworth",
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
        self.correction = correction
        self.measures = measures
        self.coarse_graining = coarse_graining
