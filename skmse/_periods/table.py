"""A table of periods, from whatever its columns are called to one shape."""

import math
import re
from typing import Any

import pandas as pd

from skmse._intervals.clock import DAY, HOUR
from skmse._periods.times import Time, read_times, seconds_of_day

_NAMES = {
    "record": r"id|(?:record(?:ing)?|subject|participant|patient|animal|file)(?:id|name|no)?",
    "period": r"period|label|(?:sleep)?stage|phase|rhythm|condition|event|description|annotation"
    r"|activity|state|trialtype|task",
    "start": r"(?:start|begin|beginning|onset|from)(?:s|time|date|datetime|at)?|tstart|timestart",
    "end": r"(?:end|stop|offset|to|until|finish)(?:s|time|date|datetime|at)?|tend|timeend",
    "duration": r"duration|length|dur",
    "date": r"date",
}


def role_of(header: str) -> str | None:
    """Tell what a column holds, whatever unit follows its name."""
    words = re.findall(r"[a-z]+", re.sub(r"[(\[].*", "", header.casefold()))
    for name in ("".join(words), "".join(words[:-1]), "".join(words[:-2])):
        for role, spelling in _NAMES.items():
            if re.fullmatch(spelling, name):
                return role
    return None


def tidy_periods(table: Any) -> pd.DataFrame:
    """Return the columns ``record``, if there is one, ``period``, ``start`` and ``end``."""
    if isinstance(table, str) or hasattr(table, "__fspath__"):
        raise TypeError("periods must be a table. To read a file, use skmse.io.read_periods.")
    frame = pd.DataFrame(table.to_dict(as_series=False) if hasattr(table, "get_columns") else table)
    if any(role_of(str(name)) for name in frame.index.names):
        frame = frame.reset_index()
    if frame.empty:
        raise ValueError("The table of periods is empty.")
    columns = _columns_by_role(frame)
    for role in ("record", "period"):
        if role in columns and (columns[role].isna() | columns[role].eq("")).any():
            raise ValueError(f"In the table of periods, a row has no {role}.")

    periods = pd.DataFrame(
        {role: columns[role].to_numpy() for role in ("record", "period") if role in columns}
    )
    starts, ends = _starts_and_ends(columns)
    records = periods["record"].tolist() if "record" in periods else [None] * len(periods)
    periods["start"] = starts
    periods["end"] = _with_open_ends_closed(records, starts, ends)
    _check_order(periods)
    periods.attrs = dict(getattr(table, "attrs", {}))
    return periods


def _columns_by_role(frame: pd.DataFrame) -> dict[str, pd.Series]:
    found: dict[str, list[pd.Series]] = {}
    for name, column in frame.items():
        found.setdefault(role_of(str(name)) or "other", []).append(column)
    others = found.pop("other", [])
    if "period" not in found and len(others) == 1:
        found["period"] = others
    if not {"period", "start"} <= found.keys():
        raise ValueError(
            "A table of periods needs the columns period, start, and end or duration, and may "
            f"have record; this has {list(frame.columns)}."
        )
    return {role: _only(role, columns) for role, columns in found.items()}


def _only(role: str, columns: list[pd.Series]) -> pd.Series:
    exact = [column for column in columns if column.name == role]
    dates = [column for column in columns if str(column.name).casefold().endswith("date")]
    if len(columns) == 2 and len(dates) == 1:  # such as "start date" and "start time"
        (times,) = (column for column in columns if column is not dates[0])
        return _on_dates(dates[0], times)
    if len(exact or columns) > 1:
        names = [column.name for column in columns]
        raise ValueError(f"Each of the columns {names} could be the {role}. Call one so.")
    return (exact or columns)[0]


def _on_dates(dates: pd.Series, times: pd.Series) -> pd.Series:
    days = dates.astype(str).str.removesuffix(" 00:00:00")
    return (days + " " + times.astype(str)).rename(str(times.name))


def _starts_and_ends(columns: dict[str, pd.Series]) -> tuple[list[Time], list[Time]]:
    start = columns["start"]
    end = columns.get("end", pd.Series(math.nan, start.index))
    if "date" in columns:
        start = _on_dates(columns["date"], start)
    header = str(start.name)
    unit_of_end = re.sub(r"(?i)^\W*[a-z]+", "", str(end.name or "")).strip()
    if unit_of_end and unit_of_end != re.sub(r"(?i)^\W*[a-z]+", "", header).strip():
        starts = read_times(start.tolist(), header)
        ends = read_times(end.tolist(), str(end.name))
    else:
        both = read_times(start.tolist() + end.tolist(), header)
        starts = both[: len(start)]
        ends = both[len(start) :]
    if any(map(pd.isna, starts)):
        raise ValueError("In the table of periods, a row has no start.")

    if "duration" in columns:
        duration = columns["duration"]
        lengths = read_times(duration.tolist(), str(duration.name), are_lengths=True)
        ends = [
            _after(start, length) if pd.isna(end) else end
            for start, end, length in zip(starts, ends, lengths, strict=True)
        ]
    return starts, list(map(_on_the_day_of, starts, ends))


def _after(start: Time, length: Time) -> Time:
    if not isinstance(length, float) or length < 0:
        raise ValueError(f"{length!r} is no duration.")
    if math.isnan(length):
        return length
    if isinstance(start, pd.Timestamp):
        return start + pd.Timedelta(seconds=length)
    if not isinstance(start, str):
        return start + length
    if length > DAY:
        raise ValueError("A period of more than a day needs a date with its start.")
    hours, seconds = divmod((seconds_of_day(start) + length) % DAY, HOUR)
    end = f"{hours:02.0f}:{seconds // 60:02.0f}:{seconds % 60:06.3f}".removesuffix(".000")
    return end.removesuffix(":00") if start.count(":") == 1 else end


def _on_the_day_of(start: Time, end: Time) -> Time:
    """Give an end that is a time of day the date of its start, or of the morning after."""
    if not (isinstance(start, pd.Timestamp) and isinstance(end, str)):
        return end
    dated = start.normalize() + pd.Timedelta(seconds=seconds_of_day(end))
    return dated if dated > start else dated + pd.Timedelta(days=1)


def _with_open_ends_closed(records: list[Any], starts: list[Time], ends: list[Time]) -> list[Time]:
    """End a period at the start of its record's next one, or else with the recording."""
    next_start: dict[Any, Time] = {}
    closed = []
    for record, start, end in zip(records[::-1], starts[::-1], ends[::-1], strict=True):
        closed.append(next_start.get(record, math.inf) if pd.isna(end) else end)
        next_start[record] = start
    return closed[::-1]


def _check_order(periods: pd.DataFrame) -> None:
    for period, start, end in periods[["period", "start", "end"]].itertuples(index=False):
        if isinstance(end, float) and end == math.inf:
            continue
        if type(start) is not type(end):
            raise ValueError(
                f"The period {period!r} starts at {start} and ends at {end}, which are different "
                "kinds of time."
            )
        if not isinstance(start, str) and end < start:
            raise ValueError(f"The period {period!r} ends at {end}, before its start at {start}.")
