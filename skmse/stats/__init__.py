"""Compare groups on a feature table, or reshape it for other statistics libraries."""

from skmse.stats._compare import compare_groups
from skmse.stats._long import to_long

__all__ = ["compare_groups", "to_long"]
