"""Public recordings to start with, and simulated series, which are no evidence about physiology."""

from skmse.datasets._fetch import fetch_cohort, fetch_folder
from skmse.datasets._noise import make_noise
from skmse.datasets._simulate import make_cohort, make_rhythms

__all__ = ["fetch_cohort", "fetch_folder", "make_cohort", "make_noise", "make_rhythms"]
