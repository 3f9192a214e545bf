"""From one recording to its rows. This may run in a worker, so nothing is raised or warned of."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skmse._advice import Advice, advice_of
from skmse._arrays import Floats
from skmse._intervals.verdict import Kind, Verdict
from skmse._warnings import collecting
from skmse.io._entries import Entry
from skmse.io._levels import level_of
from skmse.io._series import Reading
from skmse.preprocessing._quality import qualities_of
from skmse.study._details import Details, details_of
from skmse.study._pipeline import CUTTING, make_pipeline
from skmse.study._plan import Plan

_NO_BEATS = (Kind.WAVEFORM, Kind.LIKE_A_WAVEFORM, Kind.OTHER_QUANTITY)


class Outcome(NamedTuple):
    """What became of one recording. It gave no row if there is an `error`."""

    notes: Sequence[Advice] = ()
    error: Advice | None = None
    features: Floats = np.empty((0, 0))
    keys: Sequence[Sequence[Any]] = ()
    """What tells each row from the recording's others, such as the start of its window."""
    quality: Sequence[Sequence[Any]] = ()
    level: float | None = None
    details: Details | None = None


def outcome_of(plan: Plan, has_details: bool, entry: Entry, reading: Reading) -> Outcome:
    """Run the study's Pipeline on a recording."""
    with collecting() as warned:
        try:
            outcome = _measure(plan, has_details, entry, reading)
        except (ValueError, MemoryError) as error:
            outcome = failure(error)
    notes = list(map(advice_of, warned))
    if reading.verdict.kind != Kind.RODENT_OR_RATE:  # the file settles what bare values do not
        notes = [note for note in notes if note.need != "unit"]
    if plan.has_quality and not plan.needs_intervals:
        notes += _doubts(reading.verdict)
    return outcome._replace(notes=_once_each([*reading.notes, *notes], entry))


def failure(error: BaseException) -> Outcome:
    """Return the outcome of a recording that could not be read or measured."""
    cause = getattr(error, "strerror", None) or advice_of(error) or "It does not fit in memory."
    return Outcome(error=advice_of(cause))


def _measure(plan: Plan, has_details: bool, entry: Entry, reading: Reading) -> Outcome:
    _refuse_without_beats(plan, reading)
    if entry.periods is not None and entry.periods.empty:
        raise ValueError("There are no periods for it.")
    pipeline = make_pipeline(plan, entry.periods)
    n_cutting = sum(name in CUTTING for name in pipeline.named_steps)
    X = _as_collection(entry.name, reading.series)
    parts: Any = pipeline[:n_cutting].fit_transform(X) if n_cutting else X
    features = np.asarray(pipeline[n_cutting:].fit_transform(parts), np.float64)

    beats = parts.iloc[:, 0] if parts.ndim == 2 else parts
    rows = _beats_of_each_row(plan, beats)
    quality = []
    if plan.has_quality:
        quality = qualities_of([np.asarray(x) for x in rows], [reading.verdict] * len(rows))
    keys = [rows.index.get_level_values(name).tolist() for name in plan.keys]
    return Outcome(
        features=features,
        keys=list(zip(*keys, strict=True)),
        quality=quality,
        level=level_of(np.asarray(reading.series[0])[: plan.first]),
        details=details_of(plan, reading, beats) if has_details else None,
    )


def _beats_of_each_row(plan: Plan, parts: pd.Series) -> pd.Series:
    if not (plan.has_periods and plan.aggregates):
        return parts
    by_label = parts.groupby("period", sort=False)
    return by_label.apply(lambda windows: np.concatenate(windows.tolist()))


def _refuse_without_beats(plan: Plan, reading: Reading) -> None:
    verdict = reading.verdict
    sums_intervals = plan.needs_times and not reading.has_clock
    if (plan.needs_intervals or sums_intervals) and verdict.kind in _NO_BEATS and verdict.problem:
        raise ValueError(verdict.problem.said_of("It"))


def _doubts(verdict: Verdict) -> list[Advice]:
    is_doubtful = verdict.kind in (Kind.RODENT_OR_RATE, Kind.LIKE_A_WAVEFORM, Kind.WAVEFORM)
    return [verdict.problem.said_of("It")] if is_doubtful and verdict.problem else []


def _as_collection(name: str, series: list[Any]) -> pd.Series | pd.DataFrame:
    index = pd.Index([name], name="record")
    columns = {f"column_{k}": pd.Series([x], index, object) for k, x in enumerate(series)}
    return pd.DataFrame(columns) if len(series) > 1 else columns["column_0"]


def _once_each(notes: list[Advice], entry: Entry) -> list[Advice]:
    """Drop repeats, as several steps can raise the same doubt, and the file's name."""
    first_of: dict[Any, Advice] = {}
    for note in notes:
        first_of.setdefault((note.need or note, note.measure), without_place(note, entry))
    return list(first_of.values())


def without_place(advice: Advice, entry: Entry) -> Advice:
    """Take the path off the front of a message that will stand beside it anyway."""
    cause = advice.cause
    for path in (entry.path.absolute(), entry.path):
        cause = cause.removeprefix(f"{path}, {entry.name}: ").removeprefix(f"{path}: ")
    return advice.with_cause(cause)
