"""Compare groups by MSE, MDE and q-attributes, and classify them, after Fazan et al. (2018).

The simulated groups differ by construction, and say nothing about training.
"""

import pandas as pd
from _study import can_compare, make_parser, panels, read_signals, run, save, show
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, permutation_test_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from skmse import (
    MultiscaleDispersionEntropy,
    MultiscaleSampleEntropy,
    SDiffQAttributes,
    TimeDomainFeatures,
)
from skmse.datasets import make_cohort
from skmse.plot import plot_bands, plot_profiles, plot_sdiff_q
from skmse.preprocessing import ArtifactCorrector, Differencer
from skmse.stats import compare_groups

BANDS = {"short": (1, 5), "long": (6, 20)}
MEASURES = ["mse", "mde", "sdiff_max", "q_max", "q_zero"]
SHOWN = [
    "feature",
    "group_a",
    "group_b",
    "n_a",
    "n_b",
    "mean_a",
    "mean_b",
    "test",
    "p",
    "p_adjusted",
]


def features(X: pd.Series, bands: dict[str, tuple[int, int]] | None) -> pd.DataFrame:
    """Compute the paper's five measures, with its parameters, which are the defaults."""
    classes = MultiscaleSampleEntropy, MultiscaleDispersionEntropy, SDiffQAttributes
    union = make_union(*(cls(bands=bands) for cls in classes), verbose_feature_names_out=False)
    return union.set_output(transform="pandas").fit_transform(X)


def classify(tables: dict[str, pd.DataFrame], groups: pd.Series, n_permutations: int) -> None:
    """Score each table by cross-validation, and test the score against shuffled labels."""
    model = make_pipeline(SimpleImputer(), StandardScaler(), LogisticRegression())
    folds = StratifiedKFold(min(5, groups.value_counts().min()), shuffle=True, random_state=0)
    print(f"\nClassifier, with {n_permutations} permutations")
    for name, table in tables.items():
        score, _, p = permutation_test_score(
            model,
            table.to_numpy(),
            groups,
            cv=folds,
            scoring="roc_auc_ovr",
            n_permutations=n_permutations,
        )
        print(f"{name}: AUC {score:.2f}, p = {p:.3f}")


def main() -> None:
    """Run the study."""
    options = make_parser(__doc__, "RR recordings, a subfolder for each group").parse_args()
    if options.folder:
        signals, groups = read_signals(options.folder, {"rr": None})
        X = ArtifactCorrector().transform(signals["rr"])
    else:
        n_subjects, n_beats = (10, 3000) if options.quick else (25, (18_000, 22_000))
        X, groups = make_cohort(n_subjects, n_beats=n_beats, random_state=0)
    source = str(options.folder or "Simulated data")
    print(f"{source}: {groups.value_counts().to_dict()}")

    by_scale, by_band, comparison = features(X, None), features(X, BANDS), None
    if can_compare(groups):
        comparison = compare_groups(by_band, groups)
        show("RR intervals (the paper reports p, unadjusted)", comparison[SHOWN])
        differenced = features(Differencer().transform(X), BANDS)
        show("Differenced series", compare_groups(differenced, groups)[SHOWN])
        tables = {
            "Entropy": by_band,
            "Mean and variance": pd.DataFrame(TimeDomainFeatures().transform(X)),
        }
        classify(tables, groups, 5 if options.quick else 199)

    figure, axes = panels(2, len(MEASURES))
    for measure, above, below in zip(MEASURES, *axes, strict=True):
        plot_profiles(by_scale, groups, measure=measure, ax=above)
        plot_bands(by_band, groups, measure=measure, comparison=comparison, ax=below)
    key = "not tested" if comparison is None else "* adjusted p < 0.05"
    save(figure, options.figures, "training", f"{source}; {key}")
    save(plot_sdiff_q(X.iloc[0]).figure, options.figures, "sdiff_q", f"{source}: {X.index[0]}")


if __name__ == "__main__":
    run(main)
