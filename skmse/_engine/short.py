"""Sample entropy of one short, ordinary series, without the arrays of a batch.

Those arrays cost a series of 300 beats ten times as much as counting its matches does. The rules
and warnings are the batch's own, and whatever is unusual is left to it.
"""

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np

from skmse._arrays import Floats
from skmse._engine.evaluate import INPUT, check_policies, the_input
from skmse._engine.warnings import (
    Undefined,
    explain_undefined,
    is_usual_r,
    report_doubts,
    too_coarse,
    with_step,
)
from skmse._input.missing import without_padding
from skmse._kernels.direct import MOST_SAMPLES, count_directly
from skmse._kernels.moments import describe_one
from skmse._kernels.sampling import one_may_be_coarse
from skmse._measures.base import coarsest_step_in_sds
from skmse._measures.doubts import Finding, doubts_about
from skmse._measures.estimates import Cause
from skmse._measures.sample import SampleEntropy
from skmse._measures.sampling import step_above
from skmse._measures.signal import FLAT, tie_width
from skmse._measures.templates import MIN_TEMPLATES, with_ties
from skmse._notices import Notice, warn

_ORDINARY = (1e-30, 1e30)  # for magnitudes and tolerances

_checked_once = lru_cache(16, typed=True)(SampleEntropy)


def sample_entropy_with(*settings: Any) -> SampleEntropy:
    """Return the measure, without checking the same settings again at each call."""
    try:
        return _checked_once(*settings, "mean")
    except TypeError:  # a setting that cannot be hashed, which the measure refuses by name
        return SampleEntropy(*settings, "mean")  # type: ignore[call-arg]


def evaluate_short(
    measure: SampleEntropy, x: Floats, nan_policy: str, on_undefined: str
) -> float | None:
    """Return what `evaluate_one` would, with its warnings, or None if it has to be asked."""
    check_policies(nan_policy, on_undefined)
    if len(x) > MOST_SAMPLES:
        return None
    x = x.copy()  # in the one layout that the kernels are compiled for
    facts = describe_one(x)
    known, lowest, highest, _, sd = facts
    magnitude = max(highest, -lowest)
    has_holes = known < len(x)
    if not (_is_ordinary(magnitude) and _is_ordinary(measure.r)):
        return None
    if highest - lowest <= FLAT * magnitude or (has_holes and nan_policy != "skip"):
        return None

    r = measure.relative_r
    tolerance = r * sd if r else with_ties(measure.r, tie_width(magnitude, sd))
    B, A = count_directly(x, tolerance, measure.m, measure.delay)
    # Of the templates that fit, each hole can spoil m + 1.
    fewest_templates = len(x) - measure.m * measure.delay - (measure.m + 1) * (len(x) - known)
    if B < 2 and fewest_templates < MIN_TEMPLATES:
        return None

    x = without_padding(x)
    findings = [Finding(0, 0, doubt) for doubt in doubts_about(x, facts, measure)]
    if findings or not is_usual_r(r):
        report_doubts(measure, findings, [(x,)], the_input, ())
    if r:
        limit = coarsest_step_in_sds(r) * sd
        if one_may_be_coarse(x, limit) and (step := step_above(x, limit)):
            notice, text = _too_coarse(r, step)
            warn(notice, summary=text)
    if A == 0:
        _no_matches().report(on_undefined)
        return math.nan
    return math.log(B / A)


@lru_cache(64)
def _too_coarse(r: float, step: float) -> tuple[Notice, str]:
    """Word the warning once, since every window of a recording draws the same."""
    notice = too_coarse(r, SampleEntropy.command, with_step(INPUT, step))
    return notice, str(notice)


@cache
def _no_matches() -> Undefined:
    values = np.full((1, 1, 1), np.nan)
    causes = np.full((1, 1), Cause.NO_MATCHES)
    return explain_undefined(
        values, causes, np.ones(1, int), the_input, False, SampleEntropy.command
    )


def _is_ordinary(size: float) -> bool:
    return _ORDINARY[0] < size < _ORDINARY[1]
