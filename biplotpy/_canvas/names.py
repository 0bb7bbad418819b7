"""Which samples are worth naming when nobody has asked."""

import re

import numpy as np
import pandas as pd

from .._arrays import Array

MOST_NAMED = 80  # of more samples, only the outermost
_DIRECTIONS = np.linspace(0, 2 * np.pi, 12, endpoint=False)
_LOOKED_AT = 200
_MOST_OUTERMOST = 8


def has_real_names(index: pd.Index) -> bool:
    """Whether the rows have names, and not numbers or codes such as "s17"."""
    labels = list(index[:_LOOKED_AT])
    if not all(isinstance(label, str) for label in labels):
        return False
    words = {re.sub(r"[\d\W_]+", "", label) for label in labels}
    with_digits = sum(any(map(str.isdigit, label)) for label in labels)
    return len(words - {""}) >= 0.5 * len(labels) and with_digits < 0.8 * len(labels)


def outermost(points: Array) -> Array:
    """How far out each of a few extreme points lies; 0 for all the others."""
    centered = points - np.median(points, axis=0)
    spread = centered.std(axis=0)
    centered = centered / np.maximum(spread, 0.4 * spread.max() + 1e-300)
    lengths = np.hypot(*centered.T)
    headings = np.column_stack([np.cos(_DIRECTIONS), np.sin(_DIRECTIONS)])
    ends = np.unique([(centered @ heading).argmax() for heading in headings])
    ends = np.union1d(ends, np.argsort(-lengths, kind="stable")[:5])
    ends = ends[np.argsort(-lengths[ends], kind="stable")[:_MOST_OUTERMOST]]
    found = np.zeros(len(points))
    found[ends] = lengths[ends]
    return found
