"""What is left of a cumulative sum when a line is taken off each box of it.

A line absorbs any constant in x and all that came before the box, so each box is summed on its
own, around its middle sample, which keeps the rounding small.
"""

import numpy as np

from skmse._arrays import Floats, Ints, bounds_of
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
    holes_before = bounds_of(np.isnan(x))
    for part in slices(len(sizes), _SAMPLES_AT_A_TIME // (len(x) + 1)):
        chosen = part.start, part.stop
        _sum_boxes(filled, holes_before, bounds, sizes, most_holes, *chosen, squares, n_boxes)
    return squares, n_boxes


@kernel
def _sum_boxes(
    x: Floats,
    holes_before: Ints,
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
            leverage = size * (size * size - 1.0) / 12
            total = 0.0
            count = 0
            for start in range(bounds[series], bounds[series + 1] - size + 1, size):
                if holes_before[at(start + size)] - holes_before[at(start)] > most_holes[k]:
                    continue
                middle = x[at(start + size // 2)]
                y = level = sum_of_levels = power = 0.0
                for i in range(at(start + 1), at(start + size)):
                    y += x[i] - middle
                    level += y
                    sum_of_levels += level
                    power += y * y
                slope = (size + 1) / 2 * level - sum_of_levels  # the sum of y * (i - centre)
                total += power - level * level / size - slope * slope / leverage
                count += 1
            squares[series, k] = total
            n_boxes[series, k] = count
