"""Chooses the samples that are labelled when the user has not asked for labels."""

import re

import numpy as np
import pandas as pd

from .._arrays import Array
from .._geometry.polygons import unit_circle

MAX_NAMED = 80  # With more samples than this, only the outermost are labelled.
_DIRECTIONS = unit_circle(12)
_LABELS_CHECKED = 200
# Labels are names if at least the first share are distinct words, and under the second have digits.
_MIN_DISTINCT, _MAX_WITH_DIGITS = 0.5, 0.8
_MIN_SD_RATIO = 0.4  # Each standard deviation counts as at least this share of the largest.
_MAX_OUTERMOST = 8


def has_real_names(index: pd.Index) -> bool:
    """Whether the rows have names, and not numbers or codes such as "s17"."""
    labels = list(index[:_LABELS_CHECKED])
    if not all(isinstance(label, str) for label in labels):
        return False
    words = {re.sub(r"[\d\W_]+", "", label) for label in labels} - {""}
    n_coded = sum(any(map(str.isdigit, label)) for label in labels)
    return len(words) >= _MIN_DISTINCT * len(labels) and n_coded < _MAX_WITH_DIGITS * len(labels)


def outermost(points: Array) -> Array:
    """The distance from the median of a few extreme points, and 0 for all the others."""
    centered = points - np.median(points, axis=0)
    deviations = centered.std(axis=0)
    centered = centered / np.maximum(deviations, _MIN_SD_RATIO * deviations.max() + 1e-300)
    lengths = np.hypot(*centered.T)
    extremes = np.unique([(centered @ heading).argmax() for heading in _DIRECTIONS])
    extremes = np.union1d(extremes, np.argsort(-lengths, kind="stable")[:5])
    extremes = extremes[np.argsort(-lengths[extremes], kind="stable")[:_MAX_OUTERMOST]]
    distances = np.zeros(len(points))
    distances[extremes] = lengths[extremes]
    return distances
