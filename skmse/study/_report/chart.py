"""Small charts as SVG paths, so that the report needs no plotting library and no network.

A chart is drawn on a square of `SIZE` units, with y running down, and the page stretches it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from skmse._arrays import Floats
from skmse._kernels.thinning import thinned
from skmse.study._report.numbers import decimals_for, number

SIZE = 500
GREY = "#48525c"

_DOT = "M%d %dh0"
_LARGEST = 1e300  # beyond it, the span of an axis could overflow
_TIME_UNITS = ((300, "s", 1), (3 * 3600, "min", 60), (math.inf, "h", 3600))


class Axis(NamedTuple):
    """A range of values, and the round ones in it that are labelled."""

    title: str
    low: float
    high: float
    step: float
    names: Sequence[str] = ()
    """What stands at 0, 1, 2 and so on, in place of numbers."""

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
        _, low, high, step, _ = cls.between(title, np.nanmin(values), np.nanmax(values))
        return cls(title, math.floor(low / step) * step, math.ceil(high / step) * step, step)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """The share of the way along at which each label stands, and its text."""
        if self.names:
            return [((k - self.low) / (self.high - self.low), x) for k, x in enumerate(self.names)]
        first = math.ceil(self.low / self.step - 1e-6)
        last = math.floor(self.high / self.step + 1e-6)
        decimals = decimals_for(self.step, 1)
        values = [k * self.step for k in range(first, last + 1)]
        return [((v - self.low) / (self.high - self.low), number(v, decimals)) for v in values]

    def place(self, values: Floats) -> Floats:
        """Return how far along the values lie, in the chart's units. Those beyond lie at an end."""
        places: Floats = np.clip(values, self.low, self.high, dtype=float)
        places -= self.low
        places /= self.high - self.low
        places *= SIZE
        return places.round(out=places)


@dataclass(frozen=True, eq=False)
class Steps:
    """An SVG path as numbers, which become text only if a page is written."""

    step: str
    """How one row of the numbers is written."""
    numbers: np.ndarray

    @classmethod
    def of(cls, step: str, *columns: np.ndarray) -> Self:
        """Take columns of whole numbers within the chart."""
        return cls(step, np.column_stack(columns).astype(np.int16))

    def __len__(self) -> int:
        return len(self.numbers)

    def __str__(self) -> str:
        template = self.step * len(self)
        return template % tuple(self.numbers.ravel().tolist())


class Mark(NamedTuple):
    """One SVG path. Its `kind` is its class in the style sheet."""

    kind: str
    path: str | Steps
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


def dots(points: Floats, most: int = SIZE) -> Steps:
    """Mark the points. Where there are too many, those that lie close together share a dot."""
    xs, ys = points.clip(0, SIZE).T.copy()  # a dot that was moved aside may have left the chart
    return Steps.of(_DOT, thinned(xs, ys, SIZE, most)[0])


def crowd(kind: str, xs: Floats, ys: Floats, colour: str, most: int) -> list[Mark]:
    """Do as `dots`, and draw larger the dots that stand for many points, so that clusters show."""
    places, counts = thinned(xs, ys, SIZE, most)
    marks = [Mark(f"dots {kind}", Steps.of(_DOT, places), colour)]
    usual = max(counts.sum() / most, 1)
    for size, fewest, too_many in (("large", 2.5, 6), ("huge", 6, np.inf)):
        own = places[(counts >= fewest * usual) & (counts < too_many * usual)]
        marks.append(Mark(f"dots {size} crowded", Steps.of(_DOT, own), colour))
    return marks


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
