"""Fit-free steps from raw series to series that are ready to be measured."""

from skmse.preprocessing._artifacts import ArtifactCorrector
from skmse.preprocessing._differences import Differencer
from skmse.preprocessing._intervals import bazett_qtc, resample_to_beats
from skmse.preprocessing._segments import SegmentSelector

__all__ = ["ArtifactCorrector", "Differencer", "SegmentSelector", "bazett_qtc", "resample_to_beats"]
