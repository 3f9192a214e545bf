"""compare_groups."""

from itertools import combinations
from typing import Any, Literal

import numpy as np
import pandas as pd

from skmse._arrays import Flags, Floats
from skmse._checks import Seed, check_choice, draw_seed
from skmse._notices import Notice, first_few, warn
from skmse._tables import as_frame, encoded, features_of, labels_for, levels_of, records_of
from skmse.stats._contrasts import Contrast, corrected
from skmse.stats._regression import Estimate, Regression
from skmse.stats._tests import CORRECTIONS, Result, misleads_student, run_test

_Pair = tuple[pd.DataFrame, pd.DataFrame]


def compare_groups(
    features: Any,
    groups: Any,
    subjects: Any = None,
    test: Literal["auto", "t", "welch", "mann-whitney", "paired-t", "wilcoxon"] = "auto",
    correction: Literal["holm-sidak", "holm", "bonferroni", "fdr_bh", "max-t"]
    | None = "holm-sidak",
    *,
    covariates: Any = None,
    random_state: Seed = 0,
) -> pd.DataFrame:
    """Test each feature between each pair of groups, two-sided.

    Parameters
    ----------
    features : DataFrame or array of shape (n_recordings, n_features)
        Undefined values are left out, which shows in n. Columns of text are ignored, and so are
        identifiers such as ``record``, ``group``, ``id`` and ``start``.
    groups : array-like of shape (n_recordings,), or the name of a column
        A Series is aligned by index. Groups come sorted, or in the order of their categories.
    subjects : array-like of shape (n_recordings,), or the name of a column, default=None
        Pair the groups within subject, as for day and night. Only whole pairs count.
    test : {"auto", "t", "welch", "mann-whitney", "paired-t", "wilcoxon"}, default="auto"
        "auto" takes Student's t if Shapiro-Wilk gives p >= 0.05 in both groups, and else
        Mann-Whitney. With `subjects` it takes the paired t or Wilcoxon's signed-rank test,
        by the normality of the differences, and "t" is paired too. "welch" is the t-test that
        does not assume equal variances.
    correction : {"holm-sidak", "holm", "bonferroni", "fdr_bh", "max-t", None}, default="holm-sidak"
        All rows of the result are one family. "max-t" has the most power where features are
        correlated, as scales are. It takes Welch's test, or the paired t.
    covariates : DataFrame, array, or the names of columns, default=None
        Such as age and sex. The test is then a regression that allows for unequal spreads, and the
        adjusted ``difference`` is added, with its 95% interval from ``low`` to ``high``. The means
        are not adjusted. Rows that lack a covariate are left out, with a warning.
    random_state : int, Generator, RandomState or None, default=0
        For the signs that "max-t" flips.

    Returns
    -------
    DataFrame
        A row for each feature and pair, with the columns ``feature``, ``group_a``,
        ``group_b``, ``n_a``, ``n_b``, ``mean_a``, ``mean_b``, ``se_a``, ``se_b``, ``test``,
        ``statistic``, ``effect``, ``effect_size``, ``p`` and ``p_adjusted``. The effect is
        Cohen's d (d_z if paired) or the rank-biserial correlation, positive if a is higher.

    Examples
    --------
    >>> import pandas as pd
    >>> from skmse.stats import compare_groups
    >>> table = pd.DataFrame({"mse_1": [1.0, 1.1, 1.3, 1.6, 1.8, 1.9]})
    >>> compare_groups(table, list("aaabbb"))[["feature", "test", "effect_size", "p"]].round(3)
      feature test  effect_size      p
    0   mse_1    t       -4.146  0.007
    """
    paired = subjects is not None
    if paired:
        check_choice("test, with subjects,", test, ("auto", "t", "paired-t", "wilcoxon"))
    else:
        check_choice("test, without subjects,", test, ("auto", "t", "welch", "mann-whitney"))
    check_choice("correction", correction, CORRECTIONS)
    is_regressed = covariates is not None or correction == "max-t"
    if is_regressed:
        choices = ("auto", "t", "paired-t") if paired else ("auto", "welch")
        check_choice("test, with covariates or max-t,", test, choices)
        test = "paired-t" if paired else "welch"
    frame = as_frame(features)
    has_index = isinstance(features, pd.DataFrame | pd.Series)
    groups = labels_for(frame, groups, "groups", has_index)
    if paired:
        subjects = labels_for(frame, subjects, "subjects", has_index)
    else:
        _warn_of_repeated_records(frame, groups)
    frame, adjusting = _with_covariates(frame, covariates, has_index)
    numbers = features_of(frame, groups, subjects)
    is_known = known_covariates(adjusting)
    numbers = numbers[is_known].reset_index(drop=True)
    adjusting = adjusting[is_known].reset_index(drop=True)
    groups = groups[is_known]
    subjects = subjects[is_known] if paired else None
    fewest = 3 if test == "auto" else 2  # Shapiro-Wilk needs three
    pairs = _pairs(numbers, groups, subjects, fewest)

    values = {names: [table.to_numpy(float) for table in pair] for names, pair in pairs.items()}
    rows = []
    misled = []
    for column, feature in enumerate(numbers):
        for (name_a, name_b), (all_a, all_b) in values.items():
            a, b = _defined(all_a[:, column], all_b[:, column], paired)
            result = run_test(a, b, test, paired) if min(len(a), len(b)) >= fewest else Result()
            if test == "auto" and result.test == "t" and misleads_student(a, b):
                misled.append(feature)
            names = {"feature": feature, "group_a": name_a, "group_b": name_b}
            rows.append(names | _summary(a, b) | result._asdict())
    table = pd.DataFrame(rows)
    contrasts = []
    if is_regressed:
        of_pairs = _pairs(adjusting, groups, subjects, fewest)
        contrasts = [_contrast(pairs[key], of_pairs[key], paired) for key in pairs]
    if covariates is not None:
        table = _adjusted(table, contrasts)
    p = table["p"].to_numpy().reshape(-1, len(pairs))
    table["p_adjusted"] = corrected(contrasts, p, correction, draw_seed(random_state)).ravel()

    if misled:
        cause = (
            f"In {first_few(list(dict.fromkeys(misled)))} the smaller group varies more, so "
            "Student's t, which the papers' rule takes, gives too many false positives."
        )
        warn(Notice("unequal spread", cause, 'Pass {test:"welch"}.'))
    untested = table.loc[table["p"].isna(), "feature"].unique().tolist()
    if untested:
        cause = (
            f"No test was made for {first_few(untested)}: a group has fewer than {fewest} "
            "defined values, or the values do not vary. Their p is NaN."
        )
        warn(Notice("untested", cause))
    return table


