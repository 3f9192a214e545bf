"""What the headers of particular devices and programs say about their tables."""

import re

import pandas as pd

from skmse.io._columns import is_rr
from skmse.io._layout import Layout
from skmse.io._numbers import is_numeral

_PER_SECOND = {"second": 1.0, "millisecond": 1000.0}


def polar_intervals(text: str) -> str:
    """Reduce a Polar HRM file to its intervals, on their own lines. Other text is unchanged."""
    section = re.search(r"(?im)^\W*\[HRData\].*$", text) if "[" in text[:1000] else None
    if section is None:
        return text
    head = text[: section.end()]
    mode = re.search(r"(?im)^\W*Interval\s*=\s*(\d+)", head)
    if mode is None or mode[1] != "238":
        raise ValueError(
            "This Polar file holds heart rates at fixed times, not RR intervals: "
            f"it has {f'Interval={mode[1]}' if mode else 'no Interval'}, and RR mode is 238."
        )
    rows = re.split(r"(?m)^ *\[", text[section.end() :], maxsplit=1)[0]
    return "\n" * head.count("\n") + "RR" + re.sub(r"(?m)^( *\d+)\t.*", r"\1", rows)


def labchart_table(text: str) -> str:
    """Replace the ``Key=`` lines of a LabChart export by a header. Other text is unchanged."""
    head = re.match(r"(?:\s*\w+=.*\n)+", text[:100_000])
    channels = re.search(r"(?im)^ChannelTitle=\t(.*)", head[0]) if head else None
    if head is None or channels is None:
        return text
    rows = text[head.end() :]
    titles = channels[1].strip().split("\t")
    first_row = rows[:100_000].lstrip().partition("\n")[0].partition("\t#")[0]
    untitled = first_row.strip().count("\t") + 1 - len(titles)  # the time, and perhaps the date
    header = "\t".join(["date", "time"][2 - min(max(untitled, 0), 2) :] + titles)
    return "\n" * (head[0].count("\n") - 1) + header + "\n" + rows


def name_empatica_times(layout: Layout) -> None:
    """Name the column that Empatica heads with the start of the recording."""
    if len(layout.names) == 2 and is_numeral(layout.names[0]) and is_rr(layout.names[1]):
        layout.names[0] = "time"


def is_polar_flow(layout: Layout) -> bool:
    """Tell whether the columns are Polar Flow's, whose durations are RR intervals."""
    return [name.casefold() for name in layout.names] == ["duration", "offline"]


def describe_offline(offline: pd.Series) -> str | None:
    """Say which of Polar Flow's rows are marked offline."""
    marked = offline.str.strip().str.casefold().isin(["true", "1"])
    if not marked.any():
        return None
    return (
        f"The rows are not consecutive beats: {marked.sum():,} are marked offline, from line "
        f"{marked.idxmax():,}. Their durations are kept."
    )


def peak_rate(layout: Layout, column: int, fs: float | None) -> float | None:
    """Return the units per second of a column that a PhysioZoo header declares to be peaks."""
    header = "\n".join(layout.title).casefold()
    channels = re.findall(r"(?s)-\s+(\w+:.*?)(?=\n\s*-|\Z)", header.partition("channels:")[2])
    if column >= len(channels) or not re.search(r"type:\s*peak", channels[column]):
        return None
    unit = re.search(r"unit:\s*(millisecond|second)", channels[column])
    if unit:
        return _PER_SECOND[unit[1]]
    rate = re.search(r"(?m)^\W*fs:\s*(\d+[.,]?\d*)", header)
    fs = fs or (float(rate[1].replace(",", ".")) if rate else None)
    if not fs:
        raise ValueError("It holds peak positions, but no sampling rate. Pass fs=.")
    return fs
