"""Apply a measure to every recording at every scale."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from skmse._arrays import Floats
from skmse._checks import check_choice
from skmse._engine.parallel import Workers
from skmse._engine.progress import Progress
from skmse._engine.report import report_outliers, report_undefined
from skmse._engine.schedule import plan
from skmse._input.series import Recording, apply_nan_policy, check_length
from skmse._limits import MAX_SAMPLES, MAX_SAMPLES_TIMES_M
from skmse._measures.base import Measure, UndefinedError
from skmse._measures.signal import has_outliers, prepare

INPUT = "The input"
"""What messages call a series that is not part of a collection."""

_RECORDINGS_FOR_PROCESSES = 5000  # which take seconds to start


class _Profile(NamedTuple):
    """What a worker sends back. Warnings raised there would never reach the caller."""

    values: Floats
    causes: list[int]
    has_outliers: bool


def check_policies(nan_policy: str, on_undefined: str) -> None:
    """Require known ways to treat missing samples and undefined values."""
    check_choice("nan_policy", nan_policy, ("raise", "omit", "propagate"))
    check_choice("on_undefined", on_undefined, ("warn", "ignore", "raise"))


def screen(
    measure: Measure, recordings: Sequence[Recording], name: Callable[[int], str], nan_policy: str
) -> list[Recording | None]:
    """Check every recording before any is measured. None stands for a row of NaN."""
    limit = min(MAX_SAMPLES, MAX_SAMPLES_TIMES_M // measure.m)
    screened = []
    for row, recording in enumerate(recordings):
        check_length(len(recording[0]), name(row), limit)
        screened.append(apply_nan_policy(recording, name(row), nan_policy))
    return screened


def evaluate(
    measure: Measure,
    recordings: Sequence[Recording | None],
    scales: Sequence[int],
    name: Callable[[int], str],
    on_undefined: str,
    *,
    n_jobs: int | None = 1,
    progress_title: str | None = None,
    is_one_column: bool = False,
) -> Floats:
    """Return the values by recording, name and scale, and warn about what was found."""
    values = np.full((len(recordings), len(measure.names), len(scales)), np.nan)
    causes = np.zeros((len(recordings), len(scales)), np.uint8)
    outlying = []

    lengths = {row: len(recording[0]) for row, recording in enumerate(recordings) if recording}
    workers = Workers(
        n_jobs,
        holds_gil=sum(lengths.values()) < measure.shortest_for_threads * len(lengths),
        repays_processes=len(lengths) >= _RECORDINGS_FOR_PROCESSES,
    )
    tasks = plan(lengths, scales, workers.count)
    # The recordings travel inside a plain list. joblib would scatter a bare array to one
    # Dask worker, and it would be lost for good with that worker.
    arguments = (
        (
            measure,
            [(recordings[p.row], [scales[c] for c in p.columns], 0 in p.columns) for p in task],
        )
        for task in tasks
    )
    total = sum(piece.work for task in tasks for piece in task)
    with Progress(progress_title or "", total, progress_title is not None) as progress:
        for task, profiles in zip(tasks, workers.run(_profiles, arguments), strict=True):
            for (row, columns, _), profile in zip(task, profiles, strict=True):
                where = slice(None) if len(columns) == len(scales) else columns
                values[row][:, where], causes[row, where] = profile.values, profile.causes
                if profile.has_outliers:
                    outlying.append(row)
            progress.advance(sum(piece.work for piece in task))

    report_outliers(sorted(outlying), name)
    report_undefined(values, causes, scales, name, on_undefined, is_one_column)
    return values


def evaluate_one(
    measure: Measure, recording: Recording, nan_policy: str, on_undefined: str, scale: int = 1
) -> Floats:
    """Return the values of one recording at one scale."""
    check_policies(nan_policy, on_undefined)
    recordings = screen(measure, [recording], lambda _: INPUT, nan_policy)
    return evaluate(measure, recordings, [scale], lambda _: INPUT, on_undefined).ravel()


def _profiles(measure: Measure, pieces: list[tuple[Recording, list[int], bool]]) -> list[_Profile]:
    return [_profile(measure, *piece) for piece in pieces]


def _profile(
    measure: Measure, recording: Recording, scales: list[int], check_outliers: bool
) -> _Profile:
    signals = [prepare(x) for x in recording]
    values: list[float] = []
    causes = [0] * len(scales)
    for column, outcome in enumerate(measure.profile(signals, scales)):
        if isinstance(outcome, UndefinedError):
            causes[column] = outcome.cause.value
            outcome = outcome.partial or [np.nan] * len(measure.names)
        values += outcome
    by_name = np.array(values).reshape(len(scales), -1).T
    return _Profile(by_name, causes, check_outliers and any(map(has_outliers, signals)))
