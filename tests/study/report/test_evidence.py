"""What the report shows of a waveform, of a faulty recording and of a trial."""

import numpy as np
import pandas as pd

from tests.helpers import pink, write_files
from tests.study.report.conftest import run
from tests.study.report.page import Figure, by_id, report_of, section_of, text_of
from tests.study.test_designs import results_of, trial  # noqa: F401
from tests.waves.simulated import ecg_of

TIME = {"measures": {"time": {}}}


def test_strips_mark_the_beats_and_shade_a_hole(tmp_path):
    beats = 1 + np.cumsum(0.85 + 0.03 * pink(200))
    ecg = ecg_of(beats)
    ecg[25_000:25_750] = 0
    folder = write_files(tmp_path / "in", {"a.csv": pd.DataFrame({"II": ecg}).to_csv(index=False)})
    page = report_of(run({"read": {"ecg": True, "qt": True, "fs": 250}, **TIME}, folder), tmp_path)
    assert "From II at 250 Hz. 97." in text_of(page)
    ordinary, worst, *_ = Figure.all_in(page, "strip")
    (_, marks), (_, ends) = ordinary.paths("dots large")
    assert np.abs(marks[:, :1] - beats).min(axis=1).max() < 0.02
    assert np.abs(ends[:, :1] - beats - 0.372).min(axis=1).max() < 0.03
    shaded = worst.points("band")[:, 0]
    assert shaded.min() < 100.1 < 102.9 < shaded.max()
    assert (tmp_path / "report.html").stat().st_size < 40_000


def test_why_a_recording_needs_a_look(tmp_path):
    faulty = 0.8 + 0.02 * pink(1000)
    faulty[10::20] *= 0.6
    faulty[11::20] *= 1.4
    folder = write_files(
        tmp_path / "in", {"faulty.txt": faulty, "short.txt": 0.8 + 0.02 * pink(60)}
    )
    page = report_of(run({"steps": {"ectopic": {}}}, folder), tmp_path)
    words = text_of(section_of(page, "faulty"))
    assert "premature beats, each with the pause after it: about 50." in words
    assert "still in the results" in words
    assert "--max-rejected 0.09" in words
    assert section_of(page, "short").get("class") == "recording"
    assert "The cleaning took them out." in words
    page = report_of(run({"steps": {"ectopic": {"fill": "spline"}}}, folder), tmp_path)
    assert "replaced them by interpolation." in text_of(section_of(page, "faulty"))


def test_periods_are_drawn_and_their_file_is_not_placed(tmp_path):
    (tmp_path / "p.csv").write_text("period,start,end\nrest,0,120\nwork,180,360\n")
    folder = write_files(tmp_path / "in", {"a.txt": 0.8 + 0.02 * pink(500)})
    page = report_of(run({"read": {"periods": str(tmp_path / "p.csv")}, **TIME}, folder), tmp_path)
    (figure,) = Figure.all_in(page, "beats")
    spans = [[x[:, 0].min(), x[:, 0].max()] for _, x in figure.paths("band")]
    np.testing.assert_allclose(spans, [[0, 2], [3, 6]], atol=0.05)
    assert tmp_path.name not in text_of(page)


def test_a_trial_begins_with_its_finding(trial, tmp_path):  # noqa: F811
    page = report_of(results_of(trial, visit="visit"), tmp_path, compare=True)
    finding = text_of(by_id(page, "finding"))
    assert finding.startswith("We compared control (8 subjects) and trained (8 subjects)")
    assert "from pre to post in control, less that in trained: 1 of 4 measures: Mean" in finding
    assert text_of(page).index("control, pre") < text_of(page).index("control, post")
    lines = by_id(page, "changes").find(".//path[@class='line faint']").get("d")
    assert lines.count("M") == lines.count("L") == 8
