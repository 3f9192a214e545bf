"""A recipe with its values checked, and the steps and measures that it names."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from skmse._checks import check_choices, check_flag, check_integer, is_integer
from skmse._input.windows import WindowSize, check_window_size
from skmse._transformers.over_windows import AGGREGATES
from skmse.io._options import options_for
from skmse.study._recipe import MEASURES, PRESETS, STEPS, Recipe, Settings, parameters_of

_SECONDS = {"s": 1, "min": 60, "h": 3600}


class Plan:
    """What a study does. Its `recipe` has every default spelt out."""

    def __init__(self, recipe: Recipe) -> None:
        with _within("read"):
            self._check_reading(dict(recipe.read))
        with _within("table"):
            self._check_table(recipe.table)
        self.steps = {
            name: _estimator(f"steps.{name}", cls, PRESETS.get(name, {}) | recipe.steps[name])
            for name, cls in STEPS.items()
            if name in recipe.steps
        }
        defaults = {"nan_policy": "skip"} if self.steps or self.options.leaves_holes else {}
        self.measures = {
            name: _estimator(
                f"measures.{name}", MEASURES[name], PRESETS.get(name, {}) | defaults | settings
            )
            for name, settings in (recipe.measures or {"mse": {}}).items()
        }
        self._check_columns()
        self.recipe = replace(
            recipe, steps=_spelt_out(self.steps), measures=_spelt_out(self.measures)
        )

    @property
    def names(self) -> list[str]:
        """The columns of features."""
        names = [name for each in self.measures.values() for name in each.get_feature_names_out()]
        if not self.aggregates:
            return names
        return [f"{aggregate}__{name}" for aggregate in self.aggregates for name in names]

    @property
    def keys(self) -> list[str]:
        """The columns that tell the rows of one recording apart."""
        keys = ["period"] if self.has_periods else []
        if (self.window or self.has_periods) and not self.aggregates:
            keys.append("start")
        return keys

    @property
    def needs_times(self) -> bool:
        """Whether recordings are cut by the clock."""
        return self.has_periods or (self.window is not None and self.window.in_seconds)

    @property
    def needs_intervals(self) -> bool:
        """Whether anything in it means nothing for another kind of series."""
        measures = [transformer._checked()[0] for transformer in self.measures.values()]
        return "ectopic" in self.steps or any(measure.needs_intervals for measure in measures)

    def _check_reading(self, settings: Settings) -> None:
        self.has_periods = settings["periods"] is not None
        for name in ("pattern", "subjects", "periods"):
            value = settings.pop(name)
            if not isinstance(value, str | None):
                raise ValueError(f"{name} must be text, got {value!r}.")
        columns = settings.pop("columns")
        if not isinstance(columns, list):
            raise ValueError(f"columns must be a list, got {columns!r}.")
        self.options = options_for(columns or None, settings)

    def _check_table(self, settings: Settings) -> None:
        self.has_quality = check_flag("quality", settings["quality"])
        self.first = None
        if settings["first"] is not None:
            self.first = check_integer("first", settings["first"], 1)
        self.window = _window_size(settings["window"], settings["step"])
        self.aggregates: tuple[str, ...] = ()
        if settings["aggregate"] != []:
            self.aggregates = check_choices("aggregate", settings["aggregate"], AGGREGATES)
        if self.aggregates and not (self.window or self.has_periods):
            raise ValueError("aggregate needs a window, or periods.")

    def _check_columns(self) -> None:
        n_columns = len(self.options.columns)
        joint = list(filter(is_joint, self.measures.values()))
        all_fit = all(n_columns in measure._series_per_recording for measure in joint)
        if bool(joint) != (n_columns > 1) or not all_fit:
            raise ValueError(
                "xmse takes two columns, such as rr and resp, and mvmse and mvmde two or more; "
                "the others take one."
            )


def is_joint(measure: Any) -> bool:
    """Tell whether a measure takes several columns together."""
    return 2 in measure._series_per_recording


@contextmanager
def _within(section: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{section}: {error}") from None


def _estimator(section: str, cls: Any, settings: Settings) -> Any:
    with _within(section):
        seed = settings.get("random_state", 0)
        if not is_integer(seed):
            raise ValueError(
                f"random_state must be an integer, for a table to repeat, got {seed!r}."
            )
        estimator = cls(**settings)
        estimator._check_parameters()
    return estimator


def _spelt_out(estimators: dict[str, Any]) -> dict[str, Settings]:
    return {
        key: {name: getattr(estimator, name) for name in parameters_of(type(estimator))}
        for key, estimator in estimators.items()
    }


def _window_size(window: Any, step: Any) -> WindowSize | None:
    if window is None:
        if step is not None:
            raise ValueError("step needs a window.")
        return None
    length, in_seconds = _length("window", window)
    apart, is_step_in_seconds = _length("step", window if step is None else step)
    if is_step_in_seconds != in_seconds:
        raise ValueError(
            f"window and step must both be beats, or both times, got {window!r} and {step!r}."
        )
    if in_seconds:
        return check_window_size(None, length, apart)
    return check_window_size(length, None, apart)


def _length(name: str, value: Any) -> tuple[float, bool]:
    """Read a number of beats, or a time; and tell whether it is a time."""
    if is_integer(value) and value > 0:
        return value, False
    time = re.fullmatch(r"(\d+\.?\d*) ?(s|min|h)", value) if isinstance(value, str) else None
    if time is None or float(time[1]) == 0:
        raise ValueError(
            f"{name} must be a number of beats, or a time such as 300s, got {value!r}."
        )
    return float(time[1]) * _SECONDS[time[2]], True
