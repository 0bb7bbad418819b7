"""The layers that every chain has, since some ordination draws them unasked."""

from .axes import CalibratedAxes
from .category_regions import CategoryRegions
from .class_regions import ClassRegions
from .columns import ColumnPoints
from .layer import Layers
from .legend import Legend
from .levels import LevelPoints
from .means import MeanPoints
from .measures import FitMeasures
from .new_samples import AddedSamples
from .new_variables import AddedVariables
from .preparation import PreparedValues
from .samples import SamplePoints
from .stars import Stars
from .view import View

DEFAULT_LAYERS = Layers(
    kind(asked=False)
    for kind in (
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
        PreparedValues,
        CalibratedAxes,
        Legend,
        FitMeasures,
    )
)
