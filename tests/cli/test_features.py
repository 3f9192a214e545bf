import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline, make_union

import skmse
from skmse._cli import features
from skmse.io import read_cohort
from skmse.preprocessing import (
    ArtifactCorrector,
    Dequantizer,
    EctopicFilter,
    SegmentSelector,
    assess_quality,
    split_windows,
)
from skmse.study._recipe import MEASURES
from tests.helpers import pink, run_python, sampled_rr, write_files


def assert_python_route(table, folder, transformer):
    cohort = read_cohort(folder)
    expected = transformer.set_output(transform="pandas").fit_transform(cohort["series"])
    assert not expected.isna().any(axis=None)
    pd.testing.assert_frame_equal(table, cohort[["group"]].join(expected), check_exact=True)


def test_every_measure_with_bands_equals_the_python_route(run, folder):
    status, table, messages = run(
        folder, "--measures", "mse,mde,sdiffq", "rmsce,time", "--bands", "short=1-2,long=3-13"
    )
    assert status == 0
    assert "left" in messages
    bands = {"short": (1, 2), "long": (3, 13)}
    entropies = [MEASURES[k](13, bands=bands) for k in ("mse", "mde", "sdiffq", "rmsce")]
    union = make_union(*entropies, skmse.TimeDomainFeatures(), verbose_feature_names_out=False)
    assert_python_route(table, folder, union)


def test_real_holter_cohort(run, data):
    status, table, _ = run(data / "holter", "--correct")
    assert (status, len(table)) == (0, 61)
    route = make_pipeline(ArtifactCorrector(), skmse.MultiscaleSampleEntropy())
    assert_python_route(table, data / "holter", route)


def test_cross_entropy_of_two_columns(run, tmp_path):
    rr, breath = sampled_rr(900), pink(900, 1)
    breath[5] = np.nan
    pd.DataFrame({"rr": rr, "resp": breath}).to_csv(tmp_path / "s.csv", index=False)
    given = ["--measures", "xmse,mse", "--column", "rr,1", "--scales", "1-2,4", "--correct"]
    _, table, _ = run(tmp_path, *given)
    (breath,) = ArtifactCorrector(max_ratio=None).transform([breath])
    cross = skmse.CrossMSE([1, 2, 4]).transform([(rr, breath)])
    own = skmse.MultiscaleSampleEntropy([1, 2, 4]).transform([rr])
    assert_array_equal(table.drop(columns="group"), np.hstack([cross, own]))
    assert run(tmp_path, *given)[0] == 0  # the table, now in the folder, is no recording


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_failed_files_are_named_and_the_rest_is_written(run, folder, jobs):
    files = {"a/bad.txt": "hello", "a/hole.csv": "n,rr\n1,800\n2,\n", "b/two.csv": "a,b\n1,2\n3,4"}
    write_files(folder, {**files, "b/brief.txt": "812\n790\n"})
    (folder / "b" / "link.txt").symlink_to(folder / "absent")
    status, table, messages = run(folder, "--scales", "2", "--jobs", jobs)
    assert status == 1
    assert list(table.index) == ["s1", "s2", "brief", "s3"]
    assert table.loc["brief", "mse_1":].isna().all()
    lines = messages.splitlines()
    for name, words in [
        ("bad.txt", "no series"),
        ("hole.csv", "--correct"),
        ("two.csv", "--column="),
        ("link.txt", "No such file"),
        ("brief.txt", "Too short"),
        ("'brief'", "mix units"),
    ]:
        assert any(name in line and words in line for line in lines), messages


def test_names_that_look_like_formulas_stay_text(run, tmp_path):
    names = ["=g/=1+1.txt", "=g/@x.txt", "=g/-2.txt", "=g/+a,b.txt", "=g/é.txt"]
    folder = write_files(tmp_path / "in", dict.fromkeys(names, "1\n3\n"))
    table = run(folder, "--measures", "time")[1]
    assert list(table.index) == ["'+a,b", "'-2", "'=1+1", "'@x", "é"]
    assert set(table["group"]) == {"'=g"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--measures fuzzy", "'fuzzy'"),
        ("--measures time,mpe --r 0.2", "--r is for none"),
        ("--measures rmsce --coarse-graining composite", "measures.rmsce: coarse_graining"),
        ("--m 0", "got 0"),
        ("--pool sum", "--bands"),
        ("--window 5x", "'5x'"),
        ("--window 300s --step 100", "both"),
        ("--step 100", "needs a window"),
        ("--aggregate median", "needs a window"),
        ("--window 500 --aggregate mode", "'mode'"),
        ("--first 0", "first"),
        ("--subjects absent.csv", "absent.csv"),
        ("--measures xmse", "two columns"),
        ("--column a,b", "two columns"),
        ("--scales 0", "got 0"),
        ("--scales 5-1", "'5-1'"),
        ("--scales 3,2", "increasing"),
        ("--bands 1-5", "name"),
        ("--bands a=1-2,a=3-4", "name"),
        ("--bands a=1-9 --scales 5", "reaches past"),
        ("--jobs 0", "--jobs"),
        ("--decimal x", "'x'"),
        ("--encoding nope", "'nope'"),
    ],
)
def test_mistakes_get_a_message(run, folder, arguments, words):
    status, _, messages = run(folder, *arguments.split())
    assert status == 2
    assert words in messages


