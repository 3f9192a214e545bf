"""What every multiscale transformer does; a subclass only names its measure."""

from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np
from sklearn.utils import Tags

from skmse._arrays import Floats
from skmse._checks import is_integer
from skmse._engine.evaluate import check_policies, evaluate, screen
from skmse._engine.parallel import check_n_jobs
from skmse._input.collection import RecordingTransformer
from skmse._measures.base import Measure
from skmse._transformers.columns import Bands, Columns, Pools, Scales

_SHARED_PARAMETERS = """\
bands : dict of str to (int, int), default=None
    Ranges of scales, ends included, such as ``{"short": (1, 5)}``. If given, the
    output is the pooled columns alone, and other scales are not computed.
pool : {"mean", "sum", "slope"} or several of them, default="mean"
    How a band is pooled. The sum is the complexity index; the slope is by least
    squares against scale. A band with an undefined scale is undefined.
nan_policy : {"raise", "omit", "propagate"}, default="raise"
    For a recording with missing samples: refuse it, drop them, or give a row of NaN.
on_undefined : {"warn", "ignore", "raise"}, default="warn"
    What to do about values that cannot be estimated, which are NaN.
n_jobs : int, default=None
    The number of threads, or of workers under ``joblib.parallel_config``.
verbose : bool, default=False
    Show progress and the time left."""


class MultiscaleTransformer(RecordingTransformer, ABC):
    """Turn recordings into a table of one measure at many scales."""

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if cls.__doc__:
            before, marker, after = cls.__doc__.partition("{shared parameters}")
            indent = "\n" + before.rpartition("\n")[2]
            cls.__doc__ = before + (marker and _SHARED_PARAMETERS.replace("\n", indent)) + after

    def __init__(
        self,
        scales: Scales,
        bands: Bands,
        pool: Pools,
        nan_policy: str,
        on_undefined: str,
        n_jobs: int | None,
        verbose: bool,
    ) -> None:
        self.scales = scales
        self.bands = bands
        self.pool = pool
        self.nan_policy = nan_policy
        self.on_undefined = on_undefined
        self.n_jobs = n_jobs
        self.verbose = verbose

    @abstractmethod
    def _measure(self) -> Measure:
        """Make the measure, which checks its own parameters."""

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and `X`. Nothing is learnt, so `transform` works without this.

        Parameters
        ----------
        X : collection of recordings
            As for `transform`.
        y : ignored

        Returns
        -------
        self
        """
        measure, _ = self._checked()
        collection = self._collect(X, reset=True)
        screen(measure, collection.recordings, collection.name, self.nan_policy)
        return self

    def transform(self, X: Any) -> Floats:
        """Compute the features. A row depends on its own recording alone.

        Parameters
        ----------
        X : collection of recordings
            A list, tuple, object array or Series of series of any lengths, a frame with one
            column of them, or a matrix with a series in each row. `CrossMSE` takes pairs.

        Returns
        -------
        ndarray of shape (n_recordings, n_features)
            The columns of `get_feature_names_out`, with NaN where a value is undefined.
        """
        measure, columns = self._checked()
        collection = self._collect(X, reset=False)
        values = evaluate(
            measure,
            screen(measure, collection.recordings, collection.name, self.nan_policy),
            columns.scales,
            collection.name,
            self.on_undefined,
            n_jobs=self.n_jobs,
            progress_title=type(self).__name__ if self.verbose else None,
            is_one_column=collection.is_one_column,
        )
        return columns.table(values)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns, from the parameters alone.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Only checked against what `fit` saw.

        Returns
        -------
        ndarray of str objects
        """
        self._check_input_features(input_features)
        measure, columns = self._checked()
        return np.array(columns.names(measure.names), dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.nan_policy != "raise"
        return tags

    def _checked(self) -> tuple[Measure, Columns]:
        check_policies(self.nan_policy, self.on_undefined)
        check_n_jobs(self.n_jobs)
        is_level = is_integer(self.verbose) and self.verbose >= 0
        if not is_level and not isinstance(self.verbose, bool | np.bool_):
            raise ValueError(f"verbose must be True or False, got {self.verbose!r}.")
        return self._measure(), Columns(self.scales, self.bands, self.pool)
