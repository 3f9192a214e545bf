"""What is left of a cumulative sum when a line is taken off each box of it.

A line absorbs any constant in x and all that came before the box, so each box is summed on its
own, around its own mean, which keeps the rounding small.
"""

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._interrupts import slices
from skmse._kernels.jit import at, kernel

_SAMPLES_AT_A_TIME = 2**27


def box_residuals(
    x: Floats, filled: Floats, bounds: Ints, sizes: Ints, most_holes: Ints
) -> tuple[Floats, Ints]:
    """Sum the squared residuals, and count the boxes, by series and size.

    `filled` is `x` with its holes bridged. A box with more than its `most_holes` is left out.
    """
    squares = np.zeros((len(bounds) - 1, len(sizes)))
    n_boxes = np.zeros(squares.shape, np.int64)
    for part in slices(len(sizes), _SAMPLES_AT_A_TIME // (len(x) + 1)):
        _sum_boxes(x, filled, bounds, sizes, most_holes, part.start, part.stop, squares, n_boxes)
    return squares, n_boxes


@kernel
def _sum_boxes(
    x: Floats,
    filled: Floats,
    bounds: Ints,
    sizes: Ints,
    most_holes: Ints,
    first: int,
    end: int,
    squares: Floats,
    n_boxes: Ints,
) -> None:
    for series in range(len(bounds) - 1):
        for k in range(first, end):
            size = sizes[k]
            centre = (size - 1) / 2
            leverage = size * (size * size - 1.0) / 12
            for start in range(bounds[series], bounds[series + 1] - size + 1, size):
                mean = 0.0
                n_holes = 0
                for i in range(at(start), at(start + size)):
                    mean += filled[i]
                    n_holes += x[i] != x[i]
                if n_holes > most_holes[k]:
                    continue
                mean /= size
                y = level = slope = power = 0.0
                for i in range(size):
                    y += filled[at(start + i)] - mean
                    level += y
                    slope += y * (i - centre)
                    power += y * y
                squares[series, k] += power - level * level / size - slope * slope / leverage
                n_boxes[series, k] += 1
