"""Read through its own axes, every drawing gives back the values that it is of."""

import numpy as np
import pandas as pd
import pytest

from skmse.study._report.chart import dots
from tests.helpers import pink, write_files
from tests.study.report.conftest import run
from tests.study.report.page import Figure, by_id, report_of, section_of, table_of

CURVE = ["mse_1", "mse_2", "mse_3"]


def colours_in(element):
    keys = element.find(".//p[@class='legend']")
    return {key.find("b").tail.strip(): key.find("b").get("style")[len("color:") :] for key in keys}


def test_the_groups_curves(study):
    results, page = study
    (figure,) = Figure.all_in(by_id(page, "curves"), "curve")
    assert (figure.x_title, figure.y_title) == ("Scale", "Sample entropy")
    lines = dict(figure.paths("line"))
    bars = dict(figure.paths("bars"))
    for group, own in results.features.groupby("group")[CURVE]:
        colour = colours_in(page)[group]
        figure.assert_at(lines[colour], [1, 2, 3], own.mean(), dodge=2)
        figure.assert_at(bars[colour][::2], [1, 2, 3], own.mean() - own.sem(), dodge=2)
        figure.assert_at(bars[colour][1::2], [1, 2, 3], own.mean() + own.sem(), dodge=2)


def test_a_recordings_curve_against_its_groups(study):
    results, page = study
    young = results.features.loc[results.features["group"] == "young", CURVE]
    (figure,) = Figure.all_in(section_of(page, "s09"), "curve")
    figure.assert_at(figure.points("line own"), [1, 2, 3], young.loc["s09"])
    figure.assert_at(figure.points("line dashed"), [1, 2, 3], young.mean())
    edges = [*(young.mean() - young.std()), *(young.mean() + young.std())[::-1]]
    figure.assert_at(figure.points("band"), [1, 2, 3, 3, 2, 1], edges)


def test_the_beats_in_time(study, hearts):
    x = hearts["old/s00.txt"]
    minutes = (x.cumsum() - x[0]) / 60_000
    is_missed = x > 1400
    (figure,) = Figure.all_in(section_of(study[1], "s00"), "beats")
    assert (figure.x_title, figure.y_title) == ("Time (min)", "Interval (ms)")
    figure.assert_covers(figure.points("trace"), minutes[~is_missed], x[~is_missed], within=1)
    figure.assert_at(figure.points("dots flagged"), minutes[is_missed], x[is_missed])


def test_the_poincare_plot(tmp_path):
    x = 800 + 3 * (np.arange(400) % 40) + pink(400)  # a saw, which tells the two axes apart
    results = run({"measures": {"time": {}}}, write_files(tmp_path / "in", {"saw.txt": x}))
    (figure,) = Figure.all_in(report_of(results, tmp_path), "square")
    assert (figure.x_title, figure.y_title) == ("Interval (ms)", "Next interval (ms)")
    points = np.concatenate([values for _, values in figure.paths("dots kept")])
    for _, values in figure.paths("dots flagged"):
        points = np.concatenate([points, values])
    figure.assert_covers(points, x[:-1], x[1:], within=6)


def test_the_time_is_the_files_own_clock(tmp_path):
    rr = np.round(0.8 + 0.02 * pink(200), 3)
    times = rr.cumsum() + 60 * (np.arange(200) >= 100)
    table = pd.DataFrame({"time": times.round(3), "rr": rr}).to_csv(index=False)
    recipe = {"read": {"gaps": "mark"}, "measures": {"time": {}}}
    results = run(recipe, write_files(tmp_path / "in", {"a.csv": table}))
    (figure,) = Figure.all_in(report_of(results, tmp_path), "beats")
    assert (figure.x_title, figure.y_title) == ("Time (s)", "Interval (s)")
    figure.assert_covers(figure.points("trace"), times - times[0], rr, within=1)
    holes = figure.points("holes")[:, 0] + times[0]
    assert [holes.min(), holes.max()] == pytest.approx(times[99:101], abs=2)


@pytest.mark.parametrize("window", [100, "80s"])
def test_the_course_of_the_windows(tmp_path, window):
    x = np.linspace(0.6, 1, 1000) + 0.01 * pink(1000)
    recipe = {"table": {"window": window}, "measures": {"time": {}}}
    results = run(recipe, write_files(tmp_path / "in", {"a.txt": x}))
    page = report_of(results, tmp_path)
    (figure,) = Figure.all_in(page, "course")
    starts = results.features["start"]
    seconds = (x.cumsum() - x[0])[starts] if window == 100 else starts
    assert (figure.x_title, figure.y_title) == ("Time (min)", "Mean (s)")
    figure.assert_at(figure.points("dots medium"), seconds / 60, results.features["mean"])
    own = table_of(section_of(page, "a").find(".//table"))[1]["Mean (s)"][0]
    assert own == f"{results.features['mean'].median():.3f}"


def test_periods_have_their_colours(tmp_path):
    x = np.repeat([1.0, 0.5], [400, 800]) + 0.01 * pink(1200)
    files = {"a.txt": x, "phases.csv": "period,start,end\nrest,0,390\nwork,410,790"}
    recipe = {"read": {"periods": "phases.csv"}, "table": {"window": "60s"}}
    results = run(recipe | {"measures": {"time": {}}}, write_files(tmp_path / "in", files))
    page = report_of(results, tmp_path)
    assert table_of(by_id(page, "values"))[0] == ["rest", "work"]
    (figure,) = Figure.all_in(page, "course")
    dots = dict(figure.paths("dots medium"))
    for period, own in results.features.groupby("period"):
        figure.assert_at(dots[colours_in(page)[period]], own["start"] / 60, own["mean"])


@pytest.mark.parametrize(
    "x", [np.full(50, 800.0), np.zeros(50), 1e-200 * pink(50), 1e307 * pink(50), [0.8, 0.9]]
)
def test_odd_series_still_get_their_axes(tmp_path, x):
    results = run({"measures": {"mpe": {"scales": 2}}}, write_files(tmp_path / "in", {"a.txt": x}))
    page = report_of(results, tmp_path)
    assert len(page.findall(".//figure[@class='beats']/svg/g[@class='y']/text")) >= 2
    assert not any("nan" in path.get("d") for path in page.iter("path"))


def test_a_day_takes_no_more_room_than_an_hour(tmp_path):
    sizes = []
    for n in (4000, 100_000):
        folder = write_files(tmp_path / str(n), {"a.txt": 0.8 + 0.03 * pink(n)})
        run({"measures": {"time": {}}}, folder).write_report(tmp_path / "r.html")
        sizes.append((tmp_path / "r.html").stat().st_size)
    assert sizes[1] < 1.1 * sizes[0] < 25_000


def test_a_dot_beyond_the_edge_is_still_drawn():
    assert str(dots(np.array([[-2.0, 40], [503, 7], [9, np.nan]]))) == "M0 40h0M500 7h0"
