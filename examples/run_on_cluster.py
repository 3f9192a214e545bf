"""Compute features on a Dask cluster. Needs the ``dask`` extra."""

import argparse

import joblib
from distributed import Client, LocalCluster

from skmse import SDiffQAttributes
from skmse.datasets import make_cohort


def main() -> None:
    """Run the usual `transform` on two local worker processes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--subjects", type=int, default=200, help="size of the simulated cohort")
    X, _ = make_cohort(parser.parse_args().subjects, n_beats=(15_000, 25_000), random_state=0)
    attributes = SDiffQAttributes(bands={"short": (1, 5), "long": (6, 20)}, verbose=True)

    # For a cluster of your own, whose workers have skmse installed: Client(its_address).
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster), joblib.parallel_config(backend="dask"):
        features = attributes.set_output(transform="pandas").transform(X)
    print(features.head().round(3).to_string())


if __name__ == "__main__":
    main()
