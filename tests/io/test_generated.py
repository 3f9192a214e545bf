"""Generated files give the right numbers or a clear error, never anything else."""

import gzip
import re
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from skmse.io import read_series

choice = st.sampled_from


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("generated") / "record.csv"

    def read(content, **options):
        """Return the series, or the message of a refusal that names the file."""
        path.write_bytes(content)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            try:
                return read_series(path, **options)
            except ValueError as error:
                message = str(error)
        assert re.match(
            rf"{re.escape(str(path))}: (It|Its|In|Line|A|This|Peak|Several|['\"])", message
        )
        return message

    return read


@st.composite
def saved_tables(draw):
    """Draw a series, and a file as someone might save it."""
    unit, digits = draw(choice([(1000, 3), (1000, 6), (1, 0), (10, 1), (1000, None)]))
    beat = st.integers(300, 1900) if unit != 10 else st.integers(3000, 19000)
    values = [k / unit for k in draw(st.lists(beat, min_size=3, max_size=25))]
    sep, decimal = draw(choice([",.", ";,", ";.", "\t.", "\t,", "|.", " .", " ,", ",,"]))
    names = draw(choice([[], ["RR"], ["n", "ibi"], ["NN (ms)", "label"], ["label", "R-R", "n"]]))
    if len(names) > 1:
        values += draw(choice([[], [np.nan], [np.nan, values[0]]]))
    quote = '"' if sep == decimal and len(names) > 1 else draw(choice(["", "", '"']))
    missing = "NaN" if sep == " " else draw(choice(["", "NaN", "NA"]))

    def cell(name, row, value):
        if name in ("n", "label"):
            return str(row) if name == "n" else "N"
        text = repr(value) if digits is None else f"{value:.{digits}f}"
        return missing if np.isnan(value) else quote + text.replace(".", decimal) + quote

    titles = ["", "Subject 12, rest", "2020-03-01 10:15", "Größe: 180", "# by: me; today"]
    lines = draw(st.lists(choice(titles), max_size=3))
    lines += [draw(choice([str, str.upper, str.lower]))(sep.join(names))] if names else []
    for row, value in enumerate(values):
        lines.append(sep.join(cell(name, row, value) for name in names or ["RR"]))
        lines += draw(choice([[]] * 9 + [[""]]))
    end = draw(choice(["\n", "\r\n", "\r"]))
    text = end.join(lines) + end * draw(st.integers(0, 2))
    content = text.encode(draw(choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return values, draw(choice([bytes, gzip.compress]))(content), decimal


@given(saved_tables())
def test_a_saved_table_is_read_or_its_ambiguity_is_named(read, table):
    values, content, decimal = table
    result = read(content)
    if isinstance(result, str):
        assert "peaks=False" in result or (decimal == "," and "decimal=" in result), result
        result = read(content, decimal=decimal, peaks=False)
    assert_array_equal(result, values)


PIECES = [
    *("812", "0.8", "0,8", "1.006", "-", "1e400", "nan", "rr", "time", "IBI", "10:00:01", "x"),
    *("\n", "\n", "\n", "\r", ",", ";", "\t", " ", "|", '"', "#", "'", "\x0c", "\xa0", "\x00"),
    *("[HRData]", "Interval=238", "ChannelTitle=", "Channels:\n- type: peak", "Fs: 5"),
    *("duration,offline\n", "2020-01-01T00:00:00Z", "Mean", "\n812\n790\n", "\n1,812\n2,790\n"),
]
options = st.fixed_dictionaries(
    {},
    optional={
        "column": choice([0, 1, "rr"]),
        "sep": choice(",; \t"),
        "decimal": choice(".,"),
        "skip_rows": st.integers(0, 3),
        "blank_lines": choice(["skip", "missing"]),
        "fs": st.just(100),
    },
)


@given(st.lists(choice(PIECES), max_size=40).map("".join) | st.text(), options)
def test_any_text_gives_numbers_or_a_clear_error(read, text, options):
    result = read(text.encode(), **options)
    assert isinstance(result, str) or (result.ndim == 1 and not np.isinf(result).any())


@given(choice([b"", b"\x1f\x8b", b"PK\x03\x04", b"\xff\xfe", b"\xef\xbb\xbf"]), st.binary())
def test_any_bytes_give_numbers_or_a_clear_error(read, start, rest):
    result = read(start + rest)
    assert isinstance(result, str) or result.dtype == np.float64
