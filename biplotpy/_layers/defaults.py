"""The layers that every Biplot starts with."""

from .diagnostics.measures import FitMeasures
from .diagnostics.preparation import PreprocessingNotes
from .layer import Layers
from .legend import Legend
from .points.columns import ColumnPoints
from .points.levels import LevelPoints
from .points.means import MeanPoints
from .points.new_samples import AddedSamples
from .points.samples import SamplePoints
from .regions.category_regions import CategoryRegions, Stars
from .regions.class_regions import ClassRegions
from .variables.axes import CalibratedAxes
from .variables.default_arrows import DefaultArrows
from .variables.new_variables import AddedVariables
from .view import View

# A call such as samples() replaces its default layer by one with is_requested=True.
DEFAULT_LAYERS = Layers(
    layer_class(is_requested=False)
    for layer_class in (
        View,
        ClassRegions,
        CategoryRegions,
        Stars,
        SamplePoints,
        ColumnPoints,
        LevelPoints,
        AddedVariables,
        MeanPoints,
        AddedSamples,
        PreprocessingNotes,
        DefaultArrows,
        CalibratedAxes,
        Legend,
        FitMeasures,
    )
)
