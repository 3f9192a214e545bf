import gzip
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

from skmse.io import read_series

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NAN = np.nan
S, MS = [0.812, 0.79, 1.006], [812, 790, 1006]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.812\n0.79\n1.006", S),
        ("  812 \n\t790\n1006\n\n\n", MS),
        ("8.12e-001\n+.79\n1006E-3\n", S),
        ("812\n\n790\n\n1006\n\n", MS),
        ("812\n", [812]),
        ("1\n1.006\n0.5\n", [1, 1.006, 0.5]),
        ("1.012\n1.006\n", [1.012, 1.006]),
        ("# exported 2020\n#\n812\n# a pause\n790 # fine\n1006\n", MS),
        ("Subject 12\n08 August 2017 18:51:01\n\n812\n790\n1006\n", MS),
        ("12\nRR\n812\n790\n1006\n", MS),
        ("RR\n[ms]\n---\n812\n790\n1006\n", MS),
        ("RR\n-\n812\n790\n1006\n", MS),
        ("n,RR,note\n-,-,\n1,812,N\n2,790,N\n3,1006,V\n", MS),
        ("n;RR;note\n;===;===\n1;812;N\n2;790;N\n3;1006;V\n", MS),
        ("n;rr\n1;812\n;\n2;790\n3;1006\n", MS),
        ("rr,label\n812,N\n,\n790,N\n1006,V\n", MS),
        ("NN (s) label\n0,812 N\n0,79 N\n1,006 V\n", S),
        ('n ibi\n0 "0.812"\n1 "0.79"\n2 "1.006"\n', S),
        ("label rr\nnormal 812\nnormal 790\nectopic 1006\n", MS),
        ("date,rr\nMar 1,812\nMar 1,790\nMar 1,1006\n", MS),
        ("RR, s\n0,812\n0,79\n1,006\n", S),
        ("interval\n812,\n790,\n1006,\n", MS),
        ("0,812\n0,79\n1,006\n", S),
        ("RR\n812,5\n790\n1006,25\n", [812.5, 790, 1006.25]),
        ('"0,812"\n"0,79"\n"1,006"\n', S),
        ('RR\n812.5\n"1,006.5"\n', [812.5, 1006.5]),
        ("RR;x\n812,5;1\n1.006,5;2\n1 006;3\n", [812.5, 1006.5, 1006]),
        ("t;RR\n1,012;1,012\n2,018;1,006\n", [1.012, 1.006]),
        ("sep=;\nbeat;RR [s]\n1;0,812\n2;0,79\n3;1,006\n;\n;\n", S),
        ("Age;34\nWeight;70\n\nlabel;NN\nN;812\nN;790\nV;1006\n", MS),
        ("Export;;\n;;\nbeat;R-R (ms);\n1;812;\n2;790;\n3;1006;\n", MS),
        ("RR,unit: ms\nbeat,RR\n1,812\n2,790\n3,1006\n", MS),
        (',rr_ms,note\n0,812,"a, b"\n1,790,#2\n2,1006\n', MS),
        ("n\tIBI\tRR (1/min)\n1\t812\t12\n2\t790\t12\n3\t1006\t13\n", MS),
        ("n | rri\n1 | 812\n2 | 790\n3 | 1006\n", MS),
        ("# n rr\n 1  0.812\n 2\t0.79\n10  1.006\n", S),
        ("Time (s)  RR (s)\n0,812 0,812\n1,602 0,79\n2,608 1,006\n", S),
        ("# n,rr\n1,812\n2,790\n3,1006\n", MS),
        (
            "Phone timestamp;RR-interval [ms]\n"
            "2020-01-01T10:00:00.8;812\n2020-01-01T10:00:01.6;790\n",
            MS[:2],
        ),
        (
            "date, rr, since start\n2020-01-01 10:00:00 +0000, 812, 812\n"
            "2020-01-01 10:00:01 +0000, 790, 1602\n",
            MS[:2],
        ),
        ("duration,offline\n812,false\n790,false\n1006,false\n", MS),
        ("1600000000.0, IBI\n5.812,0.812\n6.602,0.79\n7.608,1.006\n", S),
        ("[Params]\nInterval=238\n[HRZones]\n180\n162\n\n[HRData]\n812\n790\t0\n1006\n", MS),
        (
            "Interval=\t1 s\nChannelTitle=\tHR\tRR\nRange=\t1 V\t2 V\n"
            "0.812\t74\t0.812\n1.602\t76\t0.79\t#* up\n",
            S[:2],
        ),
    ],
)
def test_layouts(read, text, expected):
    values = read(text)
    assert values.dtype == np.float64
    assert_array_equal(values, expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n,rr\n1,\n2,790\n3,\n4,812\n5,\n", [NAN, 790, NAN, 812, NAN]),
        ("rr,qt\n812,400\n,\n790,\n,410\n", [812, NAN, 790, NAN]),
        ("rr\tqt\n812\t400\n\t\n790\t410\n", [812, NAN, 790]),
        ('rr\n""\n812\n""\n790\n""\n', [NAN, 812, NAN, 790, NAN]),
        ("NaN\n812\nNA\n#N/A\n-\n790\n", [NAN, 812, NAN, NAN, NAN, 790]),
        ("rr,qt\n-,\n812,400\n790,410\n", [NAN, 812, 790]),
        ("n,rr\n1,812\n2\n3,#DIV/0!\n4,790\n", [812, NAN, NAN, 790]),
    ],
)
def test_an_empty_cell_is_a_missing_beat(read, text, expected):
    assert_array_equal(read(text), expected)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "cp850",
        "mac-roman",
    ],
)
def test_encodings_line_ends_and_gzip(read, encoding, end):
    content = end.join(["Données", "n°;rr", "1;0,812", "2;0,79", "3;1,006"]).encode(encoding)
    assert_array_equal(read(content, "REC.CSV"), S)
    assert_array_equal(read(gzip.compress(content), "rec.csv.GZ"), S)


