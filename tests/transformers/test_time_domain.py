import numpy as np
import pytest
from numpy.testing import assert_allclose

from skmse import TimeDomainFeatures, UndefinedEntropyWarning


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
