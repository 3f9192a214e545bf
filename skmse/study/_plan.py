"""A recipe with its values checked, and the steps, measures and series that it names."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from skmse._checks import (
    check_choices,
    check_flag,
    check_integer,
    check_number,
    is_integer,
    is_number,
)
from skmse._measures.base import Measure, MultiscaleMeasure
from skmse._measures.time_domain import HRV
from skmse._notices import listed, notice_of, refusal
from skmse._transformers.over_windows import AGGREGATES
from skmse._windows import WindowSize, check_window_size
from skmse.io._options import SOURCES, Options, options_for
from skmse.preprocessing import EctopicFilter
from skmse.preprocessing._cleaning import CleaningStep
from skmse.study._design import check_design
from skmse.study._recipe import (
    MEASURES,
    OF_AN_ENTRY,
    STEPS,
    Recipe,
    Settings,
    code_of,
    parameters_of,
)

_DEFAULTS: dict[str, Settings] = {"hrv": {"measures": HRV, "unit": "ms"}}
"""Where a recipe's defaults for a measure differ from those of its class."""

_SECONDS = {"s": 1, "min": 60, "h": 3600}
_HOW_TO_GET = {
    "qt": "{ecg:True} and {qt:True}",
    "pressure": "{pressure} with its column",
    "respiration": "{respiration} with its column",
}


class Branch(NamedTuple):
    """One measure, of one series or of several together."""

    name: str
    transformer: Any
    signals: tuple[int, ...]
    """The positions of its series."""
    is_differenced: bool
    labels: tuple[str, ...]
    """What stands before the names of its columns."""

    @property
    def measure(self) -> Measure:
        """What its transformer computes."""
        measure: Measure = self.transformer._measure_and_columns()[0]
        return measure

    @property
    def is_entropy(self) -> bool:
        """Whether it is not one of the standard measures."""
        return isinstance(self.measure, MultiscaleMeasure)

    @property
    def prefix(self) -> str:
        """The labels as they are written."""
        return "".join(f"{label}__" for label in self.labels)

    @property
    def names(self) -> list[str]:
        """Its columns."""
        return [self.prefix + name for name in self.transformer.get_feature_names_out()]


