"""Classify a cohort from multiscale entropy, beside a mean-and-variance baseline."""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from skmse import MultiscaleSampleEntropy, SDiffQAttributes
from skmse.datasets import make_cohort

BANDS = {"short": (1, 5), "long": (6, 20)}


def main() -> None:
    """Print the head of the feature table and the cross-validated scores."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="a subfolder for each group")
    folder = parser.parse_args().folder
    started = time.perf_counter()
    if folder is None:
        X, y = make_cohort(random_state=0)
    else:
        paths = sorted(folder.glob("*/*"))
        X = pd.Series({path.name: np.loadtxt(path) for path in paths})
        y = pd.Series([path.parent.name for path in paths], index=X.index)
    print(f"{'Simulated cohort' if folder is None else folder}: {y.value_counts().to_dict()}")

    entropy = make_union(
        MultiscaleSampleEntropy(bands=BANDS),
        SDiffQAttributes(bands=BANDS, attributes="q_max"),
        verbose_feature_names_out=False,
    ).set_output(transform="pandas")
    tables = {
        "entropy": entropy.fit_transform(X),
        "mean and variance": np.c_[X.map(np.mean), X.map(np.var)],
    }
    print(tables["entropy"].head().round(3))

    model = make_pipeline(SimpleImputer(), StandardScaler(), LogisticRegression())
    folds = RepeatedStratifiedKFold(n_splits=5, n_repeats=5, random_state=0)
    for name, table in tables.items():
        scores = cross_val_score(model, table, y, cv=folds, scoring="roc_auc_ovr")
        print(f"{name}: AUC {scores.mean():.2f} (SD {scores.std():.2f})")
    print(f"{time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    main()
