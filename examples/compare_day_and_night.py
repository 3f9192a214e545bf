"""Conditional and self entropy of heart period and QT by day and night, after Bari et al. (2015).

Name the files GROUP/SUBJECT_day.csv and GROUP/SUBJECT_night.csv, each with a column of RR and
one of QT intervals. Other folders get the profiles and correlations alone. The simulated groups
differ by construction, and say nothing about long QT syndrome.
"""

from itertools import product

import numpy as np
import pandas as pd
import pingouin
from _study import can_compare, make_parser, panels, read_signals, run, save, show, simulate
from scipy.stats import pearsonr
from sklearn.compose import ColumnTransformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedGroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from statsmodels.stats.multitest import multipletests

from skmse import RefinedConditionalEntropy, TimeDomainFeatures
from skmse.plot import plot_bands, plot_profiles
from skmse.preprocessing import ArtifactCorrector, SegmentSelector, bazett_qtc
from skmse.stats import compare_groups

BANDS = {"short": (1, 1), "medium": (2, 4), "long": (5, 12)}
MEASURES = ["HP__rmsce", "HP__rmsse", "QT__rmsce", "QT__rmsse"]


def simulated(quick: bool) -> tuple[pd.DataFrame, pd.Series]:
    """Simulate non-carriers, and asymptomatic and symptomatic carriers, by day and night."""
    rng, rows, groups = np.random.default_rng(0), {}, {}
    for group, size, white in [("NMC", 13, 0.3), ("AMC", 11, 0.24), ("SMC", 23, 0.36)]:
        for subject, period in product(range(4 if quick else size), ("day", "night")):
            record, night = f"{group}{subject}_{period}", period == "night"
            hp = simulate(
                6000, rng.normal(0.75 + 0.2 * night, 0.08), 0.04, white + 0.1 * night, rng
            )
            rows[record] = hp, simulate(6000, 0.42 * np.sqrt(hp.mean()), 0.01, 2 * white, rng)
            groups[record] = group
    return pd.DataFrame(list(rows.values()), list(rows), ["HP", "QT"]), pd.Series(groups)


def of_both(transformer: object, signals: pd.DataFrame) -> pd.DataFrame:
    """Apply a transformer to heart period and to QT."""
    both = ColumnTransformer([(signal, transformer, signal) for signal in signals])
    return both.set_output(transform="pandas").fit_transform(signals)


def correlate(by_band: pd.DataFrame, cells: pd.Series) -> None:
    """Correlate conditional with self entropy, within each group and period."""
    rows = {}
    for signal, (cell, table) in product(("HP", "QT"), by_band.groupby(cells)):
        for band in BANDS:
            pair = table[[f"{signal}__{name}_{band}_mean" for name in ("rmsce", "rmsse")]].dropna()
            r, p = pearsonr(*pair.T.to_numpy()) if len(pair) > 2 else (np.nan, np.nan)
            rows.setdefault((signal, cell), {}).update({f"r, {band}": r, f"p, {band}": p})
    show("Pearson correlation of conditional with self entropy", pd.DataFrame(rows).T, True)


def two_way_anova(table: pd.DataFrame, design: pd.DataFrame) -> None:
    """Test group, period and their interaction, then the pairs with Holm and Sidak's correction."""
    effects, pairs = {}, []
    for feature in table:
        data = design.assign(value=table[feature])
        given = {"data": data, "dv": "value", "within": "period", "between": "group"}
        anova = pingouin.mixed_anova(subject="subject", **given).set_index("Source")
        effects[feature] = anova["p_unc"]
        for within_first in (True, False):  # groups within a period, then periods within a group
            tests = pingouin.pairwise_tests(subject="subject", within_first=within_first, **given)
            tests = tests[tests["Contrast"].str.contains("*", regex=False)]
            tests = tests.rename(columns={"period" if within_first else "group": "within"})
            adjusted = multipletests(tests["p_unc"], method="holm-sidak")[1]
            pairs.append(tests.assign(feature=feature, p_adjusted=adjusted))
    show("Two-way ANOVA with period repeated: p", pd.DataFrame(effects).T, True)
    found = pd.concat(pairs).query("p_adjusted < 0.05")
    show("Pairs with adjusted p < 0.05", found[["feature", "within", "A", "B", "T", "p_adjusted"]])


