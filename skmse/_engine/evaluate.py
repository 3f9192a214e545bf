"""Apply a measure to every recording at every scale, in tasks of about equal work."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from skmse._arrays import Floats, Ints, keep_freed_memory
from skmse._checks import check_choice
from skmse._engine.parallel import Workers
from skmse._engine.progress import Progress
from skmse._engine.sharing import profile
from skmse._engine.warnings import explain_undefined, report_doubts
from skmse._input.missing import NAN_POLICIES, apply_nan_policy
from skmse._input.series import Recording, check_length
from skmse._measures.base import Measure, MultiscaleMeasure
from skmse._measures.doubts import Finding, find_doubts
from skmse._measures.estimates import Estimates, RecordingError
from skmse._measures.signal import prepare
from skmse._notices import Notice

INPUT = "The input"
"""What messages call a series that is not part of a collection."""

_RECORDINGS_FOR_PROCESSES = 5000  # which take seconds to start

# In samples. Smaller tasks drown in overhead; larger ones delay progress.
_SMALLEST_TASK = 20_000
_LARGEST_TASK = 200_000
_TASKS_PER_WORKER = 4
_PARTS_PER_WORKER = 2


class Task(NamedTuple):
    """Some scales of some recordings."""

    rows: list[int]
    columns: list[int]
    """Positions in the list of scales."""
    work: float


class Screened(NamedTuple):
    """Recordings that passed the NaN policy. None stands for a row of NaN."""

    recordings: Sequence[Recording | None]
    name: Callable[[int], str]
    doubts: Sequence[Notice] = ()
    """Why the input is probably not what its user thinks."""
    is_one_column: bool = False


def check_policies(nan_policy: str, on_undefined: str) -> None:
    """Require known ways to treat missing samples and undefined values."""
    check_choice("nan_policy", nan_policy, NAN_POLICIES)
    check_choice("on_undefined", on_undefined, ("warn", "ignore", "raise"))


def evaluate(
    measure: Measure,
    checked: Screened,
    scales: Sequence[int],
    on_undefined: str,
    n_jobs: int | None = 1,
    progress_title: str | None = None,
) -> Floats:
    """Return the values by recording, name and scale, and warn about what was found."""
    recordings = checked.recordings
    values = np.full((len(recordings), len(scales), len(measure.names)), np.nan)
    causes = np.zeros(values.shape[:2], np.uint8)
    findings: list[Finding] = []

    lengths = np.array([len(recording[0]) if recording else -1 for recording in recordings])
    rows = np.flatnonzero(lengths >= 0)
    workers = Workers(n_jobs, measure.holds_gil, len(rows) >= _RECORDINGS_FOR_PROCESSES)
    tasks = plan(rows, lengths[rows], scales, workers.count)
    results = workers.run(_run, (_arguments(measure, recordings, scales, task) for task in tasks))
    total = sum(task.work for task in tasks)
    try:
        with Progress(progress_title or "", total, progress_title is not None) as progress:
            for task, (estimates, found) in zip(tasks, results, strict=True):
                points = np.ix_(task.rows, task.columns)
                values[points] = estimates.values.reshape(len(task.rows), len(task.columns), -1)
                causes[points] = estimates.causes.reshape(len(task.rows), -1)
                findings += found
                progress.advance(task.work)
    except RecordingError as error:
        raise _named(error, checked.name) from error.__cause__
    finally:
        results.close()

    _report(measure, checked, scales, on_undefined, values, causes, findings)
    return values.transpose(0, 2, 1)


def evaluate_one(
    measure: Measure, recording: Recording, nan_policy: str, on_undefined: str, scale: int = 1
) -> Floats:
    """Return the values of one recording at one scale. It is one task, so none are planned."""
    check_policies(nan_policy, on_undefined)
    measure.draw()
    check_length(len(recording[0]), INPUT, measure.longest([scale], len(recording)))
    screened = apply_nan_policy(recording, INPUT, nan_policy)
    checked = Screened([screened], the_input)
    if screened is None:
        report_doubts(measure, [], checked.recordings, checked.name, checked.doubts)
        return np.full(len(measure.names), np.nan)
    (values, causes), findings = _run(measure, [0], [screened], [scale], True)
    _report(measure, checked, [scale], on_undefined, values[None], causes[None], findings)
    row: Floats = values[0]
    return row


def _arguments(
    measure: Measure, recordings: Sequence[Recording | None], scales: Sequence[int], task: Task
) -> tuple[Any, ...]:
    """Pack what a worker needs for one task."""
    # The recordings travel inside a plain list. joblib would scatter a bare array to one
    # Dask worker, and it would be lost for good with that worker.
    own_recordings = [recordings[row] for row in task.rows]
    own_scales = [scales[column] for column in task.columns]
    is_first_part = 0 in task.columns
    return measure, task.rows, own_recordings, own_scales, is_first_part


def _run(
    measure: Measure,
    rows: list[int],
    recordings: list[Recording],
    scales: list[int],
    inspects: bool,
) -> tuple[Estimates, list[Finding]]:
    """Do one task. Warnings raised in a worker would never reach the caller, so none are."""
    keep_freed_memory()
    channels = [prepare(series) for series in zip(*recordings, strict=True)]
    try:
        estimates = profile(measure, channels, np.array(scales))
    except RecordingError as error:
        position, problem = error.args
        raise RecordingError(rows[position], problem) from error.__cause__
    findings = find_doubts(measure, channels, rows) if inspects else []
    return estimates, findings


def _report(
    measure: Measure,
    checked: Screened,
    scales: Sequence[int],
    on_undefined: str,
    values: Floats,
    causes: np.ndarray,
    findings: list[Finding],
) -> None:
    """Give the warnings of a whole call."""
    report_doubts(measure, findings, checked.recordings, checked.name, checked.doubts)
    if on_undefined != "ignore" and np.count_nonzero(causes):
        places = np.array(scales) if isinstance(measure, MultiscaleMeasure) else None
        undefined = explain_undefined(
            values, causes, places, checked.name, checked.is_one_column, measure.command
        )
        undefined.report(on_undefined)


def _named(error: RecordingError, name: Callable[[int], str]) -> ValueError:
    """Put the recording's name before what went wrong with it."""
    row, problem = error.args
    return ValueError(f"{name(row)} {problem}")


