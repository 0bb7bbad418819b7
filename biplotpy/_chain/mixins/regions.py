"""The chain methods that divide the plot into regions for classes or levels."""

from collections.abc import Mapping
from typing import Any, Literal

import pandas as pd

from ..._input import arguments
from ..._layers.regions.category_regions import CategoryRegions
from ..._layers.regions.class_regions import ClassRegions
from ..._layers.regions.class_rule import Rule
from ..._layers.regions.stars import Stars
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
        """Assign each sample to a class, by default the nearest mean's, and shade the regions.

        ``assigned_``, ``confusion_`` and the apparent and leave-one-out ``error_rates_``
        use every dimension of the fit. The regions, the display error rate and all that
        a ``model`` gives use those drawn.

        Parameters
        ----------
        regions : bool
            Whether to draw the regions.
        color, opacity : optional
            One value, or one for each class.
        borders : bool
            Whether to draw the lines between them.
        priors : {"equal", "proportional"} or dict, optional
            After ``cva``: how probable each class is beforehand. A dict has a positive
            number for every class, and only their ratios count.
        model : scikit-learn classifier, optional
            A copy is fitted to the plotted coordinates. Its error is ``cross_validated``
            in ten stratified folds, in each of which the ordination is fitted anew.
        seed : int
            For those folds, and for a model whose ``random_state`` is not set.
        whole_rows : bool
            Whole-number weights count equal observations, of which leave-one-out removes one.
            Give True to remove the whole row instead, which is right for weights such as
            populations. After ``pca`` the row then leaves the standard deviations too, as in a
            refit. The folds of a ``model`` always hold whole rows.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77()).cva(datasets.state_region()).classify()
        >>> float(bp.error_rates_["leave_one_out"])
        0.24
        """
        style = area_style(color=color, opacity=opacity)
        rule = Rule.of_call(priors, model, seed, whole_rows)
        return self._add(ClassRegions.of_call(regions, borders, style, rule))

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
        """Shade the region in which the picture predicts each level of a variable.

        Parameters
        ----------
        variable : name or list of names, optional
            By default all the categorical variables. Each gets a panel.
        construction : bool
            Add Gower's back-projected level points, with their mid-points and circumcentre;
            or, for four unordered levels or more, his triplet points.
        color : optional
            One value, one for each level, or a dict by level.
        opacity : float, optional
        borders : bool
            Whether to draw the lines between the regions.

        Examples
        --------
        >>> bp = Biplot(datasets.farms()).mca().category_regions("Use")
        >>> bp.regions_["level"].unique().tolist()
        ['U1', 'U2', 'U3']
        """
        return self._add(CategoryRegions.of_call(variable, construction, borders, color, opacity))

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
        """Join each sample to the point of its own level.

        Parameters
        ----------
        variable : name or list of names, optional
            By default all the categorical variables. Each gets a panel.
        color, opacity, linetype, linewidth : optional
            One value for all the lines, which by default have their level's colour.

        Examples
        --------
        >>> figure = Biplot(datasets.farms()).homogeneity().stars("Manag").plot()
        """
        style = line_style(color=color, opacity=opacity, linetype=linetype, linewidth=linewidth)
        return self._add(Stars(which=arguments.selection(variable), style=style))
