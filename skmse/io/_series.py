"""read_series."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from skmse._arrays import Floats
from skmse._warnings import warn
from skmse.io._bytes import decode, read_bytes
from skmse.io._options import Options
from skmse.io._text import read_text
from skmse.io._wfdb import is_annotation, read_annotation
from skmse.io._workbook import is_workbook, sheet_as_text


def read_series(
    path: str | PathLike[str],
    column: str | int | None = None,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_rows: int = 0,
    blank_lines: str | None = None,
    sheet: str | int | None = None,
    peaks: bool | None = None,
    fs: float | None = None,
) -> Floats:
    r"""Read one series from text, CSV, TSV (also gzipped), xlsx or WFDB beat annotations.

    The layout is worked out from the file. Where it is ambiguous, the error names the
    argument that settles it, so none is needed at first.

    Parameters
    ----------
    path : str or path
        A local file.
    column : str or int, default=None
        A name in any letter case, or a position from 0. By default the only column, or the
        one that is plainly RR, IBI or NN.
    sep : {",", ";", "\t", "|", " "}, default=None
        What separates the columns.
    decimal : {".", ","}, default=None
        The decimal mark; the other is then taken to group thousands.
    encoding : str, default=None
        Needed only to spell a column's name in a code page other than Windows-1252.
    skip_rows : int, default=0
        Lines to ignore at the top. Titles and headers are recognised without this.
    blank_lines : {"skip", "missing"}, default=None
        What blank lines and rows of nothing but empty cells are. By default the first are
        skipped, and the second are missing beats unless all other rows have a number, a
        time or a label.
    sheet : str or int, default=None
        The sheet of a workbook in which several hold numbers.
    peaks : bool, default=None
        Whether the values are peak positions. By default they are if the file says so, or if
        `fs` is given and the column is not named as RR.
    fs : float, default=None
        The units per second of peak positions: the sampling rate, or 1 for seconds.

    Returns
    -------
    ndarray of float64
        In the file's own unit, with NaN for an empty cell. Peak positions become intervals
        in seconds.

    Warns
    -----
    UserWarning
        If the file shows that its rows are not consecutive beats, or lines were skipped that
        might have been beats.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from skmse.io import read_series
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "subject.csv")
    ...     _ = path.write_text("beat;RR [s]\n1;0,81\n2;\n3;0,79\n")
    ...     read_series(path)
    array([0.81,  nan, 0.79])
    """
    options = Options(column, sep, decimal, encoding, skip_rows, blank_lines, sheet, peaks, fs)
    return read_file(Path(path).expanduser(), options)


def read_file(path: Path, options: Options) -> Floats:
    """Read one series, naming the file in every error and warning."""
    notes: list[str] = []
    try:
        content = read_bytes(path)
        if is_workbook(content):
            text = sheet_as_text(content, options.sheet)
            values = read_text(text, replace(options, sep="\t"), notes)
        elif is_annotation(path, content):
            if options.column is not None:
                raise ValueError(f"WFDB annotations have no column {options.column!r}.")
            values = read_annotation(path, options.fs)
        else:
            values = read_text(decode(content, options.encoding), options, notes)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    except ImportError as error:
        raise ImportError(f"{path}: {error}") from error
    for note in notes:
        warn(f"{path}: {note}")
    return values
