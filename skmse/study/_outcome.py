"""From one recording to its rows. This may run in a worker, so nothing is raised or warned of."""

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone

from skmse._arrays import Floats, Ints
from skmse._clock import Clock
from skmse._engine.sharing import sorting_once
from skmse._input.missing import without_padding
from skmse._input.series import Recording
from skmse._intervals.verdict import PER_SECOND, Kind, Verdict
from skmse._notices import Notice, collecting, first_of_each_kind, notice_of
from skmse._windows import Windows
from skmse.io._cohort import Entry, level_of
from skmse.io._read import Reading
from skmse.preprocessing._ectopic import flag_ectopic, remembering_flags
from skmse.preprocessing._quality import LostTime, quality_of
from skmse.preprocessing._windows import windows_and_places
from skmse.study._pipeline import (
    CUTTING,
    fit_transform_plainly,
    make_pipeline,
    sample_entropies_in,
    windows_of,
)
from skmse.study._plan import Plan
from skmse.study._report.sketch import Sketch, sketch
from skmse.study._report.strips import source_of, strips_of

_NO_BEATS = (Kind.WAVEFORM, Kind.LIKE_A_WAVEFORM, Kind.OTHER_QUANTITY)


class Details(NamedTuple):
    """The beats are those that were analysed, so overlapping windows count theirs again."""

    n_beats: int
    n_missing: int
    """Holes as it was read: empty cells, dropouts, and beats not labelled normal."""
    n_flagged: int
    """Other beats, which the cleaning took out or replaced."""
    has_clock: bool
    is_on_a_grid: bool
    unit: str | None
    """Either "s" or "ms", if the series is surely one of intervals."""
    sketch: Sketch
    row_seconds: Floats | None
    """When each of its windows or periods begins, if it has a row for each."""
    qt_noise: float = np.nan
    """As a share of the T wave's height."""

    @property
    def share_removed(self) -> float:
        """The share of the beats that were not measured as they are."""
        return (self.n_missing + self.n_flagged) / max(self.n_beats, 1)


class Outcome(NamedTuple):
    """What became of one recording. It gave no row if there is an `error`."""

    notices: Sequence[Notice] = ()
    error: Notice | None = None
    features: Floats = np.empty((0, 0))
    keys: Sequence[Sequence[Any]] = ()
    """What tells each row from the recording's others, such as the start of its window."""
    quality: Sequence[Sequence[Any]] = ()
    level: float | None = None
    details: Details | None = None
    n_left_out: int = 0
    """The rows that lost too many of their beats. If all did, that is the `error`."""


def outcome_of(plan: Plan, has_details: bool, entry: Entry, reading: Reading) -> Outcome:
    """Run the study's Pipeline on a recording."""
    with collecting() as warned, remembering_flags():
        try:
            outcome = _measure(plan, has_details, entry, reading)
        except (ValueError, MemoryError) as error:
            outcome = failure(error)
    notices = warned
    if reading.verdict.kind != Kind.RODENT_OR_RATE:  # the file settles what bare values do not
        notices = [note for note in notices if note.kind != "unit"]
    if plan.has_quality and not plan.needs_intervals:
        notices += _doubts(reading.verdict)
    return outcome._replace(notices=first_of_each_kind([*reading.notices, *notices]))


def failure(error: BaseException) -> Outcome:
    """Return the outcome of a recording that could not be read or measured."""
    if isinstance(error, MemoryError):
        return Outcome(error=Notice("refusal", "It does not fit in memory."))
    if isinstance(error, OSError) and error.strerror:
        return Outcome(error=Notice("refusal", error.strerror))
    return Outcome(error=notice_of(error).about(""))  # it will stand beside its file anyway