class Plan:
    """What a study does. Its `recipe` has every default spelt out."""

    def __init__(self, recipe: Recipe) -> None:
        with _within("read"):
            self._check_reading(dict(recipe.read))
        with _within("table"):
            self._check_table(recipe.table)
        with _within("design"):
            self.design = check_design(recipe.design)
        self.steps = {
            code: _estimator(f"steps.{code}", cls, _step_defaults(cls) | recipe.steps[code])
            for code, cls in STEPS.items()
            if code in recipe.steps
        }
        entries = {name: dict(each) for name, each in (recipe.measures or {"mse": {}}).items()}
        self.measures = {name: self._measure(name, each) for name, each in entries.items()}
        self._choose_signals(recipe.read["signals"], entries)
        self.branches = [
            branch for name, entry in entries.items() for branch in self._branches(name, entry)
        ]
        self._check_signals()

        steps = {code: _settings_of(step) for code, step in self.steps.items()}
        for name, entry in entries.items():
            own = {key: entry[key] for key in OF_AN_ENTRY if key in entry}
            entries[name] = own | _settings_of(self.measures[name])
        self.recipe = replace(recipe, steps=steps, measures=entries)
        self.names = self._names(self.branches)
        """The columns of features."""
        self.entropies = self._names([each for each in self.branches if each.is_entropy])
        of_first = [each.measure for each in self.branches if each.signals == (0,)]
        has_filter = any(isinstance(step, EctopicFilter) for step in self.steps.values())
        self.needs_intervals = has_filter or any(each.needs_intervals for each in of_first)
        """Whether anything in it means nothing for another kind of series."""
        self.needs_heart_period = any(each.needs_heart_period for each in of_first)
        """Or for another interval, such as QT."""

    def __getstate__(self) -> Settings:
        return {"recipe": self.recipe}

    def __setstate__(self, state: Settings) -> None:
        vars(self).update(vars(Plan(state["recipe"])))

    @property
    def keys(self) -> list[str]:
        """The columns that tell the rows of one recording apart."""
        keys = ["period"] if self.has_periods else []
        if (self.window or self.has_periods) and not self.aggregates:
            keys.append("start")
        return keys

    @property
    def cleaning(self) -> list[CleaningStep]:
        """The steps that flag beats."""
        return [step for step in self.steps.values() if isinstance(step, CleaningStep)]

    @property
    def fills(self) -> list[str]:
        """What each cleaning step puts in the place of a flagged beat."""
        return [step.fill for step in self.cleaning]

    @property
    def needs_times(self) -> bool:
        """Whether recordings are cut by the clock."""
        return self.has_periods or (self.window is not None and self.window.in_seconds)

    def _names(self, branches: list[Branch]) -> list[str]:
        """Name the columns of features."""
        names = [name for branch in branches for name in branch.names]
        if not self.aggregates:
            return names
        return [f"{aggregate}__{name}" for aggregate in self.aggregates for name in names]

    def _check_reading(self, settings: Settings) -> None:
        """Make the readers' options of the section ``read``."""
        self.has_periods = settings["periods"] is not None
        for name in ("pattern", "subjects", "periods"):
            value = settings.pop(name)
            if not isinstance(value, str | None):
                raise ValueError(f"{name} must be text, got {value!r}.")
        epoch = settings.pop("epoch")
        if epoch is not None and check_number("epoch", epoch) and not self.has_periods:
            raise ValueError("epoch is for a hypnogram, and needs periods.")
        signals = settings.pop("signals")
        if not isinstance(signals, list) or not all(isinstance(each, str) for each in signals):
            raise ValueError(f"signals must be a list of names, got {signals!r}.")
        columns = settings.pop("columns")
        if not isinstance(columns, list):
            raise ValueError(f"columns must be a list, got {columns!r}.")
        self.options = options_for(columns or None, settings)

    def _check_table(self, settings: Settings) -> None:
        """Take the section ``table``, which says what a row is."""
        self.has_quality = check_flag("quality", settings["quality"])
        self.first = None
        if settings["first"] is not None:
            self.first = check_integer("first", settings["first"], 1)
        self.max_rejected = settings["max_rejected"]
        is_a_share = is_number(self.max_rejected) and 0 <= self.max_rejected < 1
        if self.max_rejected is not None and not is_a_share:
            raise ValueError(f"max_rejected must be such as 0.1, got {self.max_rejected!r}.")
        self.window = _window_size(settings["window"], settings["step"])
        self.aggregates: tuple[str, ...] = ()
        if settings["aggregate"] != []:
            self.aggregates = check_choices("aggregate", settings["aggregate"], AGGREGATES)
        if self.aggregates and not (self.window or self.has_periods):
            raise ValueError("aggregate needs a window, or periods.")

    def _measure(self, name: str, entry: Settings) -> Any:
        """Make the transformer of an entry. It skips the holes that reading or cleaning leaves."""
        code = code_of(name, entry)
        holes = {"nan_policy": "skip"} if self.steps or self.options.leaves_holes else {}
        settings = {key: value for key, value in entry.items() if key not in OF_AN_ENTRY}
        defaults = _DEFAULTS.get(code, {}) | holes
        return _estimator(f"measures.{name}", MEASURES[code], defaults | settings)

    def _choose_signals(self, declared: list[str], entries: dict[str, Settings]) -> None:
        """Settle which series are read, and what each is called. The first holds the beats."""
        options = self.options
        if options.derived and not any("signal" in entry for entry in entries.values()):
            self._measure_every_series(entries)
        named = [each for entry in entries.values() for each in _signals_of(entry)]
        if options.has_waves:
            self.signals, self.options = _of_waves(options, [*declared, *named])
            return
        self.signals = declared or [str(each) for each in options.columns if each is not None]
        if not self.signals:
            self.signals = list(dict.fromkeys(["rr", *named]))
        if options.column is None and self.signals != ["rr"]:
            first, *more = self.signals
            self.options = replace(options, column=first, more_columns=tuple(more))
        if len(self.options.columns) != len(self.signals):
            cause = f"The recipe needs the series {listed(self.signals)}."
            raise refusal(cause, "Name a column for each with {column}, in that order.")

    def _measure_every_series(self, entries: dict[str, Settings]) -> None:
        """Give entries that name no signal all those that the waveforms were asked for."""
        signals = [each for each in self.options.series if each in ("rr", *SOURCES)]
        for name, entry in entries.items():
            transformer = self.measures[name]
            measure = transformer._measure_and_columns()[0]
            if 1 not in transformer._series_per_recording:
                entry["signal"] = ["rr", signals[-1]]
            elif not measure.needs_heart_period:
                entry["signal"] = signals

    def _branches(self, name: str, entry: Settings) -> Iterator[Branch]:
        """Yield one for the entry or, if it lists several series to be taken singly, for each."""
        transformer = self.measures[name]
        labels = () if name == code_of(name, entry) else (name,)
        with _within(f"measures.{name}"):
            is_differenced = check_flag("difference", entry.get("difference", False))
            positions = tuple(map(self._position, _signals_of(entry)))
        if is_joint(transformer) or len(positions) < 2:
            unnamed = range(len(self.signals) if is_joint(transformer) else 1)
            yield Branch(name, transformer, positions or tuple(unnamed), is_differenced, labels)
            return
        for k in positions:
            own_labels = (*labels, self.signals[k])
            yield Branch(f"{name}-{k}", transformer, (k,), is_differenced, own_labels)

    def _position(self, signal: str) -> int:
        """Find a series by its name. The first may always be called rr."""
        names = [name.casefold() for name in self.signals]
        if signal.casefold() in names:
            return names.index(signal.casefold())
        if signal == "rr":
            return 0
        raise ValueError(
            f"There is no series {signal!r}, only {listed(self.signals)}. To call the columns by "
            "other names, list those as signals under [read]."
        )

    def _check_signals(self) -> None:
        """Refuse a series that is read for nothing, or a measure or step that does not suit its."""
        used = {0}.union(*(branch.signals for branch in self.branches))
        all_fit = all(
            len(each.signals) in each.transformer._series_per_recording for each in self.branches
        )
        if len(used) < len(self.signals) or not all_fit:
            raise ValueError(
                "xmse takes two columns, such as rr and resp, and mvmse and mvmde two or more; "
                "the others take one. In a recipe, each measure may name its signal."
            )
        for branch in self.branches:
            is_of_the_beats = branch.signals == (0,) and not branch.is_differenced
            if branch.measure.needs_heart_period and not is_of_the_beats:
                raise ValueError(f"measures.{branch.name} needs the intervals between the beats.")
        if self.options.is_on_an_even_grid and self.cleaning:
            raise refusal(
                "On an even grid there are no beats left to be cleaned.",
                "Use {beats:'normal'}, which acts before the resampling, or {pairing:'beats'}.",
            )


