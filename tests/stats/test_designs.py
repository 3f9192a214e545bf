"""added_value, covariates, max-t, changes and continuous outcomes."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import linalg, stats
from sklearn import config_context
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.svm import SVC

from skmse import InputWarning
from skmse.stats import added_value, compare_changes, compare_feature_sets, compare_groups
from skmse.stats._changes import shared_subjects
from tests.helpers import load_example


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    y = np.arange(40) % 2
    columns = {"y": y, "age": rng.normal(50, 10, 40) + 5 * y, "sex": rng.choice(["F", "M"], 40)}
    table = pd.DataFrame(columns, pd.Index([f"s{k:02}" for k in range(40)], name="record"))
    return table.assign(a=table["age"] / 10 + y + rng.normal(size=40), b=rng.normal(size=40))


def test_one_row_each_is_hc2_of_statsmodels(table):
    X = sm.add_constant(table[["age", "y"]].assign(sex=1.0 * (table["sex"] == "M")))
    fit = sm.OLS(table["a"], X).fit(cov_type="HC2")
    tests = compare_groups(table, "y", covariates=["age", "sex"]).iloc[0]
    assert [-tests["difference"], -tests["statistic"]] == pytest.approx(
        [fit.params["y"], fit.tvalues["y"]]
    )
    added = added_value(table[["a"]], table[["age", "sex"]], table["y"])
    assert added["p"].tolist() == pytest.approx([tests["p"]] * 2)
    assert added.loc["a", "difference"] == pytest.approx(fit.params["y"])


def test_windows_against_cr2_written_out():
    rng = np.random.default_rng(1)
    subjects = np.arange(14).repeat(rng.integers(1, 6, 14))
    baseline, feature = rng.normal(size=(2, len(subjects)))
    X = np.column_stack([np.ones(len(subjects)), baseline, subjects % 2])
    rest = np.eye(len(X)) - X @ np.linalg.pinv(X)
    weights = np.linalg.pinv(X)[-1]
    scores = np.array(
        [
            weights[own] @ linalg.fractional_matrix_power(rest[own][:, own], -0.5) @ rest[own]
            for own in (subjects == k for k in range(14))
        ]
    )
    spread = scores @ scores.T
    t = weights @ feature / np.linalg.norm(scores @ feature)
    p = 2 * stats.t.sf(abs(t), np.trace(spread) ** 2 / (spread**2).sum())
    assert_allclose(added_value(feature, baseline, subjects % 2, subjects=subjects)["p"], p)


def test_copies_of_a_row_add_nothing(table):
    copies = table.loc[table.index.repeat(20)]
    once, often = (added_value(t[["a", "b"]], t[["age"]], t["y"]) for t in (table, copies))
    assert_frame_equal(once, often)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t[["age"]].assign(twice=2 * t["age"]), "collinear .*twice"),
        (lambda t: np.exp(t[["age"]] / 8), "skewed in age"),
        (lambda t: t[["age"]].mask(t["age"] == t["age"].iloc[3]), "s03.*age"),
    ],
)
def test_a_doubtful_baseline_is_named(table, spoil, message):
    with pytest.warns(InputWarning, match=message):
        assert added_value(table[["a"]], spoil(table), table["y"])["p"].notna().all()


def test_too_many_columns(table):
    wide = np.random.default_rng(0).normal(size=(40, 38))
    with pytest.raises(ValueError, match="Too many columns"):
        added_value(table[["a"]], wide, table["y"])
    with pytest.warns(InputWarning, match="Too many columns"):
        assert np.isnan(added_value(wide, table[["age"]], table["y"]).loc["all", "p"])


def test_covariates_that_are_missing_or_mistyped(table):
    table["age"] = table["age"].astype(object)
    table.loc["s03", "age"] = None
    with pytest.warns(InputWarning, match="age is missing: s03"):
        assert compare_groups(table, "y", covariates="age")["n_b"].eq(19).all()
    table.loc["s03", "age"] = "?"
    with pytest.raises(ValueError, match=r"text such as \?"):
        compare_groups(table, "y", covariates="age")


def test_max_t_charges_nothing_for_copies(table):
    copies = pd.DataFrame({f"copy_{k}": table["b"] + 0.6 * table["y"] for k in range(20)})
    tests = compare_groups(copies, table["y"], correction="max-t")
    assert_allclose(tests["p_adjusted"], tests["p"], atol=0.02)
    assert tests["test"].eq("welch").all()


def test_changes(table):
    later = table.assign(a=table["a"] + table["y"] + table["b"])
    both = pd.concat({"post": later, "pre": table}, names=["visit"]).reset_index()
    tests = compare_changes(both[["a"]], both["visit"], subjects=both["record"], groups=both["y"])
    change = (later["a"] - table["a"]).groupby(table["y"])
    assert_allclose(tests["difference"], [*change.mean(), -change.mean().diff().iloc[1]])
    assert_allclose(tests["p"][:2], [stats.ttest_1samp(x, 0).pvalue for _, x in change])
    assert tests["p"][2] == pytest.approx(stats.ttest_ind(*(x for _, x in change)).pvalue)


def test_a_number_as_the_outcome(table):
    sets = {"noise": table[["b"]], "both": table[["a", "b"]]}
    with pytest.raises(ValueError, match="continuous=True"):
        compare_feature_sets(sets, table["age"].round())
    scores = compare_feature_sets(sets, table["age"], continuous=True, n_repeats=1)
    assert scores.loc["noise", "r2"] < 0.05 < 0.3 < scores.loc["both", "r2"]


def test_the_order_of_named_rows_does_not_matter(table):
    shuffled = table.sample(frac=1, random_state=0)
    first, second = (
        compare_feature_sets({"b": t[["b"]]}, t["y"], n_repeats=1) for t in (table, shuffled)
    )
    assert_frame_equal(first, second)


def test_text_is_named(table):
    with pytest.warns(InputWarning, match="as text: sex"):
        compare_feature_sets({"all": table}, "y", n_repeats=1)


@pytest.mark.parametrize(
    "estimator",
    [
        None,
        SVC(decision_function_shape="ovo"),
        GridSearchCV(LogisticRegression(), {"max_iter": [200]}, cv=GroupKFold(3)),
    ],
)
def test_three_classes_with_any_estimator_and_output(estimator):
    y = np.arange(30) % 3
    X = np.random.default_rng(0).normal(size=(30, 3)) + 6 * np.eye(3)[y]
    with config_context(transform_output="polars"):
        scores = compare_feature_sets({"X": X}, y, estimator=estimator, n_repeats=1)
    assert scores["auc"].item() > 0.97


@pytest.mark.parametrize(
    ("case", "low", "high"),
    [
        ("added_value, no gain: 20 subjects x 20", 0, 0.12),
        ("  1 to 3, twice the spread", 0, 0.12),
        ("added_value, a gain of 1.3 SD", 0.65, 1),
        ("compare_changes, alike", 0, 0.12),
    ],
)
def test_level_and_power(case, low, high):
    levels = load_example("_levels")
    assert low <= levels["shares"](levels["CASES"][case], 100)["rejects"] <= high


def test_visits_that_few_subjects_share_are_passed_over(monkeypatch):
    rng = np.random.default_rng(1)
    rows = [(f"s{k}", visit) for k in range(12) for visit in ("pre", "post")]
    own = [(f"s{k % 12}", f"event {k // 2}") for k in range(400)]
    table = pd.DataFrame(rows + own, columns=["subject", "visit"]).assign(a=rng.normal(size=424))
    expected = compare_changes(table[:24], "visit", subjects="subject")
    aligned = []
    align = pd.DataFrame.align
    monkeypatch.setattr(pd.DataFrame, "align", lambda *a, **k: aligned.append(1) or align(*a, **k))
    with pytest.warns(InputWarning, match="lack a visit"):
        assert_frame_equal(compare_changes(table, "visit", subjects="subject"), expected)
    assert len(aligned) < 10


def test_shared_subjects_are_those_of_a_cross_table():
    rng = np.random.default_rng(2)
    labels, subjects = (pd.Series(rng.choice(list(each), 40)) for each in ("abcde", "stuvwxyz"))
    has = pd.crosstab(subjects, labels).clip(upper=1)[list("edcba")]
    assert_allclose(shared_subjects(labels, subjects, list("edcba")), has.T @ has)
