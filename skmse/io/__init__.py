"""Read recordings as devices, programs and people save them."""

from skmse.io._cohort import read_cohort
from skmse.io._periods import read_periods
from skmse.io._read import read_recording, read_series

__all__ = ["read_cohort", "read_periods", "read_recording", "read_series"]
