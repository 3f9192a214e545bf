"""Thin out the points of a drawing, so that those which lie close together share a dot."""

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._kernels.jit import at, kernel, signed


def thinned(xs: Floats, ys: Floats, side: int, most: int) -> tuple[Ints, Ints]:
    """Return one point of each cell of a grid that is just coarse enough, and how many it holds.

    The coordinates are whole numbers from 0 to `side`. A point with NaN is left out.
    """
    width = side + 1
    cells, points, counts = np.zeros((3, most), np.int64)
    slots = np.empty(width * width, np.uint32)
    n_cells = _thin(xs, ys, np.empty(width, np.int64), slots, cells, points, counts)
    return np.column_stack(np.divmod(points[:n_cells], width)), counts[:n_cells]


@kernel
def _thin(
    xs: Floats, ys: Floats, coarse: Ints, slots: np.ndarray, cells: Ints, points: Ints, counts: Ints
) -> int:
    """List the cells that hold points, each with its first point from the left.

    `slots` says where a cell is in that list. It needs no clearing, as the list confirms it.
    """
    width = len(coarse)
    size = 1
    while True:
        for place in range(width):
            coarse[place] = place // size
        n_cells = 0
        for i in range(len(xs)):
            if not (0 <= xs[i] < width and 0 <= ys[i] < width):
                continue
            x, y = signed(xs[i]), signed(ys[i])
            cell = coarse[at(x)] * width + coarse[at(y)]
            slot = signed(slots[at(cell)])
            if slot >= n_cells or cells[at(slot)] != cell:
                if n_cells == len(cells):
                    break
                slot = slots[at(cell)] = n_cells
                cells[slot], points[slot], counts[slot] = cell, x * width + y, 0
                n_cells += 1
            points[at(slot)] = min(points[at(slot)], x * width + y)
            counts[at(slot)] += 1
        else:
            return n_cells
        size += max(size // 2, 1)
