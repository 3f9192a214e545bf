"""The command's cache outlives a kill, and may be shared by commands and by a cluster."""

import subprocess
import sys
import time

import pytest

from tests.helpers import pink, write_files

pytestmark = pytest.mark.slow

N_FILES = 24
FLAGS = ["--measures", "sdiffq", "--scales", "3"]


@pytest.fixture
def folder(tmp_path):
    return write_files(tmp_path / "in", {f"{k}.txt": 9 + pink(8000, k) for k in range(N_FILES)})


@pytest.fixture
def expected(run, folder, tmp_path):
    run(folder, *FLAGS, output=tmp_path / "plain.csv")
    return (tmp_path / "plain.csv").read_bytes()


def entries(cache):
    return {path.name: path.stat().st_mtime_ns for path in cache.glob(".*.skmse")}


def start(folder, output, cache):
    arguments = ["features", folder, "-o", output, "--cache", cache, *FLAGS]
    return subprocess.Popen([sys.executable, "-m", "skmse", *arguments], stderr=subprocess.DEVNULL)


def test_two_commands_go_on_where_a_killed_one_stopped(folder, tmp_path, expected):
    cache = tmp_path / "cache"
    with start(folder, tmp_path / "a.csv", cache) as killed:
        while not entries(cache) and killed.poll() is None:
            time.sleep(0.005)
        killed.kill()
    kept = entries(cache)
    assert kept

    outputs = [tmp_path / "a.csv", tmp_path / "b.csv"]
    assert [each.wait() for each in [start(folder, path, cache) for path in outputs]] == [0, 0]
    assert [path.read_bytes() for path in outputs] == [expected] * 2
    assert kept.items() <= entries(cache).items()
    assert len(entries(cache)) == N_FILES


def test_a_clusters_workers_share_it(run, folder, tmp_path, expected, client, monkeypatch):
    cache = tmp_path / "cache"
    monkeypatch.setattr("skmse.io._cohort.read_file", None)  # only the workers can read
    on_the_cluster = ["--scheduler", client.scheduler.address]
    written = []
    for where in (on_the_cluster, on_the_cluster, []):
        assert run(folder, *FLAGS, "--cache", cache, *where)[0] == 0
        assert (tmp_path / "out.csv").read_bytes() == expected
        written.append(entries(cache))
    assert len(written[0]) == N_FILES
    assert written[0] == written[1] == written[2]
