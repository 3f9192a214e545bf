"""The tests and the scores of a comparison, in words."""

from collections.abc import Iterator

from skmse.stats._design import N_FOLDS
from skmse.study._comparison import N_REPEATS, TEST_NAMES, Comparison
from skmse.study._words import Sentence


def describe_comparison(comparison: Comparison) -> Iterator[Sentence]:
    """Say what was tested and scored, and nothing of what could not be."""
    used = [] if comparison.tests is None else comparison.tests["test"].dropna().tolist()
    if any(used):
        yield Sentence(_tests(comparison, set(used)))
        if comparison.has_repeats:
            yield Sentence("In these tests, each subject counted with the median of their values.")
        if len(used) > 1:
            yield Sentence(
                f"The p values were corrected for {len(used):,} comparisons by the Holm-Šídák "
                "method."
            )
    if comparison.scores is not None:
        yield Sentence(
            f"How well the measures told the {comparison.classes}s apart was scored as the area "
            "under the ROC curve (AUC) of a penalised logistic regression, in "
            f"{N_REPEATS} repeats of {N_FOLDS}-fold cross-validation by subject. Imputation, "
            "scaling and the penalty were fitted within each fold, and the 95% intervals take the "
            "subject as the unit of sampling."
        )


def _tests(comparison: Comparison, used: set[str]) -> str:
    if comparison.is_paired:
        what = f"The {comparison.classes}s were compared within subjects"
        parametric, by_ranks = "paired-t", "wilcoxon"
        t_test = "the paired t-test"
        checked = "the differences"
    else:
        what = f"The {comparison.classes}s were compared"
        parametric, by_ranks = "t", "mann-whitney"
        t_test = "Student's t-test"
        checked = "both groups"
    rank_test = f"the {TEST_NAMES[by_ranks]} test"
    if by_ranks not in used:
        return f"{what} by {t_test}, as {checked} passed the Shapiro-Wilk test of normality."
    if parametric not in used:
        return f"{what} by {rank_test}, as the Shapiro-Wilk test rejected normality."
    return (
        f"{what} by {t_test} where {checked} passed the Shapiro-Wilk test of normality, and "
        f"otherwise by {rank_test}."
    )
