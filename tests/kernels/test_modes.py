"""The kernels' tests again: with bounds checks, for another CPU, and uncompiled."""

import pytest

from skmse._kernels.bitset import WORDS
from tests.helpers import ROOT, run_python

EVERYTHING = ["tests/kernels/test_matches.py", "tests/kernels/test_sort.py", "tests/measures"]
SHORT_ENOUGH_FOR_PYTHON = [
    *EVERYTHING,
    "-k",
    "(kernels and not long and not lengths_around) or (against_naive and tied and 2-1 and mean)"
    " or (coarse_grain and not further_against_naive) or (q_attributes and expected and tied)"
    " or dispersion_worked or (further_against_naive and holes and not MultivariateSample)",
]


@pytest.mark.parametrize(
    ("environment", "selection"),
    [
        ({"NUMBA_BOUNDSCHECK": "1"}, [*EVERYTHING, "tests/transformers/test_undefined.py"]),
        ({"NUMBA_DISABLE_JIT": "1"}, SHORT_ENOUGH_FOR_PYTHON),
    ],
    ids=["bounds", "uncompiled"],
)
@pytest.mark.slow
def test_mode(environment, selection, tmp_path):
    # The cache does not know about bounds checks, so it must not be shared.
    arguments = ["-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", *selection]
    result = run_python(*arguments, cwd=ROOT, NUMBA_CACHE_DIR=str(tmp_path), **environment)
    assert "passed" in result.stdout


@pytest.mark.slow
def test_a_cpu_without_vectors_and_the_other_width_of_bitsets(tmp_path):
    script = f"""
import pytest
from skmse._kernels import jit
jit.has_avx512 = lambda: {WORDS == 8}
from skmse._kernels.bitset import WORDS
assert WORDS != {WORDS}
raise SystemExit(pytest.main(["-q", "-x", "-p", "no:cacheprovider", *{EVERYTHING[:2]}]))
"""
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    result = run_python("-c", script, cwd=ROOT, NUMBA_CACHE_DIR=str(tmp_path), **generic)
    assert "passed" in result.stdout


@pytest.mark.slow
def test_bounds_checks_reach_the_vector_loads():
    script = """
import numba
from skmse._kernels.bitset import empty_rows, load, total
numba.njit(lambda rows: total(load(rows, 3)))(empty_rows(3))
"""
    assert "IndexError" in run_python("-c", script, check=False, NUMBA_BOUNDSCHECK="1").stderr
