"""The one Pipeline from series to features that a recipe stands for."""

from typing import Any

import pandas as pd
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.pipeline import FeatureUnion, Pipeline

from skmse._input.windows import WindowSize
from skmse._transformers.over_windows import OverWindows
from skmse.study._plan import Plan, is_joint
from skmse.study._steps import AsColumns, FirstBeats, OverPeriods, OverWindowsOfTime, Windows

Steps = list[tuple[str, Any]]

CUTTING = ("columns", "first", "windows")
"""The names of the steps that only choose beats. They come first."""


def make_pipeline(plan: Plan, periods: pd.DataFrame | None) -> Pipeline:
    """Cut, clean, measure and sum up, with new copies of the plan's steps."""
    steps: Steps = []
    if len(plan.options.columns) > 1:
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
    inner = Pipeline(measuring)
    aggregate = list(plan.aggregates)
    if size.in_seconds:
        return OverWindowsOfTime(inner, size.length, step=size.step, aggregate=aggregate)
    return OverWindows(inner, int(size.length), step=int(size.step), aggregate=aggregate)


def _cleaning(plan: Plan) -> Steps:
    steps = {name: clone(step) for name, step in plan.steps.items()}
    n_columns = len(plan.options.columns)
    if "correct" in steps and n_columns > 1:
        steps["correct"] = _correct_each_column(steps["correct"], n_columns)
    return list(steps.items())


def _correct_each_column(corrector: Any, n_columns: int) -> ColumnTransformer:
    """Judge the first column, of beats. The others may be respiration, and are only filled."""
    filler = clone(corrector).set_params(max_ratio=None, bounds=None, max_deviation=None)
    branches = [("beats", corrector, [0])]
    branches += [(f"column_{k}", clone(filler), [k]) for k in range(1, n_columns)]
    columns = ColumnTransformer(branches, verbose_feature_names_out=False)
    return columns.set_output(transform="pandas")


def _measures(plan: Plan) -> FeatureUnion | ColumnTransformer:
    measures = [(name, clone(measure)) for name, measure in plan.measures.items()]
    n_columns = len(plan.options.columns)
    if n_columns == 1:
        return FeatureUnion(measures, verbose_feature_names_out=False)
    all_columns = list(range(n_columns))
    branches = [(name, each, all_columns if is_joint(each) else [0]) for name, each in measures]
    return ColumnTransformer(branches, verbose_feature_names_out=False)