def test_bad_paths(run, folder, tmp_path):
    before = (folder / "a/s1.txt").read_text()
    for source, output, words in [
        (tmp_path / "absent", tmp_path / "out.csv", "not a folder"),
        (folder, tmp_path / "absent/out.csv", "cannot write"),
        (folder, tmp_path, "not a regular file"),
        (folder, folder / "a/s1.txt", "one of the recordings"),
    ]:
        status, _, messages = run(source, output=output)
        assert status == 2
        assert words in messages
    assert (folder / "a/s1.txt").read_text() == before


def test_the_old_table_survives_an_interrupt_and_a_total_failure(
    run, folder, tmp_path, monkeypatch
):
    table = run(folder, "--scales", "1")[1]
    status, after, _ = run(folder, "--column", "absent")
    assert status == 1
    assert after.equals(table)

    def interrupt(self, amount):
        raise KeyboardInterrupt

    before = (tmp_path / "out.csv").read_bytes()
    monkeypatch.setattr(features.Progress, "advance", interrupt)
    assert run(folder)[0] == 130
    assert (tmp_path / "out.csv").read_bytes() == before


def test_as_a_program(tmp_path):
    result = run_python("-m", "skmse", "features", tmp_path, "-o", tmp_path / "t.csv", check=False)
    assert (result.returncode, result.stderr) == (
        2,
        f"skmse: error: {tmp_path} holds no recordings.\n",
    )


def test_parameters_reach_the_measures_that_have_them(run, folder):
    given = "--measures mfe,mpe,dfa,frequency --m 3 --r 0.2 --coarse-graining composite"
    status, table, _ = run(folder, *given.split(), "--bands", "a=1-2", "--pool", "sum,slope")
    shared = {
        "m": 3,
        "coarse_graining": "composite",
        "bands": {"a": (1, 2)},
        "pool": ["sum", "slope"],
    }
    measures = [
        skmse.MultiscaleFuzzyEntropy(r=0.2, **shared),
        skmse.MultiscalePermutationEntropy(**shared),
    ]
    measures += [skmse.DFAFeatures(), skmse.FrequencyDomainFeatures()]
    assert status == 0
    assert_python_route(table, folder, make_union(*measures, verbose_feature_names_out=False))


def cleaned(*last):
    return make_pipeline(EctopicFilter(fill="nan"), Dequantizer(), *last)


def test_cleaning_and_windows_equal_the_python_route(run, folder):
    mse, given = (
        skmse.MultiscaleSampleEntropy(2, nan_policy="skip"),
        ["--ectopic", "--dequantize", "--scales", 2],
    )
    table = run(folder, *given, "--first", 1500)[1]
    assert_python_route(table, folder, make_pipeline(SegmentSelector(1500), cleaned(mse)))

    table = run(folder, *given, "--window", 800, "--step", 400, "--aggregate", "median,iqr")[1]
    assert_python_route(
        table, folder, skmse.OverWindows(cleaned(mse), 800, step=400, aggregate=["median", "iqr"])
    )

    table = run(folder, *given, "--window", "10min", "--quality")[1]
    windows = split_windows(read_cohort(folder, times=True)["series"], seconds=600)
    assert list(table["start"].items()) == list(windows.index)
    assert_array_equal(
        table.iloc[:, 2:], np.c_[cleaned(mse).fit_transform(windows), assess_quality(windows)]
    )


def test_a_recording_shorter_than_a_window(run, folder):
    write_files(folder, {"b/brief.txt": sampled_rr(50)})
    status, table, messages = run(folder, "--measures", "time", "--window", 500)
    assert (status, len(table)) == (1, 12)
    assert "shorter than one window" in messages
    status, table, _ = run(folder, "--measures", "time", "--window", 500, "--aggregate", "max")
    assert (status, list(table["max__mean"].isna())) == (0, [False, False, True, False])


def test_three_columns_lose_the_same_beats(run, tmp_path):
    channels = np.array([0.8 + 0.01 * pink(900), pink(900, 1), pink(900, 2)])
    channels[0, 40] = 1.6
    pd.DataFrame(channels.T, columns=["rr", "a", "b"]).to_csv(tmp_path / "s.csv", index=False)
    table = run(tmp_path, "--measures", "mvmde", "--column", "rr,a,b", "--scales", 2, "--ectopic")[
        1
    ]
    channels[:, EctopicFilter().flag(channels[:1])[0]] = np.nan
    expected = skmse.MultivariateDispersionEntropy(2, nan_policy="skip").transform([channels])
    assert_array_equal(table.iloc[:, 1:], expected)


def test_a_separator_in_a_name_is_quoted(run, tmp_path):
    run(write_files(tmp_path / "in", {"a;=1+1;b.txt": "1\n3\n"}), "--measures", "time")
    assert (
        tmp_path / "out.csv"
    ).read_bytes() == b'record,group,mean,variance\r\n"a;=1+1;b",,2.0,2.0\r\n'
