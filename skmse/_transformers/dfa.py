"""DFAFeatures."""

from skmse._measures.dfa import DFA
from skmse._transformers.base import FeatureTransformer
from skmse._types import Bands, NanPolicy, OnUndefined


class DFAFeatures(FeatureTransformer):
    """Detrended fluctuation analysis: the columns ``dfa_alpha1`` and ``dfa_alpha2``.

    The cumulative sum of the series is cut into boxes of n samples, and F(n) is the root mean
    square residual from each box's line. The exponent is the slope of ln F against ln n: about 0.5
    for white noise, 1 for 1/f noise and 1.5 for a random walk.

    Parameters
    ----------
    bands : dict of str to (int, int), default=None
        Ranges of n, ends included. By default ``{"alpha1": (4, 16), "alpha2": (16, 64)}``.
    {policies}

    References
    ----------
    Peng et al. (1995), Chaos 5(1), 82.

    Examples
    --------
    >>> from skmse import DFAFeatures
    >>> from skmse.datasets import make_noise
    >>> DFAFeatures().transform([make_noise(5000, "pink", random_state=0)]).round(2)
    array([[1.03, 0.99]])
    """

    _measure_type = DFA

    def __init__(
        self,
        bands: Bands = None,
        *,
        nan_policy: NanPolicy = "raise",
        on_undefined: OnUndefined = "warn",
    ) -> None:
        self.bands = bands
        self.nan_policy = nan_policy
        self.on_undefined = on_undefined
