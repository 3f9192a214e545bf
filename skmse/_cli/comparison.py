"""What --compare prints."""

from skmse.study._comparison import Comparison, verdict_on

_TESTS = ["feature", "group_a", "group_b", "n_a", "n_b", "mean_a", "mean_b", "test", "p_adjusted"]


def as_text(comparison: Comparison) -> str:
    """Lay out the tests and the scores as tables."""
    parts = []
    if comparison.tests is not None:
        table = comparison.tests[_TESTS].to_string(index=False, float_format="{:.4g}".format)
        parts.append(
            f"Tests between the {comparison.classes}s, with Holm-Sidak's correction\n{table}"
        )
    if comparison.scores is not None:
        table = comparison.scores.to_string(index_names=False, float_format="{:.3f}".format)
        parts.append(f"Cross-validated AUC, by subject, with 95% intervals\n{table}")
        parts.append(verdict_on(comparison.scores))
    return "\n\n".join(parts)
