import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

collect_ignore = ["typed"]  # a program for mypy, which must not be run

os.environ["MPLBACKEND"] = "Agg"  # for the examples too, which run in their own processes

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=40, derandomize=True, **_COMMON)
settings.register_profile("long", max_examples=3000, derandomize=False, **_COMMON)
settings.load_profile(os.environ.get("SKMSE_HYPOTHESIS", "quick"))


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which are not part of the project."""
    folder = os.environ.get("SKMSE_DATA")
    if not folder:
        pytest.skip("SKMSE_DATA does not name a folder of real recordings")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client
