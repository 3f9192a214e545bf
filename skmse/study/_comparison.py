"""What differs in a study, and whether entropy helps to tell it, as the design asks."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from skmse._notices import Notice, collecting, first_few
from skmse._tables import encoded, holds_numbers
from skmse.stats import compare_feature_sets, compare_groups
from skmse.stats._changes import changes_of, shared_subjects, visits_in_order
from skmse.stats._compare import known_covariates
from skmse.stats._contrasts import Contrast, corrected
from skmse.stats._design import N_FOLDS
from skmse.study._design import doubt_the_subjects, subjects_of
from skmse.study._information import Information, information_in
from skmse.study._plan import Plan

STANDARD = "standard measures"
ENTROPY = "entropy"
BOTH = "both"
N_REPEATS = 5

_FEWEST_TO_TEST = 3


@dataclass
class Comparison:
    """The tests and the scores, any of which may be missing for a reason in `notices`."""

    classes: str
    """What was compared or predicted: "group", "period", or a column of the table of subjects."""
    within: list[str]
    """The visit and the period, where the classes were compared in each."""
    is_continuous: bool
    is_paired: bool
    has_repeats: bool
    """Whether any subject has several rows in one class."""
    n_subjects: pd.Series
    """Of each class, or of all for a number."""
    tests: pd.DataFrame | None = None
    changes: pd.DataFrame | None = None
    """Along the first of `within`."""
    scores: pd.DataFrame | None = None
    information: Information | None = None
    scored_visits: list[str] = field(default_factory=list)
    """The two whose change was scored, if not the rows themselves."""
    courses: pd.DataFrame | None = None
    """The features by class, subject and visit, where subjects are seen several times."""
    notices: list[Notice] = field(default_factory=list)

    def all_tests(self) -> pd.DataFrame:
        """Return the changes, and then the other tests."""
        tables = [table for table in (self.changes, self.tests) if table is not None]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def compare_classes(
    plan: Plan, features: pd.DataFrame, n_jobs: int | None = None, with_scores: bool = True
) -> Comparison:
    """Answer the questions of the design. `features` is the table, by record."""
    with collecting() as notices:
        comparison = _Questions(plan, features).answers(n_jobs, with_scores)
    comparison.notices += notices
    return comparison


class _Questions:
    """The rows that can be compared, with whose and what each is."""

    def __init__(self, plan: Plan, features: pd.DataFrame) -> None:
        self._plan = plan
        design = plan.design
        repeats = [name for name in (design.visit, plan.has_periods and "period") if name]
        has_groups = features["group"].nunique() > 1 or not repeats
        classes = design.outcome or ("group" if has_groups else repeats[0])
        within = [name for name in repeats if name != classes]

        described = features.iloc[:, : list(features).index(plan.names[0])]
        recordings = described[~features.index.duplicated()].drop(columns=plan.keys)
        notices = list(doubt_the_subjects(design, recordings))
        labels = features[within].set_axis([f"within_{name}" for name in within], axis=1)
        labels = labels.assign(subject=subjects_of(design, described), y=features[classes])
        for name, column in zip([*within, "subject", classes], labels, strict=True):
            if lacking := features.index[labels[column].isna()].unique().tolist():
                cause = f"{first_few(lacking)} has no {name}, and was not compared."
                notices.append(Notice(f"no {column}", cause))
        covariates = encoded(features[design.covariates])
        is_kept = labels.notna().all(axis=1).to_numpy() & known_covariates(covariates)

        self._labels = labels[is_kept].reset_index(drop=True)
        self._values = features.loc[is_kept, plan.names].astype(float).reset_index(drop=True)
        self._covariates = covariates[is_kept].reset_index(drop=True)
        self._within = list(labels.columns[: len(within)])
        y, subjects = self._labels["y"], self._labels["subject"]
        is_continuous = design.outcome is not None and holds_numbers(y) and y.nunique() > 2
        self._result = Comparison(
            classes=classes,
            within=within,
            is_continuous=is_continuous,
            is_paired=not is_continuous and bool(y.groupby(subjects).nunique().max() > 1),
            has_repeats=bool(self._labels.duplicated().any()),
            n_subjects=subjects.groupby(y.mask(y.notna() & is_continuous, 0)).nunique(),
            notices=notices,
        )

    def answers(self, n_jobs: int | None, with_scores: bool) -> Comparison:
        """Test and score what can be, and say why the rest cannot."""
        result = self._result
        with self._unless_impossible("No test was made."):
            rows = self._large_enough(self._labels, _FEWEST_TO_TEST, "the tests")
            result.tests = self._slopes() if result.is_continuous else self._tests(rows)
        if result.tests is None:
            return result
        if self._within and not result.is_continuous and not result.is_paired:
            with self._unless_impossible("No change was tested."):
                result.changes = self._changes(rows)
        if with_scores:
            with self._unless_impossible("No score was given."):
                self._score(n_jobs)
        return result

    @contextmanager
    def _unless_impossible(self, consequence: str) -> Iterator[None]:
        """Turn a refusal into a notice."""
        try:
            yield
        except ValueError as error:
            self._note("not compared", f"{consequence} {error}")

    def _note(self, kind: str, cause: str) -> None:
        self._result.notices.append(Notice(kind, cause))

    def _large_enough(self, labels: pd.DataFrame, fewest: int, purpose: str) -> pd.Series:
        """Mark the rows of the classes that have enough subjects."""
        if self._result.is_continuous:
            return labels["y"].notna()
        sizes = labels.groupby("y")["subject"].nunique()
        small = sizes.index[sizes < fewest].tolist()
        if len(sizes) - len(small) < 2:
            found = ", ".join(f"{name} has {n}" for name, n in sizes.items())
            raise ValueError(f"That takes two groups of {fewest} subjects or more, but {found}.")
        if small:
            cause = f"Left out of {purpose}, with under {fewest} subjects: {first_few(small)}."
            self._note("small group", cause)
        return ~labels["y"].isin(small)

    def _medians(self, rows: pd.Series, spread: list[str]) -> pd.DataFrame:
        """Let each subject count once, and give each kind in the `spread` columns of its own."""
        labels = self._labels[rows]
        keys = [labels[name] for name in ("subject", "y", *self._within)]
        medians = self._values[rows].groupby(keys).median()
        for name in reversed(spread):
            medians = pd.DataFrame(medians.unstack(name))
            medians.columns = medians.columns.map("{0[1]}__{0[0]}".format)
        return medians

    def _covariates_by(self, *keys: str) -> pd.DataFrame:
        """Average the covariates."""
        return self._covariates.groupby([self._labels[name] for name in keys]).mean()

    def _tests(self, rows: pd.Series) -> pd.DataFrame:
        """Compare the classes, at each visit and in each period."""
        medians = self._medians(rows, self._within)
        if self._result.is_paired:
            medians = self._paired_enough(medians)
            self._result.courses = pd.concat({"": medians}).rename_axis(["y", "subject", "visit"])
        covariates = self._covariates_by("subject", "y").reindex(medians.index)
        classes = medians.index.get_level_values("y")
        is_visit = self._result.classes == self._plan.design.visit or self._plan.design.paired
        order = visits_in_order(pd.Series(classes)) if is_visit else None
        return compare_groups(
            medians,
            pd.Categorical(classes, order),
            medians.index.get_level_values("subject") if self._result.is_paired else None,
            correction=self._plan.design.correction,  # type: ignore[arg-type]
            covariates=covariates if covariates.shape[1] else None,
        )

    def _paired_enough(self, medians: pd.DataFrame) -> pd.DataFrame:
        """Leave out the classes that few subjects share with the others."""
        classes = medians.index.get_level_values("y")
        names = classes.unique().sort_values()
        shared = shared_subjects(classes, medians.index.get_level_values("subject"), names.tolist())
        totals = shared.sum(axis=0)
        n_lacking = (shared < _FEWEST_TO_TEST).sum(axis=0)
        is_kept = np.ones(len(names), bool)
        while n_lacking[is_kept].any() and is_kept.sum() > 2:
            rarest = np.flatnonzero(is_kept)[totals[is_kept].argmin()]
            is_kept[rarest] = False
            totals -= shared[rarest]
            n_lacking -= shared[rarest] < _FEWEST_TO_TEST
            cause = f"Left out of the tests, as few subjects pair it with another: {names[rarest]}."
            self._note("small group", cause)
        return medians[classes.isin(names[is_kept])]

    def _slopes(self) -> pd.DataFrame:
        """Regress each feature on the outcome, with a row for each subject."""
        medians = self._medians(self._labels["y"].notna(), self._within).groupby("subject").mean()
        outcomes = self._labels.groupby("subject")["y"].mean()
        contrast = Contrast.along(medians, outcomes, self._covariates_by("subject"))
        table = pd.DataFrame({"feature": medians.columns, "n": medians.count().to_numpy()})
        table = table.assign(test="slope").join(pd.DataFrame(contrast.estimates()))
        p = corrected([contrast], table[["p"]].to_numpy(), self._plan.design.correction, seed=0)
        return table.drop(columns="effect_size").assign(p_adjusted=p.ravel())

    def _changes(self, rows: pd.Series) -> pd.DataFrame:
        """Compare how the groups change between the visits, or else between the periods."""
        medians = self._medians(rows, self._within[1:]).rename_axis(["subject", "y", "visit"])
        self._result.courses = medians.swaplevel("subject", "y")
        labels = medians.index.to_frame(index=False)
        return changes_of(
            medians.reset_index(drop=True),
            labels["visit"],
            labels["subject"],
            labels["y"],
            self._covariates_by("subject"),
            self._plan.design.correction,
        )

    def _rows_to_score(self) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        """Return the features, the labels and the covariates. In a trial, those of the changes."""
        result = self._result
        if self._plan.design.visit not in result.within or result.is_paired:
            return self._values, self._labels, self._covariates
        visit, *others = self._within
        first, *_, last = visits_in_order(self._labels[visit])
        result.scored_visits = [str(first), str(last)]
        medians = self._medians(self._labels["y"].notna(), [])
        later, earlier = (pd.DataFrame(medians.xs(each, level=visit)) for each in (last, first))
        changes = (later - earlier).dropna(how="all")
        labels = changes.index.to_frame(index=False).drop(columns=others)
        covariates = self._covariates_by("subject").loc[labels["subject"]]
        return changes.reset_index(drop=True), labels, covariates.reset_index(drop=True)

    def _score(self, n_jobs: int | None) -> None:
        """Score the standard measures, the entropies and both, and test what the entropies add."""
        result = self._result
        values, labels, covariates = self._rows_to_score()
        rows = self._large_enough(labels, N_FOLDS, "the scores")
        values, covariates = values[rows], covariates[rows]
        y, subjects = labels.loc[rows, "y"], labels.loc[rows, "subject"]
        is_entropy = values.columns.isin(self._plan.entropies)
        standard, entropies = values.loc[:, ~is_entropy], values.loc[:, is_entropy]
        sets = {STANDARD: standard, ENTROPY: entropies}
        tables = {name: table for name, table in sets.items() if table.shape[1]}
        if len(tables) > 1:
            tables |= {STANDARD: standard.join(covariates), BOTH: values.join(covariates)}
        result.scores = compare_feature_sets(
            tables,
            y.rename(None),
            subjects=subjects,
            n_repeats=N_REPEATS,
            n_jobs=n_jobs,
            continuous=result.is_continuous,
        )
        if BOTH not in tables:
            return
        with self._unless_impossible("What entropy adds was not tested."):
            result.information = information_in(
                entropies, standard, covariates, y, subjects, result.is_continuous, result.notices
            )
