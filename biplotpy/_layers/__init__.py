"""The layers of a biplot. Each checks its arguments, computes, draws and reports one feature."""

from .analysis import Analysis
from .context import Context, DrawingPlan
from .layer import Chart, Column, Fact, Layer, Section

# A layer is written with these, whether it is shared or belongs to a family.
__all__ = ["Analysis", "Chart", "Column", "Context", "DrawingPlan", "Fact", "Layer", "Section"]