def classify(tables: dict[str, pd.DataFrame], design: pd.DataFrame, pair: list[str]) -> None:
    """Tell two groups apart, with a subject's day and night always in the same fold."""
    design = design[design["group"].isin(pair)]
    if design["group"].nunique() < 2:
        print(f"\nNo classifier: name two of the groups with --classify, not {pair}.")
        return
    n_splits = min(5, design.groupby("group")["subject"].nunique().min())
    model = make_pipeline(SimpleImputer(), StandardScaler(), LogisticRegression())
    print(f"\n{pair[0]} against {pair[1]}, in {n_splits} folds of whole subjects")
    for name, table in tables.items():
        scores = cross_val_score(
            model,
            table.loc[design.index],
            design["group"],
            groups=design["subject"],
            cv=StratifiedGroupKFold(n_splits),
            scoring="roc_auc",
        )
        print(f"{name}: AUC {scores.mean():.2f} (SD {scores.std():.2f})")


def main() -> None:
    """Run the study."""
    parser = make_parser(__doc__, "recordings, a subfolder for each group")
    parser.add_argument("--qt", default="qt_s", help="the QT column")
    parser.add_argument("--classify", nargs=2, default=["AMC", "SMC"], metavar="GROUP")
    options = parser.parse_args()
    if options.folder:
        signals, groups = read_signals(options.folder, {"HP": None, "QT": options.qt})
    else:
        signals, groups = simulated(options.quick)
    n_beats = min(5000, signals["HP"].map(len).min())
    segment = SegmentSelector(n_beats, start="random")
    signals = make_pipeline(segment, ArtifactCorrector()).fit_transform(signals)
    source = f"{options.folder or 'Simulated data'}, {n_beats:,} beats"
    print(f"{source}: {groups.value_counts().to_dict()}")

    design = signals.index.to_series().str.extract(r"(?i)(?P<subject>.*)[_-](?P<period>day|night)$")
    design = design.assign(group=groups, period=design["period"].fillna("").str.lower())
    is_paired = set(design["period"]) == {"day", "night"}
    cells = groups + " " + design["period"] if is_paired else groups

    by_scale = of_both(RefinedConditionalEntropy(), signals)
    by_band = of_both(RefinedConditionalEntropy(bands=BANDS), signals)
    time_domain = of_both(TimeDomainFeatures(), signals)
    # Bazett's formula needs RR in seconds; a median above 10 can only be milliseconds.
    seconds = [hp / 1000 if np.median(hp) > 10 else hp for hp in signals["HP"]]
    time_domain["QTc"] = [
        bazett_qtc(*pair).mean() for pair in zip(signals["QT"], seconds, strict=True)
    ]
    show("Time domain, means", time_domain.groupby(cells).mean(), True)
    correlate(by_band, cells)
    if not is_paired:
        print("\nNo day and night tests: the names do not all end in _day or _night.")
    elif can_compare(design.groupby("subject")["group"].first()):
        two_way_anova(by_band.join(time_domain), design)
        classify({"Entropy": by_band, "Time domain": time_domain}, design, options.classify)

    figure, axes = panels(groups.nunique(), len(MEASURES))
    for (group, members), row in zip(design.groupby("group"), axes, strict=True):
        for measure, ax in zip(MEASURES, row, strict=True):
            table, periods, tests = by_scale.loc[members.index].filter(like=measure), None, None
            if is_paired:
                periods = members["period"]
                tests = compare_groups(table, periods, subjects=members["subject"])
            plot_profiles(table, periods, error="sd", comparison=tests, ax=ax).set_title(group)
    key = "* paired, adjusted p < 0.05" if is_paired else "not tested"
    save(figure, options.figures, "day_night_profiles", f"{source}; {key}")

    figure, axes = panels(2, 2)
    figure.set_size_inches(12, 8)
    for measure, ax in zip(MEASURES, axes.flat, strict=True):
        plot_bands(by_band, cells, measure=measure, error="sd", ax=ax)
    save(figure, options.figures, "day_night_bands", source)


if __name__ == "__main__":
    run(main)
