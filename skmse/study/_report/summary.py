"""The features of each group, or of each period in each group. A subject counts once."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skmse._arrays import Floats
from skmse.plot._style import N_COLOURS, look
from skmse.stats._changes import place_of_visit
from skmse.study._report.chart import Axis, Chart, Mark, bars, dots, line
from skmse.study._report.cohort import Row
from skmse.study._report.columns import Column
from skmse.study._report.numbers import decimals_of_row, with_sizes

MOST_SHOWN = 12

_DODGE = 4  # in a chart's units, so that error bars do not hide each other


class Stratum(NamedTuple):
    """A group, or one kind of period in it."""

    group: str
    period: str


class Key(NamedTuple):
    """An entry of a legend."""

    name: str
    colour: str


class Summary:
    """The mean, SD and number of the subjects' values, by stratum and feature."""

    def __init__(self, values: pd.DataFrame) -> None:
        """Take a row for each recording and period, indexed by group, period and subject."""
        of_subjects = values.groupby(["group", "period", "subject"]).median()
        by_stratum = of_subjects.groupby(["group", "period"])
        self.means = by_stratum.mean()
        self.sds = by_stratum.std()
        self.counts = by_stratum.count()
        self.decimals = {name: decimals_of_row(self.means[name], self.sds[name]) for name in values}
        self._sizes = by_stratum.size()
        self.n_strata = len(self._sizes)
        self.shown = self._largest(MOST_SHOWN)
        self._of_shown = [each.reindex(self.shown) for each in (self.means, self.sds, self.counts)]
        self.drawn = self._largest(N_COLOURS)

    def of(self, stratum: Stratum) -> tuple[Floats, Floats]:
        """Return the means and the SDs of one stratum."""
        row = self.means.index.get_loc(stratum)
        return self.means.to_numpy()[row], self.sds.to_numpy()[row]

    def names(self) -> list[str]:
        """Name the strata that the tables show."""
        return list(map(self._name, self.shown))

    def _name(self, stratum: Stratum) -> str:
        """Call a stratum by what tells it from the others."""
        if not stratum.period:
            return stratum.group
        if self._sizes.index.get_level_values("group").nunique() == 1:
            return stratum.period
        return f"{stratum.group}, {stratum.period}"

    def legend(self) -> list[Key]:
        """Name the strata that are drawn."""
        return [Key(self._name(each), look(k)[0]) for k, each in enumerate(self.drawn)]

    def row(self, column: Column) -> Row:
        """Tabulate one feature."""
        means, sds, counts = (table[column.name] for table in self._of_shown)
        return Row(column.title, with_sizes(means, sds, counts))

    def chart(self, curve: list[Column]) -> Chart | None:
        """Draw each stratum's mean and its standard error against the scale."""
        names = [column.name for column in curve]
        means, sds, counts = (
            table[names].reindex(self.drawn).to_numpy()
            for table in (self.means, self.sds, self.counts)
        )
        if np.isnan(means).all():
            return None
        errors = sds / np.sqrt(counts.clip(1))
        chart, scales = empty_curve(curve, np.array([means, means - errors, means + errors]))
        marks = []
        for k, (mean, error) in enumerate(zip(means, errors, strict=True)):
            shift = np.array([_DODGE * (k - (len(means) - 1) / 2), 0])
            lower, middle, upper = (
                chart.points(scales, mean + side * np.nan_to_num(error)) + shift
                for side in (-1, 0, 1)
            )
            colour = look(k)[0]
            marks.append(Mark("line", line(middle), colour))
            marks.append(Mark("bars", bars(lower, upper), colour))
            marks.append(Mark("dots large", dots(middle), colour))
        is_short = counts < self._sizes.loc[self.drawn].to_numpy()[:, None]
        caption = ""
        if is_short.any():
            caption = "Undefined in some subjects at some scales; the table gives each n."
        return chart._replace(marks=marks, caption=caption)

    def _largest(self, n: int) -> list[Stratum]:
        strata = [Stratum(*key) for key in self._sizes.nlargest(n).index]
        return sorted(strata, key=_in_order_of_time)


def _in_order_of_time(stratum: Stratum) -> tuple[str, Any]:
    return stratum.group, place_of_visit(stratum.period)


def empty_curve(curve: list[Column], values: Floats) -> tuple[Chart, Floats]:
    """Return axes that hold these values of a quantity, and its scales."""
    scales = np.array([column.scale for column in curve], float)
    along = Axis.between("Scale", scales.min() - 0.5, scales.max() + 0.5, least_step=1)
    return Chart("curve", along, Axis.around(curve[0].quantity, values)), scales
