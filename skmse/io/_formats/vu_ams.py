"""VU-AMS, which has a row for each peak and writes 0 as the interval before the first."""

import numpy as np

from skmse._intervals.header import is_rr
from skmse.io._record import Record
from skmse.io._source import Source
from skmse.io._table.text import read_table


def recognises(source: Source) -> bool:
    """Tell by one of its columns."""
    return "ibi_cumulative" in source.head[:2000]


def read(source: Source) -> Record:
    """Leave out that first row."""
    record = read_table(source.text, source.options)
    for column in record.columns.values():
        if is_rr(column.name) and column.values.ravel()[:1].tolist() == [0]:
            return record.part(np.arange(1, len(column.values)))
    return record
