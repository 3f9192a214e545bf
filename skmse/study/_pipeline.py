"""The one Pipeline that a recipe stands for, and the steps that only it has."""

from collections.abc import Iterator
from functools import partial
from typing import Any, Self, cast

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.pipeline import FeatureUnion, Pipeline

from skmse import MultiscaleSampleEntropy
from skmse._engine.sharing import Use
from skmse._input.collection import ANY_CHANNELS, Collection
from skmse._measures.sample import SampleEntropy
from skmse._notices import refusal
from skmse._references import Sentence
from skmse._transformers.over_windows import OverWindows, aggregated
from skmse._windows import WindowSize, check_window_size, describe_windows
from skmse.preprocessing import ArtifactCorrector, Differencer, SegmentSelector
from skmse.preprocessing._base import Changed, SeriesTransformer, unpadded
from skmse.preprocessing._windows import windows_and_places
from skmse.study._plan import Branch, Plan

Steps = list[tuple[str, Any]]

CUTTING = ("columns", "first", "windows")
"""The names of the steps that only choose beats. They come first."""


class AsColumns(SeriesTransformer):
    """Give the channels of each recording as a frame of series, in which columns can be chosen."""

    _series_per_recording = ANY_CHANNELS
    _ends_a_branch = True

    def _in_words(self) -> None:
        return None

    def _apply(self, collection: Collection) -> list[Changed]:
        return list(map(Changed, collection.recordings))

    def __sklearn_clone__(self) -> "AsColumns":
        return AsColumns()


class FirstBeats(SegmentSelector):
    """Keep the first beats, and name the recipe's setting if there are too few."""

    def _apply(self, collection: Collection) -> list[Changed]:
        for row in range(len(collection.recordings)):
            length = len(unpadded(collection, row)[0])
            if length < self.n_beats:
                cause = f"{collection.name(row)} has only {length:,} beats."
                raise refusal(cause, f"Lower {{first:{self.n_beats}}}, or leave the recording out.")
        return super()._apply(collection)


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

    def _size(self) -> WindowSize | None:
        """Return None if each period is one window."""
        is_sized = self.periods is None or self.n_beats or self.seconds
        return check_window_size(self.n_beats, self.seconds, self.step) if is_sized else None

    def _in_words(self) -> Sentence:
        return describe_windows(self._size(), self.periods is not None)

    def _apply(self, collection: Collection) -> list[Changed]:
        return []

    def _wrap(self, X: Any, collection: Collection, changed: list[Changed]) -> Any:
        return windows_and_places(X, self._size(), self.periods)[0]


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


def make_pipeline(plan: Plan, periods: Any) -> Pipeline:
    """Cut, clean, measure and sum up, with new copies of the plan's steps."""
    steps: Steps = []
    if not _is_plain(plan):
        steps.append(("columns", AsColumns()))
    if plan.first:
        steps.append(("first", FirstBeats(plan.first)))
    measuring = [*_cleaning(plan), ("measures", _measures(plan))]
    if periods is not None:
        steps.append(("windows", windows_of(plan.window).set_params(periods=periods)))
        if plan.aggregates:
            summing_up = OverPeriods(Pipeline(measuring), aggregate=list(plan.aggregates))
            measuring = [("over_periods", summing_up)]
        return Pipeline(steps + measuring)
    if plan.window and plan.aggregates:
        return Pipeline([*steps, ("over_windows", _over_windows(plan, plan.window, measuring))])
    if plan.window:
        steps.append(("windows", windows_of(plan.window)))
    return Pipeline(steps + measuring)


def windows_of(size: WindowSize | None) -> Windows:
    """Return the step that cuts windows of a size."""
    if size is None:
        return Windows()
    if size.in_seconds:
        return Windows(seconds=size.length, step=size.step)
    return Windows(int(size.length), step=size.step)


