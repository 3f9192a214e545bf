"""Differencer."""

import numpy as np

from skmse._input.collection import Collection
from skmse._input.series import Recording
from skmse.preprocessing._base import SeriesTransformer


class Differencer(SeriesTransformer):
    """Replace each series by its successive differences, which are one fewer.

    Both differences next to a missing sample are missing.

    Examples
    --------
    >>> from skmse.preprocessing import Differencer
    >>> Differencer().transform([[800, 810, 790]])
    [array([ 10., -20.])]
    """

    def _apply(self, collection: Collection) -> list[Recording]:
        return [tuple(map(np.diff, recording)) for recording in collection.recordings]
