"""Cut the work into tasks that keep every worker busy and are quick to interrupt."""

from collections.abc import Sequence
from typing import NamedTuple

# In samples. Smaller tasks drown in overhead; larger ones delay progress and Ctrl-C.
_SMALLEST_TASK = 20_000
_LARGEST_TASK = 200_000
_TASKS_PER_WORKER = 4
_PARTS_PER_WORKER = 2


class Piece(NamedTuple):
    """Some of the scales of one recording."""

    row: int
    columns: list[int]
    """Positions in the list of scales."""
    work: float


def plan(lengths: dict[int, int], scales: Sequence[int], n_workers: int) -> list[list[Piece]]:
    """Group short recordings, split long ones by scale, and put the largest first."""
    left: float = sum(lengths.values())
    fair_size = max(left / (n_workers * _TASKS_PER_WORKER), _SMALLEST_TASK)
    whole = list(range(len(scales)))
    pieces = []
    for row, length in lengths.items():
        # A part repeats the preparation, so parts are only for a worker that would idle.
        n_parts = min(int(length / fair_size), _PARTS_PER_WORKER * n_workers, len(scales))
        if n_parts < 2 or n_workers == 1:
            pieces.append(Piece(row, whole, length))
        else:
            pieces += [Piece(row, part, length * s) for part, s in _split(scales, n_parts)]

    tasks: list[list[Piece]] = []
    room = -1.0
    for piece in sorted(pieces, key=lambda piece: -piece.work):
        if piece.work > room:
            tasks.append([])
            # Tasks shrink with the work that is left, so that the workers end together.
            room = min(max(left / (n_workers * _TASKS_PER_WORKER), _SMALLEST_TASK), _LARGEST_TASK)
        tasks[-1].append(piece)
        room -= piece.work
        left -= piece.work
    return tasks


def _split(scales: Sequence[int], n_parts: int) -> list[tuple[list[int], float]]:
    """Deal the scales into parts of similar work, and give each part's share of the whole."""
    parts: list[list[int]] = [[] for _ in range(n_parts)]
    loads = [0.0] * n_parts
    for column, scale in enumerate(scales):
        lightest = loads.index(min(loads))
        parts[lightest].append(column)
        loads[lightest] += 1 / scale
    return [(part, load / sum(loads)) for part, load in zip(parts, loads, strict=True)]
