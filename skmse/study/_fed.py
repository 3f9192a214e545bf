"""The Pipeline that `Study.pipeline` hands out."""

from typing import Any, Self

import pandas as pd
from sklearn import pipeline

from skmse._engine.sharing import sorting_once
from skmse.study._pipeline import sample_entropies_in


class Pipeline(pipeline.Pipeline):
    """Also takes a whole cohort, as `Study.read` gives it, and picks its series.

    Its settings of sample entropy share their sorts. It keeps scikit-learn's name, by which
    `make_pipeline` calls its step.
    """

    def fit(self, X: Any, y: Any = None, **params: Any) -> Self:
        """Fit every step."""
        with sorting_once(sample_entropies_in(self)):
            super().fit(_series_of(X), y, **params)
        return self

    def transform(self, X: Any, **params: Any) -> Any:
        """Apply every step."""
        with sorting_once(sample_entropies_in(self)):
            return super().transform(_series_of(X), **params)

    def fit_transform(self, X: Any, y: Any = None, **params: Any) -> Any:
        """Fit and apply every step."""
        with sorting_once(sample_entropies_in(self)):
            return super().fit_transform(_series_of(X), y, **params)


def _series_of(X: Any) -> Any:
    """Return the columns that stand before the groups, if there are any."""
    if not isinstance(X, pd.DataFrame) or "group" not in X.columns[1:]:
        return X
    n_series = list(X.columns).index("group")
    return X.iloc[:, 0] if n_series == 1 else X.iloc[:, :n_series]
