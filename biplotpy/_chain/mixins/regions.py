"""The chain methods that divide the plot into regions for classes or levels."""

from collections.abc import Mapping
from typing import Any, Literal

import pandas as pd

from ..._errors import BiplotError
from ..._input import arguments
from ..._layers.regions.category_regions import CategoryRegions, Stars
from ..._layers.regions.class_regions import ClassRegions
from ..._layers.regions.class_rule import Rule
from ..._layers.styles import area_style, line_style
from ..._types import Color, Colors, LineType, Model, Numbers, Which
from ..aliases import chain_method
from ..state import B, Chain


class Regions(Chain):
    """Regions of classes and levels. A second call of a method replaces the first."""

    @chain_method
    def classify(
        self: B,
        regions: bool = True,
        *,
        color: Colors | None = None,
        opacity: Numbers | None = None,
        borders: bool = True,
        priors: Literal["equal", "proportional"] | Mapping[Any, float] | pd.Series = "equal",
        model: Model | None = None,
        seed: int = 0,
        whole_rows: bool = False,
    ) -> B:
        """Assign each sample to a class, shade the class regions, and estimate the error rate.

        By default a sample is assigned to the class with the nearest mean. After ``cva``, this
        is linear discriminant analysis (LDA).

        ``assigned_``, the confusion matrix ``confusion_``, and the apparent and leave-one-out
        rates in ``error_rates_`` use every dimension of the fit. The regions, the display error
        rate, and all results of a ``model`` use only the plotted dimensions.

        Parameters
        ----------
        regions : bool, default=True
            Whether to draw the regions (the decision regions of the classes).
        color, opacity : value, sequence or dict, optional
            The colour and opacity of the regions. Give one value, or one for each class. By
            default a region is a light shade of the colour of its class.
        borders : bool, default=True
            Whether to draw the boundaries between the regions.
        priors : {"equal", "proportional"} or dict, default="equal"
            The prior probabilities of the classes, after ``cva``. ``"proportional"`` uses the
            sizes of the classes. A dict maps every class to a positive number, and only the
            ratios of these numbers matter.
        model : scikit-learn classifier, optional
            A classifier to use instead of the default rule. A copy of it is fitted to the
            plotted coordinates. Its ``cross_validated`` error rate comes from ten stratified
            folds, and the ordination is fitted again in each fold.
        seed : int, default=0
            The random seed for those folds, and for a model whose ``random_state`` is not set.
        whole_rows : bool, default=False
            Whether leave-one-out removes a whole weighted row. By default, a whole-number
            weight counts identical observations, and only one of them is left out. Use ``True``
            for weights such as population sizes. After ``pca``, the row is then also left out
            of the standard deviations, as it would be in a new fit. The folds of a ``model``
            always contain whole rows.

        See Also
        --------
        cva, predict_class, predict_proba

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77()).cva(datasets.state_region()).classify()
        >>> float(bp.error_rates_["leave_one_out"])
        0.24
        """
        style = area_style(color=color, opacity=opacity)
        rule = Rule.from_arguments(priors, model, seed, whole_rows)
        shown, borders = arguments.flag("regions", regions), arguments.flag("borders", borders)
        return self._add(ClassRegions(shown=shown, borders=borders, style=style, rule=rule))

    @chain_method
    def category_regions(
        self: B,
        variable: Which | None = None,
        *,
        construction: bool = False,
        color: Colors | None = None,
        opacity: float | None = None,
        borders: bool = True,
    ) -> B:
        """Shade the prediction region of each level of a categorical variable.

        The biplot predicts that a sample has the level in whose region it lies. The regions do
        for a categorical variable what a calibrated axis does for a numeric one. Their vertices
        are in ``regions_``.

        Parameters
        ----------
        variable : name or list of names, optional
            The variables to show, each in its own panel. By default all the categorical
            variables are shown.
        construction : bool, default=False
            Whether to draw Gower's construction of the regions. It consists of the
            back-projected level points, with their mid-points and circumcentre. For four or
            more unordered levels, it consists of his triplet points instead.
        color : value, sequence or dict, optional
            The colours of the regions. Give one value, one for each level, or a dict by level.
            By default each level has its own colour.
        opacity : float, optional
            The opacity of all the regions, from 0 to 1. By default they are shaded lightly.
        borders : as in classify

        See Also
        --------
        category_points, classify

        Examples
        --------
        >>> bp = Biplot(datasets.farms()).mca().category_regions("Use")
        >>> bp.regions_["level"].unique().tolist()
        ['U1', 'U2', 'U3']
        """
        if arguments.is_many(opacity):
            raise BiplotError("opacity takes one value here, for all the levels.")
        layer = CategoryRegions(
            which=arguments.selection(variable),
            construction=arguments.flag("construction", construction),
            borders=arguments.flag("borders", borders),
            style=area_style(color=color, opacity=opacity),
        )
        return self._add(layer)

    @chain_method
    def stars(
        self: B,
        variable: Which | None = None,
        *,
        color: Color | None = None,
        opacity: float | None = None,
        linetype: LineType | None = None,
        linewidth: float | None = None,
    ) -> B:
        """Draw a line from each sample to the point of its own level (a star plot).

        Short lines mean that the plot separates the levels of the variable well.

        Parameters
        ----------
        variable : as in category_regions
        color, opacity, linetype, linewidth : optional
            The style of the lines. Give one value for all of them. By default a line has the
            colour of its level.

        See Also
        --------
        homogeneity : Place each level at the centroid of its samples.
        category_regions : Draw the region in which each level is predicted.

        Examples
        --------
        >>> figure = Biplot(datasets.farms()).homogeneity().stars("Manag").plot()
        """
        style = line_style(color=color, opacity=opacity, linetype=linetype, linewidth=linewidth)
        return self._add(Stars(which=arguments.selection(variable), style=style))
