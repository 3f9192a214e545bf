import re

import neurokit2
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from skmse import TimeDomainFeatures, UndefinedEntropyWarning
from skmse.io import read_series
from tests.helpers import pink


def test_worked_example_in_the_order_asked():
    features = TimeDomainFeatures(["rmssd", "sd", "variance", "mean"], nan_policy="omit")
    table = features.set_output(transform="pandas").transform([[1, 4, np.nan, 0, 3]])
    expected = {"rmssd": (34 / 3) ** 0.5, "sd": (10 / 3) ** 0.5, "variance": 10 / 3, "mean": 2}
    assert list(table) == list(expected)
    assert table.loc[0].to_dict() == pytest.approx(expected)


def test_short_and_flat():
    with pytest.warns(UndefinedEntropyWarning, match="recording 0, recording 1"):
        values = TimeDomainFeatures().transform([[], [5], [0.1] * 7])
    assert_allclose(values, [[np.nan, np.nan], [5, np.nan], [0.1, 0]])


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_extreme_magnitudes_give_the_value_or_an_error(unit):
    X = [np.array([1, 2, 3]) * unit]
    assert_allclose(
        TimeDomainFeatures(["mean", "sd", "rmssd"]).transform(X), [[2 * unit, unit, unit]]
    )
    with pytest.raises(ValueError, match=r"variance.*beyond float64"):
        TimeDomainFeatures().transform(X)


HRV = ["heart_rate", "pnn50", "sd1", "sd2", "iqr", "skewness", "autocorrelation"]


def test_the_standard_measures_against_neurokit_and_scipy():
    ms = np.round(800 + 50 * pink(500))
    theirs = (
        neurokit2.hrv_time({"RRI": ms}).join(neurokit2.hrv_nonlinear({"RRI": ms[:500]})).iloc[0]
    )
    expected = [60_000 / ms.mean(), *theirs[["HRV_pNN50", "HRV_SD1", "HRV_SD2", "HRV_IQRNN"]]]
    expected += [stats.skew(ms), stats.pearsonr(ms[:-1], ms[1:])[0]]
    in_ms = TimeDomainFeatures(HRV, unit="ms")
    assert in_ms.transform([ms, ms / 1000]) == pytest.approx(np.array([expected] * 2))


def test_only_adjacent_known_pairs_count():
    values = TimeDomainFeatures(["pnn50", "rmssd", "sd1"], nan_policy="skip").transform(
        [[800, 900, np.nan, 500, 510, 520]]
    )
    assert values[0] == pytest.approx(
        [25, np.sqrt(10_200 / 3), np.std([100, 10, 10], ddof=1) / 2**0.5]
    )


def test_poincare_against_kubios(data):
    path = data / "devices/kubios-report.txt"
    reported = re.findall(r"SD[12] \(ms\): *, *([\d.]+)", path.read_text())
    values = TimeDomainFeatures(["sd1", "sd2"], unit="ms").transform([read_series(path)])
    assert values[0] == pytest.approx(list(map(float, reported)), rel=1e-3)
