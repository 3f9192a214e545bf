"""Each format, whole, gzipped, saved in other ways, damaged, and hostile."""

import gzip
import io
import re
import sys
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from skmse.io import read_cohort, read_recording, read_series
from skmse.io._formats.wfdb import decode
from tests.io import files
from tests.io.files import FILES, MS, PEAKS, TEXTS, annotations, options_for

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("name", FILES)
def test_each_format(read, name):
    options = options_for(name)
    assert_allclose(read(FILES[name], name, unit="ms", **options), MS)
    assert_allclose(read(gzip.compress(FILES[name]), f"{name}.gz", unit="ms", **options), MS)
    frame = read(FILES[name], name, read_recording, **options)
    assert_allclose(1000 * frame["rr"], MS)
    steps = (frame.index[1:] - frame.index[:-1]).total_seconds()
    assert_allclose(1000 * steps, MS[1:], atol=200 if name == "a.edf" else 0.01)


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(("encoding", "end"), [("utf-16", "\r\n"), ("utf-8-sig", "\r")])
def test_text_saved_in_other_ways(read, name, encoding, end):
    content = (TEXTS[name] + "\n\n").replace("\n", end).encode(encoding)
    assert_allclose(read(content, name, unit="ms", **options_for(name)), MS)


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@pytest.mark.parametrize("name", FILES)
@given(st.data())
def test_damage_gives_a_result_or_a_clear_error(scratch, name, data):
    content = bytearray(FILES[name])
    places = st.integers(0, len(content) - 1)
    byte = st.sampled_from(b'\0\n\t ,;.:-"019e\xff') | st.integers(0, 255)
    for place, value in data.draw(st.lists(st.tuples(places, byte), max_size=4)):
        content[place] = value
    (scratch / name).write_bytes(content[: data.draw(st.none() | places)])
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for reader in (read_series, read_recording):
            try:
                outcome = reader(scratch / name, gaps="mark", **options_for(name))
            except ValueError as error:
                outcome = str(error).removeprefix(f"{scratch / name}: ")
            if isinstance(outcome, str):
                assert re.match(r"(It|Its|In|Line|A|This|Peak|['\"])", outcome)
            else:
                assert len(outcome)


@given(
    st.lists(
        st.tuples(
            st.integers(1, 5000) | st.integers(1, 10**6),
            st.sampled_from("NV+~"),
            st.integers(0, 2),
            st.sampled_from(["", "(N", "(AFIB", "\xec\xec\xfc\xfc"]),
        ),
        min_size=1,
        max_size=20,
    )
)
def test_annotations_against_the_wfdb_package(scratch, marks):
    steps, symbols, channels, notes = map(list, zip(*marks, strict=True))
    given = {"symbol": symbols, "chan": np.array(channels), "aux_note": notes}
    wfdb.wrann("a", "atr", np.cumsum(steps), **given, write_dir=scratch)
    theirs = wfdb.rdann(str(scratch / "a"), "atr", return_label_elements="label_store")
    ours = decode((scratch / "a.atr").read_bytes())
    assert list(ours.texts.values()) == list(filter(None, notes))
    assert_array_equal(ours[:3], [theirs.sample, theirs.label_store, theirs.chan])


def test_the_rate_of_annotations(read, tmp_path):
    marks = [(t, 1, 0) for t in (360, 720, 900)]
    (tmp_path / "a.hea").write_text("# made\na 1 3.6e2/1 9000 17:27:45 15/08/1994\na.dat 16\n")
    frame = read(annotations(marks, b"## text"), "a.atr", read_recording)
    assert frame["rr"].tolist() == [1, 0.5]
    assert frame.index[0] == pd.Timestamp("1994-08-15 17:27:47")
    with pytest.warns(UserWarning, match="own rate of 360.*fs=250"):
        assert_array_equal(read_series(tmp_path / "a.atr", fs=250), [1, 0.5])
    assert_array_equal(read(annotations(marks, b"## time resolution: 180"), "a.atr"), [2, 1])
    with pytest.warns(UserWarning, match="own rate of 1000"):
        assert_allclose(1000 * read(FILES["rdann.txt"], fs=360), MS)


def test_normal_beats(read):
    content = annotations(zip(range(0, 7000, 1000), [1, 2, 5, 3, 14, 1, 8], [0] * 7, strict=True))
    assert_array_equal(read(content, "a.atr", beats="normal"), [1, np.nan, np.nan, 2, np.nan])
    assert "".join(read(content, "a.atr", read_recording)["label"]) == "LVRNA"