def _measure(plan: Plan, has_details: bool, entry: Entry, reading: Reading) -> Outcome:
    """Cut, clean and measure one recording."""
    _refuse_without_beats(plan, reading)
    if entry.periods is not None and not entry.periods.rows:
        raise ValueError("There are no periods for it.")
    pipeline = make_pipeline(plan, entry.periods)
    parts: Any = _as_collection(entry.name, reading.series)
    windows = None
    n_cutting = sum(name in CUTTING for name in pipeline.named_steps)
    for name, step in pipeline.steps[:n_cutting]:
        if name == "windows":
            parts, (windows,) = windows_and_places(parts, plan.window, entry.periods)
        else:
            parts = step.fit_transform(parts)
    with sorting_once(sample_entropies_in(pipeline)):
        features = np.asarray(fit_transform_plainly(pipeline[n_cutting:], parts), np.float64)

    as_read = tuple(np.asarray(x)[: plan.first] for x in reading.series)
    clock = Clock.of(reading.series[0]) if plan.needs_times else reading.clock
    lost = LostTime(clock and clock.first(plan.first), as_read[0], reading.verdict)
    beats = parts.iloc[:, 0] if parts.ndim == 2 else parts
    keys = {name: beats.index.get_level_values(name) for name in plan.keys}
    outcome = Outcome(
        features=features,
        keys=_keys_of_rows(plan, keys),
        quality=_qualities(plan, as_read, reading, lost, windows) if plan.has_quality else [],
        level=level_of(as_read[0]),
    )
    if not has_details and plan.max_rejected is None:
        return outcome
    counts = _count_beats(plan, beats)
    n_beats, n_missing, n_flagged = counts.T
    shares = (n_missing + n_flagged) / n_beats.clip(1)
    is_kept = shares <= (1 if plan.max_rejected is None else plan.max_rejected)
    if not is_kept.any():
        cause = f"It was left out, as {shares.min():.1%} of its beats are missing or rejected."
        return Outcome(error=Notice("left out", cause), n_left_out=len(is_kept))
    details = None
    if has_details:
        starts = keys["start"][is_kept] if "start" in plan.keys else None
        details = details_of(plan, reading, as_read, lost, counts[is_kept], starts, windows)
    return outcome._replace(
        features=features[is_kept],
        keys=list(compress(outcome.keys, is_kept)),
        quality=list(compress(outcome.quality, is_kept)),
        details=details,
        n_left_out=int((~is_kept).sum()),
    )


def _keys_of_rows(plan: Plan, keys: dict[str, pd.Index]) -> list[tuple[Any, ...]]:
    """List what tells each row from the others, given the keys of each window."""
    rows = zip(*(each.tolist() for each in keys.values()), strict=True)
    return list(dict.fromkeys(rows) if plan.aggregates else rows)


def _qualities(
    plan: Plan, as_read: Recording, reading: Reading, lost: LostTime, windows: Windows | None
) -> Sequence[Sequence[float]]:
    """Describe the beats of each row: the recording, a window, or all the windows of a period."""
    noise = _noise_of_qt(reading)[: plan.first]
    parts = [as_read]
    noises = [noise]
    shares = [lost.share()]
    if windows is not None:
        seconds = windows.seconds
        if seconds is None:
            seconds = lost.stretches_of(windows.firsts, windows.ends)
        rows: dict[Any, list[int]] = {}
        for k in range(len(seconds)):
            rows.setdefault(windows.periods[k] if plan.aggregates else k, []).append(k)
        cuts = list(map(slice, windows.firsts, windows.ends))
        parts = [
            tuple(np.concatenate([x[cuts[k]] for k in row]) for x in as_read)
            for row in rows.values()
        ]
        noises = [np.concatenate([noise[cuts[k]] for k in row]) for row in rows.values()]
        shares = [lost.share(seconds[row]) for row in rows.values()]
    flags = flag_ectopic([without_padding(part[0]) for part in parts])
    qualities = [
        quality_of(part, reading.verdict, own, share, lost.counts_holes)
        for part, own, share in zip(parts, flags, shares, strict=True)
    ]
    if not plan.options.qt:
        return qualities
    return [(*each, _median(own)) for each, own in zip(qualities, noises, strict=True)]


def _noise_of_qt(reading: Reading) -> Floats:
    """Return the noise in each beat's T wave, or nothing if QT was not measured."""
    return reading.waves.series.get("qt_noise", np.empty(0)) if reading.waves else np.empty(0)


def _median(values: Floats) -> float:
    """Return the median of what is known, or NaN."""
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def _refuse_without_beats(plan: Plan, reading: Reading) -> None:
    """Refuse a series that is not what the study needs, by what its file showed."""
    verdict = reading.verdict
    sums_intervals = plan.needs_times and reading.clock is None
    if (plan.needs_intervals or sums_intervals) and verdict.kind in _NO_BEATS and verdict.problem:
        raise verdict.problem.said_of("It").as_error()
    is_a_part = verdict.kind == Kind.PART_OF_A_BEAT
    if (plan.needs_heart_period or sums_intervals) and is_a_part and verdict.problem:
        raise verdict.problem.said_of("It").as_error()


def _doubts(verdict: Verdict) -> list[Notice]:
    """Doubt the quality columns of a series that may hold no intervals."""
    is_doubtful = verdict.kind in (Kind.RODENT_OR_RATE, Kind.LIKE_A_WAVEFORM, Kind.WAVEFORM)
    return [verdict.problem.said_of("It")] if is_doubtful and verdict.problem else []


def _as_collection(name: str, series: list[Any]) -> pd.Series | pd.DataFrame:
    """Wrap one recording as the Pipeline takes a cohort."""
    index = pd.Index([name], name="record")
    columns = {f"column_{k}": pd.Series([x], index, object) for k, x in enumerate(series)}
    return pd.DataFrame(columns) if len(series) > 1 else columns["column_0"]


