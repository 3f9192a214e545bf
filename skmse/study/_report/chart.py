"""Small charts as SVG paths, so that the report needs no plotting library and no network.

A chart is drawn on a square of `SIZE` units, with y running down, and the page stretches it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from skmse._arrays import Floats, Ints
from skmse.study._report.numbers import decimals_for, number

SIZE = 500
GREY = "#48525c"

_LARGEST = 1e300  # beyond it, the span of an axis could overflow
_TIME_UNITS = ((300, "s", 1), (3 * 3600, "min", 60), (math.inf, "h", 3600))


class Axis(NamedTuple):
    """A range of values, and the round ones in it that are labelled."""

    title: str
    low: float
    high: float
    step: float

    @classmethod
    def between(cls, title: str, low: float, high: float, least_step: float = 0) -> Self:
        """Span just these values."""
        low = max(low, -_LARGEST)
        high = min(high, _LARGEST)
        if not high - low > max(1e-9 * abs(high), 1 / _LARGEST):
            margin = abs(high) / 100 if abs(high) > 1 / _LARGEST else 1.0
            low -= margin
            high += margin
        unit = 10 ** math.floor(math.log10((high - low) / 5))
        step = next(unit * k for k in (1, 2, 5, 10) if unit * k >= (high - low) / 6)
        return cls(title, low, high, max(step, least_step))

    @classmethod
    def around(cls, title: str, values: Floats) -> Self:
        """Span the known values, from one round number to another."""
        _, low, high, step = cls.between(title, np.nanmin(values), np.nanmax(values))
        return cls(title, math.floor(low / step) * step, math.ceil(high / step) * step, step)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """The share of the way along at which each label stands, and its text."""
        first = math.ceil(self.low / self.step - 1e-6)
        last = math.floor(self.high / self.step + 1e-6)
        decimals = decimals_for(self.step, 1)
        values = [k * self.step for k in range(first, last + 1)]
        return [((v - self.low) / (self.high - self.low), number(v, decimals)) for v in values]

    def place(self, values: Floats) -> Floats:
        """Return how far along the values lie, in the chart's units. Those beyond lie at an end."""
        shares = (np.clip(values, self.low, self.high) - self.low) / (self.high - self.low)
        places: Floats = np.round(SIZE * shares)
        return places


class Mark(NamedTuple):
    """One SVG path. Its `kind` is its class in the style sheet."""

    kind: str
    path: str
    colour: str


class Chart(NamedTuple):
    """Marks between two axes."""

    kind: str
    x: Axis
    y: Axis
    marks: Sequence[Mark] = ()
    caption: str = ""

    def points(self, xs: Floats, ys: Floats) -> Floats:
        """Return a row of coordinates for each point, with NaN where a value is."""
        return np.column_stack([self.x.place(xs), SIZE - self.y.place(ys)])


def time_axis(first: float, last: float) -> tuple[Axis, int]:
    """Return an axis for times in seconds, and how many seconds its unit has."""
    name, seconds = next((name, n) for most, name, n in _TIME_UNITS if last - first <= most)
    return Axis.between(f"Time ({name})", first / seconds, last / seconds), seconds


def line(points: Floats) -> str:
    """Join the points, and lift the pen over those that are missing."""
    path = ""
    pen = "M"
    for x, y in points.tolist():
        if math.isnan(y):
            pen = "M"
        else:
            path += f"{pen}{x:.0f} {y:.0f}"
            pen = "L"
    return path


def dots(points: Floats, most: int = SIZE) -> str:
    """Mark the points. Where there are too many, those that lie close together share a dot."""
    known: Ints = points[~np.isnan(points).any(axis=1)].astype(np.int64)
    cell = 1
    while True:
        cells = known // cell
        _, firsts = np.unique(cells[:, 0] * (2 * SIZE) + cells[:, 1], return_index=True)
        if len(firsts) <= most:
            return "".join(f"M{x} {y}h0" for x, y in known[firsts].tolist())
        cell += max(cell // 2, 1)


def bars(lower: Floats, upper: Floats) -> str:
    """Draw an upright line from each point of `lower` to that of `upper`."""
    ends = np.column_stack([lower, upper[:, 1]])
    known = ends[~np.isnan(ends).any(axis=1)]
    return "".join(f"M{x:.0f} {low:.0f}V{high:.0f}" for x, low, high in known.tolist())


def band(lower: Floats, upper: Floats) -> str:
    """Enclose what lies between two lines, where both are known."""
    is_known = ~np.isnan(lower[:, 1] + upper[:, 1])
    if not is_known.any():
        return ""
    return line(np.concatenate([lower[is_known], upper[is_known][::-1]])) + "Z"
