"""Simulated series, for examples and tests. None of it is evidence about physiology."""

from skmse.datasets._simulate import make_cohort, make_noise

__all__ = ["make_cohort", "make_noise"]
