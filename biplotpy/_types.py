"""Names for what the public arguments take, so that editors and type checkers can help."""

from typing import Literal

AxisLayout = Literal["auto", "center", "rulers"]
Metric = Literal["chi2", "euclidean"]