def test_beats_on_two_channels(read):
    twice = [(t + 7 * channel, 1, channel) for t in PEAKS for channel in (0, 1)]
    by_turns = [(t, 1, k // 3 % 2) for k, t in enumerate(PEAKS)]
    for marks, options in [(twice, {}), (twice, {"column": 1}), (by_turns, {})]:
        assert_allclose(1000 * read(annotations(marks), "a.qrs", **options), MS)


@pytest.mark.parametrize("name", ["a.ecg", "a.mat"])
def test_a_waveform_is_never_beats(read, tmp_path, name):
    (tmp_path / "a.hea").write_text(f"a 1 250 4\n{name} 16 200\n")
    with pytest.raises(ValueError, match="waveform"):
        read(np.array([1100, 1200, 1300, 0], "<i2").tobytes(), name)
    (tmp_path / "a.atr").write_bytes(FILES["a.atr"])
    assert list(read_cohort(tmp_path).index) == ["a"]


def test_a_pause_in_a_fit_file(read):
    seconds = [*range(40), *range(100, 140)]
    content = files.fit([each for t in seconds for each in (t, [495, 505])])
    assert np.isnan(read(content, "a.fit", gaps="mark")).sum() == pytest.approx(120, abs=1)
    with pytest.warns(UserWarning, match="cut short"):
        assert len(read(content[:300], "a.fit")) > 20


def test_signals_of_an_edf_file(read):
    frame = read(FILES["a.edf"], "a.edf", read_recording, column="ecg")
    assert_allclose(frame["ECG"], np.sin(np.arange(600)), atol=1e-4)
    assert frame.index[1] - frame.index[0] == pd.Timedelta("20ms")


class Marker:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (files.npy(np.array([Marker()]), allow_pickle=True), "pickled"),
        (FILES["a.npy"].replace(b"(12,), }       ", b"(9999999,), }  "), "shorter than"),
        (FILES["a.npy"].replace(b"(12,), }        ", b"(9999999999,), }"), "limit"),
        (files.npy(np.array([1j, 2])), "no series"),
        (files.npy(np.array([1, np.inf])), "infinity"),
        (files.npy(np.ones((9, 2))), "column="),
        (b"MATLAB 7.3".ljust(126) + b"IM", "-v7"),
        (FILES["peaks.mat"][:150], "MATLAB"),
        (files.fit([5]), "no RR intervals"),
        (FILES["a.atr"][:-2], "closing word"),
        (b'<!DOCTYPE sml [<!ENTITY a "8 8">]><sml><R-R><Data>&a;</Data></R-R></sml>', "entities"),
        (b"<?xml version='1.0'?><gpx><ele>812</ele></gpx>", "no R-R data"),
        (b"HRV ANALYSIS RESULTS\nMean RR, 812\nSD, 40\n", "no table of RR"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_refusals(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content, "a.atr")


@pytest.mark.parametrize(
    ("name", "module"),
    [("a.fit", "fitdecode"), ("a.edf", "edfio"), ("suunto.sml", "defusedxml.ElementTree")],
)
def test_a_missing_extra_is_named(read, monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"{name}.*'{name[-3:]}' extra"):
        read(FILES[name], name)


def book(hidden=(), **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    return files.saved(workbook.save)


def test_numbers_in_a_workbook_stay_numbers(read):
    content = book(a=[["RR"], [812.125], ["790,5"], [1e-7]])
    assert_array_equal(read(content, decimal=","), [812.125, 790.5, 1e-7])


def test_choosing_a_sheet(read):
    content = book(**{"1": [[811]], "2": [[822]]})
    assert [read(content, sheet=sheet)[0] for sheet in (0, 1, "1", "2")] == [811, 822, 811, 822]
    content = book(["old"], old=[[811]], new=[[822]])
    assert [read(content)[0], read(content, sheet="old")[0]] == [822, 811]


def test_formulas_with_no_stored_value(read):
    content = book(a=[["ms", "rr"], [812, "=A2/1000"], [790, "=A3/1000"]])
    with pytest.raises(ValueError, match="formula with no stored value on line 2"):
        read(content)
    assert_array_equal(read(content, column="ms"), [812, 790])

    stored = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stored, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v\s*(/>|></v>)", b"</f><v>0.5</v>", old.read(name)))
    assert_array_equal(read(stored.getvalue()), [0.5, 0.5])
