"""Classify a cohort from multiscale entropy, beside a mean-and-variance baseline."""

import argparse
import sys
import time
from pathlib import Path

from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from skmse import MultiscaleSampleEntropy, SDiffQAttributes, TimeDomainFeatures
from skmse.datasets import make_cohort
from skmse.io import read_cohort
from skmse.preprocessing import ArtifactCorrector

BANDS = {"short": (1, 5), "long": (6, 20)}


def main() -> None:
    """Print the head of the feature table, and the scores with and without correction."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="a subfolder for each group")
    folder = parser.parse_args().folder
    started = time.perf_counter()
    if folder is None:
        X, y = make_cohort(random_state=0)
    else:
        cohort = read_cohort(folder)
        X, y = cohort["series"], cohort["group"]
    sizes = y.value_counts()
    if y.hasnans or len(sizes) < 2 or sizes.min() < 2:
        raise ValueError(f"{folder} needs a subfolder for each group, of two or more recordings.")
    print(f"{folder or 'Simulated cohort'}: {sizes.to_dict()}\n")

    entropy = make_union(
        MultiscaleSampleEntropy(bands=BANDS, nan_policy="omit"),
        SDiffQAttributes(bands=BANDS, attributes="q_max", nan_policy="omit"),
        verbose_feature_names_out=False,
    )
    baseline = TimeDomainFeatures(nan_policy="omit")
    recipes = {
        "entropy, corrected": make_pipeline(ArtifactCorrector(), entropy),
        "mean and variance, corrected": make_pipeline(ArtifactCorrector(), baseline),
    }
    if folder is not None:
        recipes |= {"entropy, raw": entropy, "mean and variance, raw": baseline}
    # These steps learn nothing, so computing them once, outside the folds, leaks nothing.
    tables = {
        k: steps.set_output(transform="pandas").fit_transform(X) for k, steps in recipes.items()
    }
    print(tables["entropy, corrected"].head().round(3).to_string())

    classifier = make_pipeline(SimpleImputer(), StandardScaler(), LogisticRegression())
    folds = RepeatedStratifiedKFold(n_splits=min(5, sizes.min()), n_repeats=5, random_state=0)
    print(f"\nROC AUC, each group against the rest, over {folds.get_n_splits()} folds:")
    for name, table in tables.items():
        scores = cross_val_score(classifier, table, y, cv=folds, scoring="roc_auc_ovr")
        print(f"  {name:<30}{scores.mean():.2f} (SD {scores.std():.2f})")
    print(f"\nTook {time.perf_counter() - started:.1f} s.")


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")