def the_input(row: int) -> str:
    """Name the only recording."""
    return INPUT


def plan(rows: Ints, lengths: Ints, scales: Sequence[int], n_workers: int) -> list[Task]:
    """Group short recordings, split long ones by scale, and put the largest first."""
    total = int(lengths.sum()) + len(rows)
    if n_workers == 1 and 0 < total <= _LARGEST_TASK:
        return [Task(rows.tolist(), list(range(len(scales))), total)]
    longest_first = np.argsort(-lengths, kind="stable")
    rows = rows[longest_first]
    work_until = np.cumsum(lengths[longest_first] + 1)
    tasks: list[Task] = []
    start = 0
    planned = 0
    while start < len(rows):
        room = _room(total, planned, n_workers)
        end = max(int(work_until.searchsorted(planned + room, "right")), start + 1)
        work = int(work_until[end - 1]) - planned
        n_parts = min(_n_parts(work, total, n_workers), len(scales))
        for columns, share in _split(scales, n_parts):
            tasks.append(Task(rows[start:end].tolist(), columns, work * share))
        start = end
        planned += work
    return sorted(tasks, key=lambda task: -task.work)


def _room(total: int, planned: int, n_workers: int) -> int:
    """Size the next task. They shrink with the work that is left, so the workers end together."""
    if n_workers == 1:
        return _LARGEST_TASK
    n_shares = n_workers * _TASKS_PER_WORKER
    least = max(min(total // n_shares, 3 * _SMALLEST_TASK), _SMALLEST_TASK)
    return min(max((total - planned) // n_shares, least), _LARGEST_TASK)


def _n_parts(work: int, total: int, n_workers: int) -> int:
    """Split a task by scale only for a worker that would idle, as each part prepares it again."""
    if n_workers == 1:
        return 1
    fair_size = max(total / (n_workers * _TASKS_PER_WORKER), _SMALLEST_TASK)
    return max(min(int(work / fair_size), _PARTS_PER_WORKER * n_workers), 1)


def _split(scales: Sequence[int], n_parts: int) -> list[tuple[list[int], float]]:
    """Deal the scales into parts of similar work, and give each part's share of the whole."""
    parts: list[list[int]] = [[] for _ in range(n_parts)]
    loads = [0.0] * n_parts
    for column, scale in enumerate(scales):
        lightest = loads.index(min(loads))
        parts[lightest].append(column)
        loads[lightest] += 1 / scale
    return [(part, load / sum(loads)) for part, load in zip(parts, loads, strict=True)]
