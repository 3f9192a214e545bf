"""A first run explains its wait, but only to a terminal."""

import pytest

from tests.helpers import run_python

pytestmark = pytest.mark.slow

COMMAND = """
import sys
from skmse._cli.main import main
sys.stderr.isatty = lambda: sys.argv[1] == "terminal"
main(sys.argv[2:])
"""


def count_notices(where, folder, cache, *more):
    arguments = ["features", folder, "-o", folder.parent / "out.csv", "--measures", "dfa", *more]
    said = run_python("-c", COMMAND, where, *arguments, NUMBA_CACHE_DIR=str(cache)).stderr
    assert "wrote 3 rows" in said
    return said.count("compiling")


def test_the_first_run_says_so_once_and_the_next_does_not(folder, tmp_path):
    assert count_notices("terminal", folder, tmp_path / "cache") == 1
    assert count_notices("terminal", folder, tmp_path / "cache") == 0


def test_it_says_so_when_the_workers_compile(folder, tmp_path):
    assert count_notices("terminal", folder, tmp_path / "cache", "--jobs", 2) == 1


def test_a_log_is_not_told(folder, tmp_path):
    assert count_notices("log", folder, tmp_path / "cache") == 0
