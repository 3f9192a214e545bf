"""Cut the work into tasks that keep every worker busy and are quick to interrupt."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skmse._arrays import Ints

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