@pytest.mark.parametrize(
    ("text", "message", "options", "expected"),
    [
        ("a,b\n1,812\n2,790\n", "column=.*0: 'a', 1: 'b'", {"column": "B"}, MS[:2]),
        ("rr,nn\n1,812\n2,790\n", "not exactly one", {"column": "nn"}, MS[:2]),
        ("1 812\n2 790\n", "column=.*0, 1", {"column": 1}, MS[:2]),
        ("812,5\n790,5\n", "decimal=','", {"decimal": ","}, [812.5, 790.5]),
        ("Rat 7, rest\n0,812\n0,79\n", "decimal=','", {"decimal": ","}, S[:2]),
        ("1,812\n2,790\n", "column=", {"column": 1}, MS[:2]),
        ("812\n790\n1.006\n", "'1.006' on line 3.*decimal=", {"decimal": ","}, MS),
        ("812\n790\n1,006\n", "thousands", {"decimal": "."}, MS),
        ("RR\n1,012\n1,006\n", "thousands", {"decimal": ","}, [1.012, 1.006]),
        ("8l2\n790\n1006\n", "'8l2' on line 1.*skip_rows=1", {"skip_rows": 1}, MS[1:]),
        ("\n".join(map(str, range(0, 5000, 400))), "fs=", {"fs": 500}, [0.8] * 12),
        ("\n".join(map(str, range(10))), "peaks=False", {"peaks": False}, range(10)),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(
    read, text, message, options, expected
):
    with pytest.raises(ValueError, match=rf"rec\.txt: .*{message}"):
        read(text)
    assert_array_equal(read(text, **options), expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no series"),
        ("rr\n", "no series"),
        ("Mean NN = 619.1 ms\nSDNN = 23.1 ms\n", "no series"),
        ("n,rr\n1,\n2,\n", "column 'rr' is empty"),
        ("812\n790\n1006\noops\n812\n", "'oops' on line 4"),
        ("rr\n812\n790\n800\nrr\n812\n", "'rr' on line 5"),
        ("0.812\n0.79\n0,8\n0.8\n", "'0,8' on line 3"),
        ("812\n790\ninf\n", "'inf' on line 3"),
        ("inf\n812\n790\n", "'inf' on line 1"),
        ("812\n1e999\n", "'1e999' on line 2"),
        ("812\n1e-999\n", "'1e-999' on line 2"),
        ("n,rr\n1,0.8\n2,0,8\n3,0.8\n", "Line 3 has more cells"),
        ("n,rr\n1,0,812\n2,0,79\n", "Line 2 has more cells"),
        ("n rr qt\n1 812 400\n2 400\n3 790 410\n", "Line 3 has too few"),
        ('n,rr,note\n1,812,"a\n2,790,b"\n3,800,c\n', "quotation mark.*line 2"),
        ("n,rr\n1,812\n2,790\n3,800\nMean,801\n", "Line 5 begins with 'Mean'"),
        ("[Params]\nInterval=5\n[HRData]\n80\n81\n", "heart rates.*Interval=5"),
        (b"\x00\x01\x02\x03" * 9, "not text"),
        (gzip.compress(b"812\n" * 99, mtime=0)[:-9], "damaged gzip"),
        (b"PK\x03\x04 and no more", "xlsx"),
    ],
)
def test_refusals_give_the_reason(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        ("1600000000, IBI\n5.8,0.812\n6.6,0.79\n19.2,1.006\n", "not consecutive.*line 4", S),
        ("Time (s),RR (ms)\n5.8,812\n6.6,790\n9.2,1006\n", "not consecutive", MS),
        ("time;rr\n10:00:01,0;812\n10:00:01,8;790\n10:00:09,0;1006\n", "not consecutive", MS),
        ("t,rr\n3,812\n2,790\n1,1006\n", "backwards", MS),
        ("duration,offline\n812,false\n790,true\n1006,false\n", "offline", MS),
        ("812\n790\n\n1006\n", "line 3.*blank_lines='missing'", MS),
        ("812\n790\n1006\nEnd of export\n", "line 4.*'End of export'", MS),
        ("label,rr\nN,812\nN,790\n***\n", "line 4", MS[:2]),
        ("0\n812\n790\n", "skip_rows=1", [0, 812, 790]),
    ],
)
def test_warnings(read, text, message, expected):
    with pytest.warns(UserWarning, match=rf"rec\.txt: .*{message}") as caught:
        assert_array_equal(read(text), expected)
    assert [warning.filename for warning in caught] == [
        __file__.replace("test_read_series", "conftest")
    ]


