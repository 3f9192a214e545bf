import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from skmse.io import read_cohort
from tests.helpers import write_files

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_records_groups_order_and_stray_files(tmp_path):
    names = ["b/s2.TXT", "a/s1.csv", "b/s1.txt", "a/deep/007.rr", "a/x.txt", "a/x.csv", "top.txt"]
    strays = ["a/.DS_Store", "a/Thumbs.db", "b/desktop.ini", "b/~$s.xlsx", "README.txt", "a/._s1"]
    strays += ["__MACOSX/a/s1.csv", ".git/config", "b/plot.png", "b/100.hea", "b/100.dat"]
    write_files(tmp_path, {name: f"{800 + k}\n790\n" for k, name in enumerate(names)})
    write_files(tmp_path, dict.fromkeys(strays, "\0"))
    (tmp_path / "b" / "loop").symlink_to(tmp_path)

    cohort = read_cohort(str(tmp_path))
    assert list(cohort) == ["series", "group"]
    assert cohort.index.name == "record"
    assert list(cohort.index) == ["007", "a/s1", "a/x.csv", "a/x.txt", "b/s1", "s2", "top"]
    assert list(cohort["group"][:-1]) == list("aaaabb")
    assert pd.isna(cohort.loc["top", "group"])
    assert [x[0] for x in cohort["series"]] == [803, 801, 805, 804, 802, 800, 806]


def test_options_reach_every_file(tmp_path):
    write_files(tmp_path, {"a/s.csv": "rr;qt\n812;1,006\n790;\n"})
    assert_array_equal(read_cohort(tmp_path, "QT", decimal=".").loc["s", "series"], [1006, np.nan])


def test_mixed_units(tmp_path):
    write_files(tmp_path, {"a/human.txt": "0.8\n", "a/mouse.txt": "0.09\n"})
    assert len(read_cohort(tmp_path)) == 2
    write_files(tmp_path, {"b/ms.txt": "812\n"})
    with pytest.warns(UserWarning, match=r"mix units.*'mouse'.*812 in 'ms'"):
        read_cohort(tmp_path)


def test_errors_name_the_folder_or_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        read_cohort(tmp_path / "absent")
    with pytest.raises(ValueError, match="no recordings"):
        read_cohort(tmp_path)
    write_files(tmp_path, {"a/good.txt": "812\n", "a/old.xls": "\1\2"})
    with pytest.raises(ValueError, match=r"old\.xls"):
        read_cohort(tmp_path)


def test_real_cohorts(data):
    cohort = read_cohort(data / "holter")
    assert cohort["group"].value_counts().to_dict() == {"healthy": 27, "af": 19, "chf": 15}
    for record, (series, group) in cohort.iterrows():
        assert_array_equal(series, np.loadtxt(data / "holter" / group / f"{record}.txt.gz"))
    for record, qt in read_cohort(data / "rr-qt", "qt_s")["series"].items():
        assert_array_equal(qt, pd.read_csv(data / "rr-qt" / f"{record}.csv.gz")["qt_s"])