def _over_windows(plan: Plan, size: WindowSize, measuring: Steps) -> OverWindows:
    """Wrap the cleaning and the measures, to give one row for all the windows."""
    inner = Pipeline(measuring)
    aggregate = list(plan.aggregates)
    if size.in_seconds:
        return OverWindowsOfTime(inner, size.length, step=size.step, aggregate=aggregate)
    return OverWindows(inner, int(size.length), step=int(size.step), aggregate=aggregate)


def _cleaning(plan: Plan) -> Steps:
    """Return new copies of the steps."""
    steps = {name: clone(step) for name, step in plan.steps.items()}
    n_columns = len(plan.signals)
    for name, step in steps.items():
        if isinstance(step, ArtifactCorrector) and n_columns > 1:
            steps[name] = _correct_each_column(step, n_columns)
    return list(steps.items())


def _correct_each_column(corrector: Any, n_columns: int) -> ColumnTransformer:
    """Judge the first column, of beats. The others may be respiration, and are only filled."""
    filler = clone(corrector).set_params(max_ratio=None, bounds=None, max_deviation=None)
    branches = [("beats", corrector, [0])]
    branches += [(f"column_{k}", clone(filler), [k]) for k in range(1, n_columns)]
    columns = ColumnTransformer(branches, verbose_feature_names_out=False)
    return columns.set_output(transform="pandas")


def _is_plain(plan: Plan) -> bool:
    """Tell a study whose measures all take its one series as it is."""
    is_special = any(branch.labels or branch.is_differenced for branch in plan.branches)
    return len(plan.signals) == 1 and not is_special


def _measures(plan: Plan) -> FeatureUnion | ColumnTransformer:
    """Put the measures side by side, each on its own series."""
    if _is_plain(plan):
        measures = [(branch.name, clone(branch.transformer)) for branch in plan.branches]
        return FeatureUnion(measures, verbose_feature_names_out=False)
    branches = [(each.name, _measure_of(each), list(each.signals)) for each in plan.branches]
    prefixes = {branch.name: branch.prefix for branch in plan.branches}
    return ColumnTransformer(branches, verbose_feature_names_out=partial(_prefixed, prefixes))


def _measure_of(branch: Branch) -> Any:
    """Return a new copy of a branch's measure, with any differencing before it."""
    measure = clone(branch.transformer)
    if branch.is_differenced:
        return Pipeline([("difference", Differencer()), ("measure", measure)])
    return measure


def _prefixed(prefixes: dict[str, str], branch: str, column: str) -> str:
    """Name a column of a branch. Pickles find this here."""
    return prefixes[branch] + column


def sample_entropies_in(step: Any, series: tuple[Any, ...] = ()) -> Iterator[Use]:
    """Find them in a Pipeline as it stands, with the columns and steps that lead to each."""
    if type(step) is MultiscaleSampleEntropy:
        measure, columns = step._measure_and_columns()
        yield Use(cast(SampleEntropy, measure), columns.scales, (*series, step.nan_policy))
    elif isinstance(step, Pipeline):
        for k, (_, part) in enumerate(step.steps):
            yield from sample_entropies_in(part, (*series, *(name for name, _ in step.steps[:k])))
    elif isinstance(step, FeatureUnion):
        for _, part in step.transformer_list:
            yield from sample_entropies_in(part, series)
    elif isinstance(step, ColumnTransformer):
        for _, part, chosen in step.transformers:
            yield from sample_entropies_in(part, (*series, str(chosen)))
    elif isinstance(step, OverWindows):
        yield from sample_entropies_in(step.transformer, series)


def fit_transform_plainly(step: Any, X: Any) -> Any:
    """Do as `fit_transform`, without the bookkeeping of Pipelines and unions.

    That would cost a single recording a tenth of its time.
    """
    if isinstance(step, Pipeline):
        for _, part in step.steps:
            X = fit_transform_plainly(part, X)
        return X
    if isinstance(step, FeatureUnion):
        return np.hstack([fit_transform_plainly(part, X) for _, part in step.transformer_list])
    return step.fit_transform(X)
