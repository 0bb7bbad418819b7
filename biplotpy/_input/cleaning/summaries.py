"""Detects rows, columns and levels that hold means or other statistics of the rest."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import listed, warn

_SUMMARY = re.compile(
    r"(?:.*[\W_])?(?:means?|average|avg|median|overall|total|sum|l\.?s\.?d|hsd|std|stdev"
    r"|standard (?:error|deviation)|p.value)(?:[\W_\d].*)?|(?:c\.?v|s\.?e\.?[dm])\W*%\W*",
    re.IGNORECASE,
)
# These may also be the names of varieties or places, so they need more evidence.
_SHORT_SUMMARY = re.compile(
    r"(?:c\.?v|s\.?[de]|s\.?e\.?[dm]|min(?:imum)?|max(?:imum)?|range|rank|var(?:iance)?|all)\W*",
    re.IGNORECASE,
)
_TOLERANCE = 0.05  # A statistic may be rounded by this share of the spread of what it summarises.
_MIN_PARTS, _MIN_CELLS, _MAX_CELLS = 3, 4, 200


def may_be_summary(label: object) -> bool:
    text = label.strip() if isinstance(label, str) else ""
    return bool(_SUMMARY.fullmatch(text) or _SHORT_SUMMARY.fullmatch(text))


@np.errstate(all="ignore")  # Infinite values are refused later, with their row and column.
def summaries_of_trial(labels: Sequence[object], means: Array | None) -> list[int]:
    """Find the rows of statistics in a table with one unit, by their names or their values."""
    suspects = [row for row, label in enumerate(labels) if may_be_summary(label)]
    if len(suspects) > 1 or any(_SUMMARY.fullmatch(str(labels[row]).strip()) for row in suspects):
        return suspects if len(suspects) < len(labels) else []
    if means is None:
        return []
    frame = pd.DataFrame(means)
    distances = ((frame - frame.mean()) ** 2).sum(axis=1, min_count=_MIN_CELLS).fillna(np.inf)
    return summary_rows(means, suspects) or summary_rows(means, [int(distances.argmin())])


def summary_rows(values: Array, suspects: list[int]) -> list[int]:
    """Return the suspect rows, if any of them is a statistic of the other rows."""
    if not suspects or len(values) - len(suspects) < _MIN_PARTS or values.shape[1] < _MIN_CELLS:
        return []
    values = values[:, :_MAX_CELLS]
    parts = pd.DataFrame(np.delete(values, suspects, axis=0))
    mean, spread = parts.mean(), parts.std()
    error, variation = spread / np.sqrt(parts.count()), 100 * spread / mean
    for statistic in (mean, spread, error, variation):
        slack = _TOLERANCE * np.minimum(spread, statistic.abs()).to_numpy()
        is_close = np.abs(values[suspects] - statistic.to_numpy()) < slack
        if (is_close.mean(axis=1) >= 0.8).any():
            return suspects
    return []


def warn_of_summaries(labels: Sequence[object], taken_as: str, code: str) -> None:
    seem = "it seems" if len(labels) == 1 else "they seem"
    warn(
        f"Kept {listed(labels)} among the {taken_as}, though {seem} to hold totals, means or other "
        f"statistics of the rest. If so, use {code}."
    )
