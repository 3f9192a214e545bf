import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from skmse._kernels.sort import sort


def assert_sorts(x):
    order = sort(x, np.array([0, len(x)])).order
    assert_array_equal(np.sort(order), np.arange(len(x)))
    assert_array_equal(x[order], np.sort(x))


@given(st.lists(st.floats(-1e100, 1e100) | st.sampled_from([0.0, 5e-324, 1.0]), min_size=1))
def test_any_floats(values):
    assert_sorts(np.array(values * 3))


SHAPES = {
    "falling": lambda n: -np.arange(n, dtype=float),
    "geometric": lambda n: 2.0 ** -np.random.default_rng(0).integers(0, 1070, n),
    "heavy tails": lambda n: np.random.default_rng(0).standard_cauchy(n) ** 5,
    "last bits": lambda n: 1 + np.random.default_rng(0).integers(0, 4, n) * 2.0**-52,
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("n", [16, 17, 18, 32_768, 32_769, 70_000])
def test_long_runs_of_awkward_shapes(shape, n):
    assert_sorts(SHAPES[shape](n))