def is_joint(measure: Any) -> bool:
    """Tell whether a measure takes several columns together."""
    return 2 in measure._series_per_recording


def _signals_of(entry: Settings) -> list[str]:
    """List the series that an entry names."""
    signals = entry.get("signal", [])
    signals = [signals] if isinstance(signals, str) else signals
    is_names = isinstance(signals, list) and all(isinstance(each, str) for each in signals)
    if not is_names or len(set(signals)) < len(signals):
        raise ValueError(f"signal must be a name, or a list of different ones, got {signals!r}.")
    return list(signals)


def _of_waves(options: Options, named: list[str]) -> tuple[list[str], Options]:
    """Return the series that are needed of some waveforms, and the options that read just those."""
    for name in named:
        if name in SOURCES and name not in options.derived:
            remedy = f"Pass {_HOW_TO_GET[SOURCES[name]]}."
            raise refusal(f"The recipe needs the series {name}.", remedy)
    derived = [name for name in options.derived if name in named]
    for unused in {SOURCES[name] for name in options.derived} - {SOURCES[name] for name in derived}:
        if unused != "pressure" or options.ecg or options.pulse is not None:
            cause = "No measure takes a series that was asked for."
            raise refusal(cause, f"Leave out {{{unused}}}.")
    others = [each for each in options.more_columns if each not in ("rr", *options.derived)]
    more = (*others, *derived)
    first = "rr" if options.lead is None else options.lead
    return ["rr", *map(str, more)], replace(options, column=first, more_columns=more)


def _step_defaults(cls: Any) -> Settings:
    """Return where a recipe's defaults for a step differ from those of its class."""
    return dict(cls._in_recipes.defaults)


def _settings_of(estimator: Any) -> Settings:
    """Return every setting, the defaults too."""
    return {name: getattr(estimator, name) for name in parameters_of(type(estimator))}


@contextmanager
def _within(section: str) -> Iterator[None]:
    """Let a refusal name the section of the recipe."""
    try:
        yield
    except ValueError as error:
        raise notice_of(error).about(section).as_error() from None


def _estimator(section: str, cls: Any, settings: Settings) -> Any:
    """Make a step or a measure, and check its settings."""
    with _within(section):
        seed = settings.get("random_state", 0)
        if not is_integer(seed):
            raise ValueError(
                f"random_state must be an integer, for a table to repeat, got {seed!r}."
            )
        estimator = cls(**settings)
        estimator._check_parameters()
    return estimator


def _window_size(window: Any, step: Any) -> WindowSize | None:
    """Read the settings window and step."""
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
