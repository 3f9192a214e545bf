"""From a path to a record, behind the one guard that makes any failure that of one file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from skmse._advice import advice_of
from skmse.io._formats import read_record
from skmse.io._long import rows_by_subject
from skmse.io._options import Options
from skmse.io._record import Record
from skmse.io._series import Reading, read_columns
from skmse.io._source import Source, read_bytes


def read_file(path: Path, options: Options, times: bool = False) -> Reading:
    """Return the chosen series of one recording. Errors and notes name the file."""
    with guarding(path):
        return read_columns(open_one_recording(path, options), options, times, path)


def open_record(path: Path, options: Options) -> Record:
    """Read a file in whichever format it has."""
    return read_record(Source(path, read_bytes(path), options))


def open_one_recording(path: Path, options: Options) -> Record:
    """Do as `open_record`, but refuse a table of many subjects."""
    record = open_record(path, options)
    rows, sign = rows_by_subject(record)
    if rows:
        raise ValueError(
            f"It seems to hold {len(rows):,} recordings: {sign}. read_cohort splits it."
        )
    return record


@contextmanager
def guarding(subject: object) -> Iterator[None]:
    """Turn whatever goes wrong in a file into a refusal that names it.

    The libraries behind the formats do not check their input, and can raise anything. Absurd
    values give no arithmetic warnings.
    """
    try:
        with np.errstate(all="ignore"):
            yield
    except ValueError as error:
        raise ValueError(advice_of(error).about(subject)) from None
    except ImportError as error:
        raise ImportError(f"{subject}: {error}") from error
    except OSError:
        raise
    except MemoryError:
        raise ValueError(f"{subject}: It does not fit in memory.") from None
    except Exception as error:
        problem = f"{type(error).__name__}: {error}"
        raise ValueError(
            f"{subject}: It could not be read, and may be damaged ({problem})."
        ) from error
