"""compare_changes."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from skmse._arrays import Ints
from skmse._notices import Notice, first_few, warn
from skmse._tables import as_frame, features_of, labels_for, levels_of
from skmse.stats._contrasts import Contrast, corrected

_FEWEST = 3
_EARLY = re.compile(r"(?i)pre|before|base(line)?|rest")
_LATE = re.compile(r"(?i)follow.?up|recovery")


def compare_changes(
    features: Any, visits: Any, *, subjects: Any, groups: Any = None
) -> pd.DataFrame:
    """Test the change between visits in each group, and whether the groups change differently.

    The difference between the groups' changes is the answer of a trial. That one group changed
    and another did not is no evidence of it.

    Parameters
    ----------
    features : DataFrame or array of shape (n_rows, n_features)
        Several rows of one subject and visit, such as windows, count by their median.
    visits : array-like of shape (n_rows,), or the name of a column
        Visits or periods. They come in the order of their categories, or else sorted, with names
        such as "pre" and "before" first.
    subjects : array-like of shape (n_rows,), or the name of a column
        A subject counts where both visits are defined.
    groups : array-like of shape (n_rows,), or the name of a column, default=None
        Each subject belongs to one.

    Returns
    -------
    DataFrame
        A row for each ``feature``, pair of visits, and group or pair of groups. A change is
        ``visit_b`` less ``visit_a``. Where ``test`` is "change", ``difference`` is the mean change
        of the ``n_a`` subjects of ``group_a``, and ``p`` is the paired t-test's. Where it is
        "interaction", it is that change less the one of ``group_b``, with no assumption of equal
        spreads. ``low`` and ``high`` are its 95% interval. ``p_adjusted`` is by Holm-Šídák, over
        the rows of the same ``test``.

    Examples
    --------
    >>> from skmse.stats import compare_changes
    >>> values = [[1.0], [1.1], [1.2], [1.5], [1.7], [1.6]]
    >>> visits = ["pre"] * 3 + ["post"] * 3
    >>> changes = compare_changes(values, visits, subjects=list("abcabc"))
    >>> changes[["visit_a", "visit_b", "difference", "p"]].round(3)
      visit_a visit_b  difference      p
    0     pre    post         0.5  0.013
    """
    frame = as_frame(features)
    has_index = isinstance(features, pd.DataFrame | pd.Series)
    visits = labels_for(frame, visits, "visits", has_index)
    subjects = labels_for(frame, subjects, "subjects", has_index)
    groups = labels_for(
        frame, ["all"] * len(frame) if groups is None else groups, "groups", has_index
    )
    numbers = features_of(frame, visits, subjects, groups)
    return changes_of(numbers, visits, subjects, groups, pd.DataFrame(index=subjects.unique()))


def visits_in_order(visits: pd.Series) -> list[Any]:
    """List the visits as they most likely followed each other."""
    levels = levels_of(visits)
    if isinstance(visits.dtype, pd.CategoricalDtype):
        return levels
    return sorted(levels, key=lambda name: place_of_visit(str(name)))


def place_of_visit(visit: str) -> tuple[int, list[Any]]:
    """Put "pre" before "post", and "week 2" before "week 10"."""
    stage = 0 if _EARLY.match(visit) else 2 if _LATE.match(visit) else 1
    return stage, [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", visit)]


def changes_of(
    numbers: pd.DataFrame,
    visits: pd.Series,
    subjects: pd.Series,
    groups: pd.Series,
    covariates: pd.DataFrame,
    correction: str | None = "holm-sidak",
) -> pd.DataFrame:
    """Do as `compare_changes`. The `covariates`, by subject, adjust the interactions."""
    levels = visits_in_order(visits)
    if len(levels) < 2:
        raise ValueError(f"visits must hold two or more visits, got only {levels}.")
    group_of = _group_of_each(subjects, groups)
    group_names = levels_of(groups)
    medians = numbers.groupby([visits.to_numpy(), subjects.to_numpy()]).median()
    _warn_of_missed_visits(medians, len(levels))

    families: dict[str, list[tuple[pd.DataFrame, Contrast]]] = {"change": [], "interaction": []}
    for a, b in _often_together(levels, visits, subjects):
        later, earlier = medians.loc[b].align(medians.loc[a], join="inner", axis=0)
        changes = later - earlier
        own = {name: changes[group_of[changes.index] == name] for name in group_names}
        own = {name: table for name, table in own.items() if len(table) >= _FEWEST}
        for name, table in own.items():
            names = _names(a, b, {"a": name}, own)
            families["change"].append((names, Contrast.from_zero(table, table[[]])))
        for first, second in combinations(own, 2):
            names = _names(a, b, {"a": first, "b": second}, own)
            contrast = Contrast.between(own[first], own[second], covariates)
            families["interaction"].append((names, contrast))

    tables = [_tested(each, test, correction) for test, each in families.items() if each]
    tested = {name for table in tables for name in table["group_a"]}
    if not tables:
        raise ValueError(f"A change needs {_FEWEST} subjects of one group with both visits.")
    if small := [name for name in group_names if name not in tested]:
        cause = f"Left out, with under {_FEWEST} subjects at two visits: {first_few(small)}."
        warn(Notice("small group", cause))
    return pd.concat(tables, ignore_index=True)


def shared_subjects(labels: Any, subjects: Any, levels: Sequence[Any]) -> Ints:
    """Count, for each two of the `levels`, the subjects who have both labels."""
    seen = pd.DataFrame({"label": pd.Index(levels).get_indexer(labels)})
    seen = seen.assign(subject=pd.factorize(subjects)[0]).drop_duplicates()
    places = seen["label"].to_numpy(), seen["subject"].to_numpy()
    has = csr_array((np.ones(len(seen), np.int64), places), (len(levels), len(seen)))
    return np.asarray((has @ has.T).toarray())


def _often_together(
    levels: Sequence[Any], visits: pd.Series, subjects: pd.Series
) -> list[tuple[Any, Any]]:
    """List the pairs of visits that enough subjects have. Most of many labels are one's own."""
    sizes = pd.Series(subjects.to_numpy()).groupby(visits.to_numpy()).nunique().to_dict()
    common = [level for level in levels if sizes[level] >= _FEWEST]
    rows = visits.isin(common).to_numpy()
    shared = shared_subjects(visits[rows], subjects[rows], common)
    return [(common[a], common[b]) for a, b in np.argwhere(np.triu(shared >= _FEWEST, 1))]


