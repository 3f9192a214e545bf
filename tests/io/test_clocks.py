"""Clocks and units as files have them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skmse.io import read_recording
from tests.helpers import pink
from tests.io.files import fit, lines

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

MS = np.round(800 + 30 * pink(300))
SECONDS = MS.cumsum() / 1000


def table(header, *columns):
    return lines(header, [",".join(map(str, row)) for row in zip(*columns, strict=True)])


def test_intervals_held_until_the_next_beat(read):
    times = np.arange(0, 200, 0.2).round(1)
    with pytest.warns(UserWarning, match="not consecutive beats"):
        read(table("time,RR", times, MS[SECONDS.searchsorted(times)]))


def test_ticks(read):
    ticks = np.round(MS * 1.024)
    assert_allclose(read(table("NN_interval [s/1024]", ticks)), ticks / 1024)
    assert_allclose(read(table("RR", ticks), fs=1024, peaks=False, unit="s"), ticks / 1024)


def test_a_unit_for_a_column_of_any_name(read):
    assert_allclose(read(table("Morning session", MS), unit="s"), MS / 1000)
    with pytest.raises(ValueError, match="holds a rate"):
        read(table("pulse (bpm)", 60_000 // MS), unit="s")


@pytest.mark.parametrize(("first", "rest"), [(250, MS / 1000), (300, MS)])
def test_a_first_number_that_is_no_beat(read, first, rest):
    with pytest.warns(UserWarning, match="skip_rows=1"):
        read(table(str(first), rest))


def test_serial_dates(read):
    frame = read(table("time,RR", 46377.5 + SECONDS / 86400, MS), reader=read_recording)
    expected = pd.Timestamp("2026-12-21 12:00") + pd.to_timedelta(SECONDS, "s")
    assert abs(frame.index - expected).max() < pd.Timedelta("2ms")


def test_a_date_that_changes_between_rows(read):
    times = pd.Timestamp("2024-03-15 09:00") + pd.to_timedelta(SECONDS, "s")
    times = times.where(np.arange(300) < 150, times + pd.Timedelta(days=1))
    dates = times.strftime("%d.%m.%Y")
    clock = times.strftime("%H:%M:%S.%f")
    for text in table("time,RR", dates + " " + clock, MS), table("date,time,RR", dates, clock, MS):
        with pytest.warns(UserWarning, match="1 gaps of 86,400 s"):
            read(text)


@pytest.mark.parametrize("start", ["2024-03-31 00:58", "2024-10-27 00:58"])
def test_summer_time_breaks_no_beats(read, start):
    times = pd.Timestamp(start, tz="UTC") + pd.to_timedelta(SECONDS, "s")
    local = times.tz_convert("Europe/Berlin").strftime("%Y-%m-%d %H:%M:%S.%f")
    assert_array_equal(read(table("time,RR", local, MS), gaps="mark"), MS)


def test_fit_records_at_uneven_steps(read):
    def file(lost_seconds):
        messages = []
        for k, (ms, time) in enumerate(zip(MS, SECONDS, strict=True)):
            messages.append([int(ms)])
            if k % 9 in (0, 2) and not 100 < k < 160:
                messages.append(int(time) + (lost_seconds if k > 200 else 0))
        return fit(messages)

    assert_allclose(read(file(0), "a.fit", gaps="mark"), MS / 1000)
    assert np.isnan(read(file(40), "a.fit", gaps="mark")).sum() == pytest.approx(50, abs=3)


def test_empatica_with_a_date(read):
    kept = np.r_[:100, 150:300]
    text = table("2023-05-04 10:00:00, IBI", SECONDS[kept], MS[kept] / 1000)
    assert np.isnan(read(text, "IBI.csv", gaps="mark")).sum() == pytest.approx(50, abs=3)
    assert_array_equal(read("2023-05-04 10:00:00\n1.0\n71.5\n72.5\n", "HR.csv"), [71.5, 72.5])


def test_a_peak_listed_twice_gives_a_hole(read):
    assert_array_equal(read("100\n900\n900\n1700\n", fs=1000), [0.8, np.nan, 0.8])


def test_rows_without_a_label(read):
    labels = np.where(np.arange(300) % 50, "N", "")
    with pytest.warns(UserWarning, match="6 have no label"):
        read(table("sample,label", MS.cumsum(), labels), fs=1000)
