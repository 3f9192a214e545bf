"""The steps that only a study's Pipeline has. Pickles find them here."""

from typing import Any, Self

import numpy as np
import pandas as pd

from skmse._advice import refusal
from skmse._input.collection import ANY_CHANNELS, Collection
from skmse._input.series import Recording
from skmse._input.windows import WindowSize, check_window_size
from skmse._transformers.over_windows import OverWindows, aggregated
from skmse.preprocessing import SegmentSelector, split_windows
from skmse.preprocessing._base import SeriesTransformer, unpadded, with_times_of


class AsColumns(SeriesTransformer):
    """Give the channels of each recording as a frame of series, in which columns can be chosen."""

    _series_per_recording = ANY_CHANNELS
    _ends_a_branch = True

    def _apply(self, collection: Collection) -> list[Recording]:
        return [
            self._timed(collection, row, each) for row, each in enumerate(collection.recordings)
        ]

    def __sklearn_clone__(self) -> "AsColumns":
        return AsColumns()


class FirstBeats(SegmentSelector):
    """Keep the first beats, with their times, which windows in seconds need."""

    def _apply(self, collection: Collection) -> list[Recording]:
        for row in range(len(collection.recordings)):
            length = len(unpadded(collection, row)[0])
            if length < self.n_beats:
                cause = f"{collection.name(row)} has only {length:,} beats."
                raise refusal(cause, f"Lower {{first:{self.n_beats}}}, or leave the recording out.")
        segments = zip(super()._apply(collection), collection.items, strict=True)
        return [with_times_of(item, segment) for segment, item in segments]


class Windows(SeriesTransformer):
    """Make each window a recording, as `split_windows` does."""

    _series_per_recording = ANY_CHANNELS

    def __init__(
        self,
        n_beats: int | None = None,
        *,
        seconds: float | None = None,
        step: float | None = None,
        periods: Any = None,
    ) -> None:
        self.n_beats = n_beats
        self.seconds = seconds
        self.step = step
        self.periods = periods

    def _apply(self, collection: Collection) -> list[Recording]:
        return collection.recordings

    def _wrap(self, X: Any, collection: Collection, recordings: list[Recording]) -> Any:
        return split_windows(X, **self.get_params())


class OverPeriods(OverWindows):
    """Measure windows that are cut already, and sum up those of each record and period."""

    def __init__(self, transformer: Any, *, aggregate: Any = "median") -> None:
        self.transformer = transformer
        self.aggregate = aggregate

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters. Nothing is learnt."""
        self._try_out(X)
        return self

    def transform(self, X: Any) -> Any:
        """Return a row for each record and label, in the order in which they first come."""
        codes, keys = X.index.droplevel("start").factorize()
        values = self._measure(X)[codes.argsort(kind="stable")]
        table = aggregated(values, np.bincount(codes), self._aggregates())
        index = keys.set_names(["record", "period"])
        return pd.DataFrame(table, index, self.get_feature_names_out())


class OverWindowsOfTime(OverWindows):
    """`OverWindows`, with windows of so many seconds."""

    def __init__(
        self, transformer: Any, seconds: float, *, step: Any = None, aggregate: Any = "median"
    ) -> None:
        self.transformer = transformer
        self.seconds = seconds
        self.step = step
        self.aggregate = aggregate

    def _size(self) -> WindowSize:
        return check_window_size(None, self.seconds, self.step)
