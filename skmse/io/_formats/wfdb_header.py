"""The header that lies beside the signals and annotations of a WFDB record."""

import re
from contextlib import suppress
from pathlib import Path

import pandas as pd

from skmse.io._record import moment
from skmse.io._source import read_bytes, without_gz

_DEFAULT_RATE = 250.0
_NO_DATE = "01/01/1970"


def header_beside(path: Path) -> list[list[str]]:
    """Return the words on each line of the record's header, if it has one."""
    name = without_gz(path)
    for header in (name.with_suffix(".hea"), name.with_suffix(".hea.gz"), name.with_suffix(".HEA")):
        if header.is_file():
            text = read_bytes(header)[:100_000].decode("utf-8-sig", errors="replace")
            lines = (line.split() for line in re.split(r"[\r\n]", text))
            return [words for words in lines if words and not words[0].startswith("#")]
    return []


def rate_in(title: list[str]) -> float | None:
    """Return the sampling rate on a header's first line."""
    if len(title) == 2:
        return _DEFAULT_RATE
    return as_rate(title[2]) if len(title) > 2 else None


def as_rate(text: str) -> float | None:
    """Read a rate such as 360 or 360/1(0)."""
    with suppress(ValueError):
        rate = float(re.split(r"[/(]", text)[0])
        if 0 < rate < 1e9:
            return rate
    return None


def start_of(path: Path) -> pd.Timestamp | None:
    """Return when the record began, if its header says."""
    fields = next(iter(header_beside(path)), [])
    time = fields[4] if len(fields) > 4 else ""
    date = fields[5] if len(fields) > 5 else _NO_DATE
    if time.count(":") != 2 or not time.strip("0:."):
        return None
    layout = "%d/%m/%Y %H:%M:%S.%f" if "." in time else "%d/%m/%Y %H:%M:%S"
    return moment(f"{date} {time}", layout) or moment(f"{_NO_DATE} {time}", layout)