def details_of(
    plan: Plan,
    reading: Reading,
    recording: Recording,
    lost: LostTime,
    counts: Ints,
    starts: pd.Index | None,
    windows: Windows | None,
) -> Details:
    """Sum up and sketch. `counts` and any `starts` are those of its rows."""
    as_read = without_padding(recording[0])
    unit = _unit(plan, reading)
    seconds = _seconds(as_read, reading.clock, unit)
    row_seconds = None if starts is None else _row_seconds(starts, reading, seconds)
    (flags,) = flag_ectopic([as_read])
    quality = quality_of(recording, reading.verdict, flags, lost.share(), lost.counts_holes)
    flags &= reading.verdict.has_beats
    drawings = sketch(as_read, quality, flags, seconds, unit, windows if plan.has_periods else None)
    if reading.waves is not None:
        flagged = flags & ~np.isnan(as_read) & (not plan.options.is_on_an_even_grid)
        drawings = drawings._replace(
            without_beats=lost.share(),
            source=source_of(reading.waves, lost.share()),
            strips=strips_of(reading.waves, flagged),
        )
    n_beats, n_missing, n_flagged = counts.sum(axis=0).tolist()
    return Details(
        n_beats=n_beats,
        n_missing=n_missing,
        n_flagged=n_flagged,
        has_clock=reading.clock is not None,
        is_on_a_grid=drawings.quality["resolution"] > 0,
        unit=unit,
        sketch=drawings,
        row_seconds=row_seconds,
        qt_noise=_median(_noise_of_qt(reading)[: plan.first]),
    )


def _unit(plan: Plan, reading: Reading) -> str | None:
    """Return "s" or "ms", if the series is surely one of intervals."""
    verdict = reading.verdict
    if plan.options.unit and verdict.has_beats:
        return plan.options.unit
    if verdict.kind not in (Kind.INTERVALS, Kind.AGAINST_ITS_CLOCK, Kind.PART_OF_A_BEAT):
        return None
    return next(unit for unit, size in PER_SECOND.items() if size == verdict.per_second)


def _seconds(x: Floats, clock: Clock | None, unit: str | None) -> Floats | None:
    """Return the time from the first beat to each, by the clock or else by the intervals."""
    if clock is None and unit is not None:
        clock = Clock.summed(x.clip(0), PER_SECOND[unit])
    if clock is None or not len(x) or np.isnan(clock.times[0]):
        return None
    seconds: Floats = np.maximum.accumulate(clock.times[: len(x)] - clock.times[0])
    return seconds


def _row_seconds(starts: pd.Index, reading: Reading, seconds: Floats | None) -> Floats | None:
    """Turn the starts of windows, which are dates, seconds or numbers of beats, into seconds."""
    if isinstance(starts, pd.DatetimeIndex):
        return np.asarray((starts - reading.series[0].index.min()).total_seconds())
    if starts.dtype.kind == "f":
        return starts.to_numpy()
    return None if seconds is None else seconds.take(starts.to_numpy(), mode="clip")


def _windows(plan: Plan, whole: pd.Series) -> pd.Series:
    """Cut the windows that the Pipeline sums up by itself."""
    assert plan.window is not None
    try:
        windows: pd.Series = windows_of(plan.window).transform(whole)
    except ValueError:  # it is shorter than one
        return whole.iloc[:0]
    return windows


def _count_beats(plan: Plan, parts: pd.Series) -> Ints:
    """Count for each row all its beats, the missing ones, and the flagged ones.

    `parts` is the first column as the Pipeline's cutting steps left it.
    """
    with collecting():  # the Pipeline has given the warnings
        if plan.window and plan.aggregates and not plan.has_periods:
            parts = _windows(plan, parts)
        series = [without_padding(np.asarray(x)) for x in parts]
        n_flagged = _count_flagged(plan, series)
    n_missing = [np.count_nonzero(np.isnan(x)) for x in series]
    counts = np.array([list(map(len, series)), n_missing, n_flagged], np.int64).T
    if not plan.aggregates:
        return counts
    if not plan.has_periods:
        return np.atleast_2d(counts.sum(axis=0))
    periods = parts.index.get_level_values("period")
    return np.asarray(pd.DataFrame(counts).groupby(periods, sort=False).sum())


def _count_flagged(plan: Plan, series: list[np.ndarray]) -> Ints:
    """Count in each series the known beats that any cleaning step changes."""
    n_flagged = np.zeros(len(series), np.int64)
    steps = plan.cleaning
    for step in steps if series else ():
        flags = step.flag(series)
        n_flagged += [(each & ~np.isnan(x)).sum() for each, x in zip(flags, series, strict=True)]
        if step is not steps[-1]:
            series = clone(step).transform(series)
    return n_flagged