def test_a_tachogram_sampled_evenly_is_not_beats(read):
    rows = [f"{k / 4},{0.8 + k // 4 % 3 / 50}" for k in range(80)]
    with pytest.warns(UserWarning, match="not consecutive"):
        read("\n".join(["time,rr", *rows]))


def test_a_phone_clock_that_stamps_beats_in_batches_is_no_gap(read):
    rr = np.resize([0.6, 0.65, 0.7], 200)
    rows = [f"{np.ceil(t)},{x}" for t, x in zip(rr.cumsum(), rr, strict=True)]
    assert_array_equal(read("\n".join(["timestamp,rr", *rows])), rr)


def test_blank_lines_either_way(read):
    assert_array_equal(read("rr\n\n812\n\n790\n\n", blank_lines="missing"), [NAN, 812, NAN, 790])
    assert_array_equal(read("n,rr\n1,812\n,\n\n2,790\n", blank_lines="skip"), [812, 790])


def test_a_late_change_of_spelling_is_noticed(read):
    with pytest.raises(ValueError, match="line 5,001"):
        read("812\n" * 5000 + "1.006\n")


@pytest.mark.parametrize(("unit", "expected"), [("index", [0.8, 0.6]), ("millisecond", [0.4, 0.3])])
def test_physiozoo_peaks(read, unit, expected):
    header = f"---\nMammal: dog\nFs: 500\nChannels:\n  - type: peak\n    unit: {unit}\n---\n\n"
    assert_array_equal(read(header + "100\n500\n800\n"), expected)


def test_peaks_must_rise_and_named_intervals_stay(read):
    with pytest.raises(ValueError, match="790 follows 812"):
        read("812\n790\n", fs=1000)
    with pytest.warns(UserWarning, match="rate of 1000 a second was not used"):
        assert_array_equal(read("rr\n812\n790\n", fs=1000), [812, 790])