def _with_covariates(
    frame: pd.DataFrame, covariates: Any, has_index: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the table without its covariates, and those as numbers in the order of its rows."""
    if covariates is None:
        return frame, frame[[]]
    names = [covariates] if isinstance(covariates, str) else covariates
    if isinstance(names, list | tuple) and len(names) < len(frame):
        if absent := [name for name in names if name not in frame]:
            raise ValueError(f"covariates names {first_few(absent)}, which is not a column.")
        return frame.drop(columns=list(names)), encoded(frame[list(names)])
    table = as_frame(covariates)
    is_indexed = has_index and isinstance(covariates, pd.DataFrame | pd.Series)
    rows = labels_for(frame, pd.Series(range(len(table)), table.index), "covariates", is_indexed)
    table = table.iloc[rows.to_numpy()].set_axis(frame.index)
    repeated = [name for name in table if name in frame and frame[name].equals(table[name])]
    return frame.drop(columns=repeated), encoded(table)


def known_covariates(covariates: pd.DataFrame) -> Flags:
    """Mark the rows that have every covariate, and name the others."""
    is_known = covariates.notna().all(axis=1).to_numpy()
    if not is_known.all():
        names = first_few(covariates.columns[covariates.isna().any()].tolist())
        rows = first_few(covariates.index[~is_known].unique().tolist())
        warn(Notice("no covariate", f"Left out, as the covariate {names} is missing: {rows}."))
    return is_known


def _contrast(values: _Pair, covariates: _Pair, paired: bool) -> Contrast:
    """Ask how far the first group lies above the second. In pairs, what is constant cancels."""
    if paired:
        return Contrast.from_zero(values[0] - values[1], covariates[0] - covariates[1])
    return Contrast.between(*values, pd.concat(covariates))


def _adjusted(table: pd.DataFrame, contrasts: list[Contrast]) -> pd.DataFrame:
    """Replace the tests by those that allow for the covariates."""
    for contrast in contrasts:
        if not Regression(contrast.others, contrast.tested[:, None]).is_estimable:
            raise ValueError(
                "The groups cannot be told from the covariates: those are collinear with the "
                f"groups, or too many for {len(contrast.tested)} subjects."
            )
    by_feature = zip(*(contrast.estimates() for contrast in contrasts), strict=True)
    estimates = pd.DataFrame([each for of_pairs in by_feature for each in of_pairs])
    return table.assign(test="regression", **{name: estimates[name] for name in Estimate._fields})


def _defined(a: Floats, b: Floats, paired: bool) -> tuple[Floats, Floats]:
    """Leave out undefined values and, if paired, their partners."""
    has_a, has_b = ~np.isnan(a), ~np.isnan(b)
    return (a[has_a & has_b], b[has_a & has_b]) if paired else (a[has_a], b[has_b])


def _summary(a: Floats, b: Floats) -> dict[str, Any]:
    """Return the columns that describe the two groups."""
    mean_a, se_a = _mean_and_error(a)
    mean_b, se_b = _mean_and_error(b)
    sizes = {"n_a": len(a), "n_b": len(b)}
    return sizes | {"mean_a": mean_a, "mean_b": mean_b, "se_a": se_a, "se_b": se_b}


def _mean_and_error(x: Floats) -> tuple[float, float]:
    """Return NaN for what there are too few values for."""
    mean = x.mean() if len(x) else np.nan
    error = x.std(ddof=1) / np.sqrt(len(x)) if len(x) > 1 else np.nan
    return mean, error


def _warn_of_repeated_records(frame: pd.DataFrame, groups: pd.Series) -> None:
    """Warn where windows are taken for subjects."""
    records = records_of(frame)
    if records is None:
        return
    is_repeat = pd.DataFrame({"record": records, "group": groups.to_numpy()}).duplicated()
    if is_repeat.any():
        repeated = records[is_repeat.to_numpy()].unique().tolist()
        cause = (
            f"Record {first_few(repeated)} has several rows in one group, as windows give. Each "
            "row was taken for a subject, which makes p far too small."
        )
        remedy = "Sum them up first, as with features.groupby('record').median()."
        warn(Notice("repeated records", cause, remedy))


def _pairs(
    numbers: pd.DataFrame, groups: pd.Series, subjects: pd.Series | None, fewest: int
) -> dict[tuple[Any, Any], _Pair]:
    """Split the table for each pair of groups; with subjects, into rows that correspond."""
    if subjects is not None:
        numbers = numbers.set_axis(pd.Index(subjects))
    tables = {name: numbers[(groups == name).to_numpy()] for name in levels_of(groups)}
    if len(tables) < 2:
        raise ValueError(f"groups must hold two or more groups, got only {list(tables)}.")
    for name, table in tables.items():
        if len(table) < fewest:
            raise ValueError(
                f"Group {name!r} has {len(table)} recordings; the test needs at least {fewest}."
            )
        if subjects is not None and table.index.has_duplicates:
            repeated = table.index[table.index.duplicated()].tolist()[0]
            raise ValueError(
                f"Subject {repeated!r} has several rows in group {name!r}. Average them first."
            )
    pairs = {(a, b): (tables[a], tables[b]) for a, b in combinations(tables, 2)}
    if subjects is not None:
        for (a, b), (first, second) in pairs.items():
            first, second = first.align(second, join="inner", axis=0)
            pairs[a, b] = first, second
            if len(first) < fewest:
                raise ValueError(
                    f"Groups {a!r} and {b!r} share {len(first)} subjects; a paired test needs at "
                    f"least {fewest}. For independent groups, leave out subjects."
                )
    return pairs
