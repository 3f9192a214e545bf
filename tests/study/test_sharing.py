"""Settings of sample entropy share a sort, and give what each gives alone."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from skmse import MultiscaleSampleEntropy, UndefinedEntropyWarning
from skmse._kernels import ranks
from skmse._measures.grainings import METHODS
from skmse.study import Study
from tests.helpers import pink, with_holes

SETTINGS = {
    "a": {"m": 1},
    "b": {"m": 3, "r": 0.3},
    "c": {"m": 2, "r": 0.3, "delay": 2},
    "d": {"tolerance": "varying", "r": 0.3},
    "e": {"tolerance": "absolute", "r": 0.02},
}
BEATS = [0.8 + 0.05 * pink(2500), with_holes(0.8 + 0.05 * pink(700)), 0.8 + 0.05 * pink(30)]


def study_of(settings, **shared):
    measures = {
        name: {"measure": "mse", "scales": 4} | shared | own for name, own in settings.items()
    }
    return Study({"measures": measures})


def singly(settings, series, **shared):
    common = {"scales": 4, "nan_policy": "skip"} | shared
    each = [MultiscaleSampleEntropy(**common | own) for own in settings.values()]
    return np.hstack([transformer.transform(series) for transformer in each])


@pytest.fixture
def sorts(monkeypatch):
    calls = []
    sort = ranks.sort
    monkeypatch.setattr(ranks, "sort", lambda *given: calls.append(1) or sort(*given))
    return calls


@pytest.mark.parametrize("graining", METHODS)
def test_values_and_warnings_are_those_of_each_setting_alone(graining, sorts):
    with warnings.catch_warnings(record=True) as together:
        warnings.simplefilter("always")
        values = (
            study_of(SETTINGS, coarse_graining=graining, nan_policy="skip")
            .pipeline()
            .fit_transform(BEATS)
        )
    assert len(sorts) == 1
    with warnings.catch_warnings(record=True) as alone:
        warnings.simplefilter("always")
        assert_array_equal(values, singly(SETTINGS, BEATS, coarse_graining=graining))
    assert UndefinedEntropyWarning in [each.category for each in alone]
    assert [str(each.message) for each in together] == [str(each.message) for each in alone]


def test_other_scales_and_grainings_are_sorted_apart(sorts):
    settings = {"a": {}, "b": {"scales": 3}, "c": {"coarse_graining": "composite"}, "d": {"m": 1}}
    values = study_of(settings).pipeline().fit_transform(BEATS[:1])
    assert len(sorts) == 3
    assert_array_equal(values, singly(settings, BEATS[:1]))


def test_a_parameter_that_is_set_later_counts():
    pipeline = study_of({"a": {}, "b": {"m": 1}}).pipeline().fit(BEATS[:1])
    pipeline.set_params(**{f"measures__{pipeline['measures'].transformers[1][0]}__r": 0.4})
    expected = singly({"a": {}, "b": {"m": 1, "r": 0.4}}, BEATS[:1])
    assert_array_equal(pipeline.fit_transform(BEATS[:1]), expected)


def test_each_signal_keeps_its_own_values_in_a_run(tmp_path, sorts):
    signals = pd.DataFrame({"rr": BEATS[0], "sbp": 120 + 8 * pink(2500)[::-1]}).round(6)
    signals.to_csv(tmp_path / "one.csv", index=False)
    measures = {
        "a": {"measure": "mse", "scales": 4, "signal": ["rr", "sbp"]},
        "b": {"measure": "mse", "scales": 4, "signal": ["rr", "sbp"], "m": 1},
    }
    table = Study({"read": {"signals": ["rr", "sbp"]}, "measures": measures}).run(tmp_path).features
    assert len(sorts) == 2
    for name, own in {"a": {}, "b": {"m": 1}}.items():
        for signal in signals:
            expected = singly({name: own}, [signals[signal].to_numpy()])
            assert_array_equal(table.filter(like=f"{name}__{signal}__"), expected)