def test_a_name_in_another_code_page(read):
    content = "n;Интервал\n1;812\n".encode("cp1251")
    assert_array_equal(read(content, column="интервал", encoding="cp1251"), [812])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    rows = [["Rat 7"], [], ["n", "RR (s)"], [1, 0.812], [2, None], [], [3, "0.79"]]
    path = workbook(tmp_path / "a.xlsx", notes=[["none"]], day=rows)
    assert_array_equal(read_series(path), [0.812, NAN, 0.79])
    path = workbook(tmp_path / "b.XLSX", day=rows, night=[[812], [None], [790]])
    with pytest.raises(ValueError, match=r"sheet=.*'day', 'night'"):
        read_series(path)
    assert_array_equal(read_series(path, sheet="Night"), [812, NAN, 790])
    with zipfile.ZipFile(tmp_path / "c.xlsx", "w") as archive:
        archive.writestr("a.txt", "812")
    with pytest.raises(ValueError, match="xlsx"):
        read_series(tmp_path / "c.xlsx")


def test_wfdb_annotations_keep_every_beat_and_nothing_else(tmp_path):
    marks = {"sample": np.array([100, 150, 300, 400, 650]), "symbol": list("N+V~N")}
    wfdb.wrann("a", "atr", **marks, fs=250, write_dir=tmp_path)
    assert_array_equal(read_series(tmp_path / "a.atr"), [0.8, 1.4])
    wfdb.wrann("b", "beats", **marks, write_dir=tmp_path)
    (tmp_path / "b.hea").write_text("b 0 500\n")
    assert_array_equal(read_series(tmp_path / "b.beats"), [0.4, 0.7])
    wfdb.wrann("c", "qrs", **marks, write_dir=tmp_path)
    with pytest.raises(ValueError, match="fs="):
        read_series(tmp_path / "c.qrs")
    assert_array_equal(read_series(tmp_path / "c.qrs", fs=100), [2, 3.5])


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", day=[[812]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"a\.xlsx.*'xlsx' extra"):
        read_series(path)


@pytest.mark.parametrize(
    "options",
    [{"column": -1}, {"sep": ":"}, {"decimal": "'"}, {"encoding": "hex"}, {"fs": 0}, {"peaks": 1}],
)
def test_bad_arguments(options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))} must"):
        read_series("absent.txt", **options)


def test_paths_that_are_no_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_series(tmp_path / "absent.txt")
    with pytest.raises(ValueError, match="read_cohort"):
        read_series(tmp_path)


@pytest.mark.parametrize(
    ("name", "marker", "column"),
    [
        ("polar-1.hrm", "[HRData]", 0),
        ("polar-2.hrm", "[HRData]", 0),
        ("plain-ms.txt", None, 0),
        ("kubios-import.txt", None, 0),
        ("selfloops.txt", "R-R (ms)", 2),
    ],
)
def test_real_exports(data, name, marker, column):
    text = (data / "exports" / name).read_text()
    lines = (text.partition(marker)[2] if marker else text).splitlines()
    expected = np.loadtxt(lines, delimiter=",", usecols=column)
    assert_array_equal(read_series(data / "exports" / name), expected)


def test_real_exports_that_need_more(data):
    exports = data / "exports"
    with pytest.warns(UserWarning, match="not consecutive"):
        ibi = read_series(exports / "empatica-IBI.csv")
    assert_array_equal(
        ibi, np.loadtxt(exports / "empatica-IBI.csv", delimiter=",", skiprows=1)[:, 1]
    )
    peaks = np.loadtxt((exports / "physiozoo-peaks.txt").read_text().split("---")[2].split())
    assert_allclose(read_series(exports / "physiozoo-peaks.txt"), np.diff(peaks) / 500, rtol=0)
    with pytest.raises(ValueError, match="no series"):
        read_series(exports / "labchart-report.txt")
    with pytest.raises(ValueError, match=r"plainly RR.*2: 'Flow'"):
        read_series(exports / "labchart-waveforms.txt")
    flow = np.loadtxt(exports / "labchart-waveforms.txt", skiprows=9, usecols=2)
    assert_array_equal(read_series(exports / "labchart-waveforms.txt", "Flow"), flow)