def _group_of_each(subjects: pd.Series, groups: pd.Series) -> pd.Series:
    """Return the groups by subject, and refuse one who is in two."""
    by_subject = pd.Series(groups.to_numpy()).groupby(subjects.to_numpy())
    n_groups = by_subject.nunique()
    if n_groups.max() > 1:
        raise ValueError(
            f"Subject {first_few(n_groups.index[n_groups > 1].tolist())} is in several groups. If "
            "those are different people, give them different names."
        )
    return by_subject.first()


def _warn_of_missed_visits(medians: pd.DataFrame, n_visits: int) -> None:
    """Name those who cannot count in every change."""
    n_attended = medians.groupby(level=1).size()
    absent = n_attended.index[n_attended < n_visits].tolist()
    if absent:
        cause = f"Left out of the changes for which they lack a visit: {first_few(absent)}."
        warn(Notice("missed visits", cause))


def _names(a: Any, b: Any, sides: dict[str, Any], changes: dict[Any, pd.DataFrame]) -> pd.DataFrame:
    """Return the columns that say what is compared, with a row for each feature."""
    counts = {side: changes[name].count() for side, name in sides.items()}
    columns = {"feature": counts["a"].index, "visit_a": a, "visit_b": b}
    columns |= {f"group_{side}": sides.get(side) for side in "ab"}
    columns |= {f"n_{side}": np.asarray(counts.get(side, 0)) for side in "ab"}
    return pd.DataFrame(columns)


def _tested(
    family: list[tuple[pd.DataFrame, Contrast]], test: str, correction: str | None
) -> pd.DataFrame:
    """Test the contrasts of one family, and correct them together."""
    parts = [names.assign(test=test).join(pd.DataFrame(each.estimates())) for names, each in family]
    table = pd.concat(parts, ignore_index=True)
    p = table["p"].to_numpy().reshape(len(family), -1).T
    contrasts = [contrast for _, contrast in family]
    table["p_adjusted"] = corrected(contrasts, p, correction, seed=0).T.ravel()
    return table
