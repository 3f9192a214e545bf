"""One series from the text of a table."""

import numpy as np
import pandas as pd

from skmse._arrays import Floats
from skmse.io import _devices
from skmse.io._beats import describe_breaks, intervals_between, look_like_peaks
from skmse.io._columns import choose, find_time, is_rr
from skmse.io._layout import Layout, sniff
from skmse.io._numbers import to_numbers
from skmse.io._options import Options
from skmse.io._table import check_extent, read_cells


def read_text(text: str, options: Options, notes: list[str]) -> Floats:
    """Return the series, and add to `notes` what the user should be warned of."""
    check_extent(text)
    if options.skip_rows:  # the lines stay, so that messages count them
        parts = text.split("\n", min(options.skip_rows, len(text)))
        text = "\n" * (len(parts) - 1) + (parts[-1] if len(parts) > options.skip_rows else "")
    text = _devices.labchart_table(_devices.polar_intervals(text))
    layout = sniff(text, options)
    _devices.name_empatica_times(layout)
    is_polar_flow = _devices.is_polar_flow(layout)
    wanted = 0 if is_polar_flow and options.column is None else options.column
    column = choose(layout.names, layout.used, wanted, layout.hint)
    holds_rr = is_rr(layout.names[column])
    clock = 1 if is_polar_flow else find_time(layout.names) if holds_rr else None

    cells = read_cells(text, layout, {column, clock or 0}, options.blank_lines, notes)
    usual_decimal = "," if layout.sep == ";" else None
    values = to_numbers(cells[column], options.decimal, usual_decimal)
    if np.isnan(values).all():
        raise ValueError(f"It holds no series: column {layout.names[column] or column!r} is empty.")

    if per_second := _peak_rate(values, layout, column, options):
        return intervals_between(values, per_second)
    if is_polar_flow:
        note = _devices.describe_offline(cells[1])
    elif clock is not None:
        note = describe_breaks(values, cells[clock], usual_decimal)
    else:
        note = _describe_leading_zero(values, cells[column], layout)
    notes += [note] if note else []
    return values


def _peak_rate(values: Floats, layout: Layout, column: int, options: Options) -> float | None:
    """Return the units per second if the values are peak positions."""
    if options.peaks is not None and not options.peaks:
        return None
    per_second = _devices.peak_rate(layout, column, options.fs)
    holds_rr = is_rr(layout.names[column])
    if per_second or (options.fs and (options.peaks or not holds_rr)):
        return per_second or options.fs
    if options.peaks or (options.column is None and not holds_rr and look_like_peaks(values)):
        raise ValueError(
            "It seems to hold peak positions, not intervals. Pass fs= with their units per "
            "second (1 for seconds), or peaks=False to take the values as they are."
        )
    return None


def _describe_leading_zero(values: Floats, cells: pd.Series, layout: Layout) -> str | None:
    """Catch the 0 that pandas writes as the name of a series without one."""
    rest = values[1:]
    is_odd_one_out = (rest > 0).all() and (rest[1:] < rest[:-1]).any()
    if cells.iloc[0] == "0" and not any(layout.names) and is_odd_one_out:
        return f"The first value is 0. If that is a header, pass skip_rows={cells.index[0]}."
    return None
