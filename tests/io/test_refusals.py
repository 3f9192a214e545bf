"""A file gives its right series, or the true reason why not."""

import warnings
import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skmse.io import read_cohort, read_series
from skmse.io._formats import polar_hrm
from tests.helpers import write_files
from tests.io.files import FILES, MS, PEAKS, TEXTS, annotations, lines, mat, saved

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_archives(read):
    def archive(file):
        with zipfile.ZipFile(file, "w") as opened:
            opened.writestr("IBI.csv", TEXTS["IBI.csv"])

    with pytest.raises(ValueError, match="zip archive, of IBI"):
        read(saved(archive), "a.zip")
    with pytest.raises(ValueError, match="npz archive"):
        read(saved(lambda file: np.savez(file, rr=MS)), "a.npz")


def test_any_failure_of_a_format_is_one_failed_file(tmp_path, monkeypatch):
    write_files(tmp_path, {"a.hrm": TEXTS["polar.hrm"], "b.txt": MS})
    monkeypatch.setattr(polar_hrm, "read", lambda source: {}["missing"])
    with pytest.warns(UserWarning, match="a.hrm: It could not be read.*KeyError"):
        assert list(read_cohort(tmp_path, on_error="warn").index) == ["b"]


def test_rhythms_are_passed_over_beside_their_beats(tmp_path):
    (tmp_path / "a.atr").write_bytes(annotations([(10, 28, 0)]))
    with pytest.raises(ValueError, match="marks rhythms, and no beats"):
        read_cohort(tmp_path)
    (tmp_path / "a.qrs").write_bytes(FILES["a.atr"])
    assert_allclose(1000 * read_cohort(tmp_path).loc["a", "series"], MS)


def test_matlab_cells_and_rates(read):
    cell = np.empty(1, object)
    cell[0] = np.array(MS, float)
    assert_array_equal(read(mat({"rr": cell, "age": np.arange(20.0, 40)}), "a.mat"), MS)
    in_seconds = mat({"peaks": PEAKS / 1000, "Fs": 250})
    assert_allclose(1000 * read(in_seconds, "a.mat", fs=1), MS)


def test_a_workbook_whose_last_cell_is_far_away(read):
    workbook = openpyxl.Workbook()
    for value in MS:
        workbook.active.append([value])
    workbook.active["A1048576"].number_format = "0.0"
    assert_array_equal(read(saved(workbook.save), "a.xlsx"), MS)


def test_suunto_with_several_roots(read):
    text = f'<?xml version="1.0"?><header/><samples/><IBI>{" ".join(map(str, MS))}</IBI>'
    assert_array_equal(read(text, "a.xml"), MS)


def test_the_shorter_of_two_like_columns_ends_where_it_ends(read):
    rows = [f"{x};{x}" for x in MS] + [";800", ";810"]
    assert_array_equal(read(lines("RR;Artifact corrected RR", rows)), MS)


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ("id,group\n1,+\n2,-\n", "group", ["+", "-"]),
        ("id,group\n1,NA\n2,EU\n", "group", ["NA", "EU"]),
        ("id,group\n1,01\n2,1\n", "group", ["01", "1"]),
        ("id,code\n1,007\n2,12\n", "code", ["007", "12"]),
        ("My cohort\n# 2024\nid;dose\n1;1,5\n2;2\n", "dose", [1.5, 2]),
        ('id,dose\n1,"1,200"\n2,"800.5"\n', "dose", [1200, 800.5]),
    ],
)
def test_tables_of_subjects(tmp_path, text, column, expected):
    write_files(tmp_path, {"in/1.txt": MS, "in/2.txt": MS, "who.csv": text})
    assert read_cohort(tmp_path / "in", subjects=tmp_path / "who.csv")[column].tolist() == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [('id,dose\n1,"1,200"\n2,800\n', "decimal"), ("sex,id\nF,1\nF,2\n", "first column must")],
)
def test_doubtful_tables_of_subjects(tmp_path, text, words):
    write_files(tmp_path, {"in/1.txt": MS, "in/2.txt": MS, "who.csv": text})
    with pytest.raises(ValueError, match=words):
        read_cohort(tmp_path / "in", subjects=tmp_path / "who.csv")


@pytest.mark.parametrize(
    ("name", "options", "n_beats", "seconds", "n_warnings"),
    [
        ("hexoskin-NN_interval.csv", {}, 133, 109.145, 1),
        ("made-ticks-1024.csv", {"fs": 1024, "peaks": False}, 600, 465.852, 0),
        ("made-titled.txt", {}, 600, 465.845, 0),
        ("made-movesense-HR.csv", {"column": "RRData"}, 600, 465.845, 0),
        ("made-swim-hr.fit", {}, 600, 465.845, 0),
        ("made-suunto-ambit.xml", {}, 600, 465.845, 0),
        ("made-smart-recording.fit", {}, 2000, 999.166, 0),
        ("made-beat-intervals.fit", {}, 200, 100.046, 0),
        ("made-firstbeat-IBI.csv", {}, 598, 465.845, 0),
    ],
)
def test_devices(data, name, options, n_beats, seconds, n_warnings):
    with warnings.catch_warnings(record=True, action="always") as caught:
        x = read_series(data / "more-devices" / name, unit="s", **options)
    assert np.count_nonzero(~np.isnan(x)) == n_beats
    assert np.nansum(x) == pytest.approx(seconds, abs=0.002)
    assert len(caught) == n_warnings


@pytest.mark.parametrize("name", ["made-damaged.mat", "made-nested.mat", "made-far-row.xlsx"])
def test_damaged_files(data, name):
    with pytest.raises(ValueError, match=r"damaged|could not be read"):
        read_series(data / "more-devices" / name)
