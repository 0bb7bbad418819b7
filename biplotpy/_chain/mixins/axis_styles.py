"""The chain methods that style the axes and the legend."""

from typing import Literal

from ..._layers.legend import Legend
from ..._layers.variables.arrows import Arrows
from ..._layers.variables.axes import CalibratedAxes
from ..._layers.variables.new_variables import AddedVariables
from ..._types import (
    AxisLayout,
    Colors,
    Each,
    LineType,
    Numbers,
    PointValues,
    Side,
    Texts,
    Ticks,
    Which,
)
from ..aliases import chain_method
from ..state import B, Chain, given_arguments


class AxisStyles(Chain):
    """The styles of axes and legend. A second call changes only the arguments that it gives."""

    @chain_method
    def axes(
        self: B,
        which: Which | None = None,
        *,
        top: int | None = None,
        min_predictivity: float | None = None,
        color: Colors | None = None,
        linetype: Each[LineType] | None = None,
        linewidth: Numbers | None = None,
        opacity: Numbers | None = None,
        names: Texts | None = None,
        label_color: Colors | None = None,
        label_size: Numbers | None = None,
        ticks: Ticks | None = None,
        tick_labels: Each[bool] | None = None,
        tick_color: Colors | None = None,
        tick_label_size: Numbers | None = None,
        vectors: bool | None = None,
        unit_circle: bool | None = None,
        layout: AxisLayout | None = None,
        top_by: PointValues | None = None,
        color_by: PointValues | None = None,
    ) -> B:
        """Choose and style the calibrated axes of the variables.

        A calibrated axis has a scale in the variable's own units. To read the value of a
        sample, project it onto the axis at a right angle.

        By default every variable, up to about 20, is drawn as an arrow from the origin, and the
        best predicted variables also get a scale. A variable that you choose, or style by name,
        always gets a scale.

        Parameters
        ----------
        which : names or positions, optional
            The variables to draw. ``True`` draws all of them, and ``False`` draws none.
        top : int, optional
            Draw only this number of variables, those that ``top_by`` ranks highest.
        min_predictivity : float, optional
            Draw only the variables whose predictivity is at least this value, from 0 to 1.
        color, linetype, linewidth, opacity : value, sequence or dict, optional
            The style of the lines. Give one value, a dict by variable name, or a sequence. A
            sequence has a value for each variable in order, or for each variable in ``which``.
            By default the style is chosen automatically.
        names, label_color, label_size : value, sequence or dict, optional
            The text at the high end of each axis, its colour, and its size in points. By
            default the text is the name of the variable.
        ticks : int or dict, optional
            The approximate number of ticks on each axis. A dict maps a variable to a number of
            ticks, or to a list of tick values. By default the ticks are at round values.
        tick_labels, tick_color, tick_label_size : value, sequence or dict, optional
            Whether the ticks have labels, and their colour and size. By default they have
            labels.
        vectors : bool, optional
            Whether to add an arrow to each axis. The arrow reaches the unit circle if the
            variable is predicted exactly. In a correlation biplot, the arrows show the
            correlations. By default they are not added.
        unit_circle : bool, optional
            Whether to draw that circle. Its radius is the standard deviation of the samples. By
            default it is not drawn.
        layout : {"auto", "center", "rulers"}, optional
            Where the axes lie. ``"auto"``, the default, draws the arrows and scales that are
            described above. ``"center"`` draws every axis through the origin, from one side of
            the plot to the other. ``"rulers"`` moves the axes outwards, around the samples.
            That needs straight axes, and does not change the values that you read.
        top_by : {"predictivity", "contribution", "vip"} or Series, optional
            How ``top`` ranks the variables. The default is their predictivity. ``"vip"`` is for
            PLS. A Series or a dict gives your own number for each variable, by name.
        color_by : Series, dict, or name of a measure, optional
            The values to show by colour, such as the phylum of each taxon, or ``"vip"``. Numbers
            get a colour bar, and categories get a legend. ``color`` then gives their colours.

        See Also
        --------
        arrows, translate_axes, prediction

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca()
        >>> figure = bp.axes(top=4, ticks={"Murder": [4, 8, 12]}).plot()
        """
        return self._add(self._layer(CalibratedAxes).restyled(**given_arguments(locals())))

    @chain_method
    def arrows(
        self: B,
        which: Which | None = None,
        *,
        top: int | None = None,
        scale: float | None = None,
        color: Colors | None = None,
        linetype: Each[LineType] | None = None,
        linewidth: Numbers | None = None,
        opacity: Numbers | None = None,
        names: Texts | None = None,
        label_color: Colors | None = None,
        label_size: Numbers | None = None,
        standardized: bool | None = None,
        top_by: PointValues | None = None,
        color_by: PointValues | None = None,
    ) -> B:
        """Draw the variables as labelled arrows (loading vectors), as in a classical biplot.

        An arrow points in the same direction as the variable's axis. The arrows replace the
        axes, unless you also call ``axes``. With ``samples(False)`` and nothing else in the
        plot, you get the correlation circle: the arrows show the correlations of the variables
        with the dimensions, inside the unit circle.

        Parameters
        ----------
        which : names or positions, optional
            The variables to draw. The default is the 20 variables with the highest
            predictivity.
        top : as in axes
        scale : float, optional
            The factor by which the arrows are multiplied. The caption reports it. By default it
            is chosen so that the arrows fill the cloud of samples.
        color : value, sequence, dict, or name of a fit measure, optional
            The colour of the arrows, as in ``axes``. You can also name a measure of the
            variables, such as ``"contributions"``, ``"cos2"`` or ``"axis_predictivity"``, which
            then gets a colour bar.
        linetype, linewidth, opacity, names, label_color, label_size : optional
            These style the arrows and their names as in ``axes``.
        standardized : bool, optional
            Whether to divide each arrow by the standard deviation of its variable. With
            ``False`` after ``pca(correlation=True)`` you get the covariance biplot, in which the
            length of an arrow shows that standard deviation. That needs unscaled variables, since
            scaled ones all have the same. By default the arrows are
            standardised, except after a plain ``pca`` or ``pco`` of unscaled variables.
        top_by, color_by : as in axes

        See Also
        --------
        axes : Draw the variables as calibrated axes.
        fit_measures : Compute the correlations, contributions and cos2.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca()
        >>> figure = bp.arrows(color="contributions").plot()
        >>> circle = bp.arrows().samples(False).plot()
        """
        given = given_arguments(locals())
        return self._add((self._state.layers.get(Arrows) or Arrows()).restyled(**given))

    @chain_method
    def new_axes(
        self: B,
        which: Which | None = None,
        *,
        color: Colors | None = None,
        linetype: Each[LineType] | None = None,
        linewidth: Numbers | None = None,
        opacity: Numbers | None = None,
        names: Texts | None = None,
        label_color: Colors | None = None,
        label_size: Numbers | None = None,
        ticks: Ticks | None = None,
        tick_labels: Each[bool] | None = None,
        tick_color: Colors | None = None,
        tick_label_size: Numbers | None = None,
    ) -> B:
        """Style the axes of the new (supplementary) variables that ``interpolate`` adds.

        Parameters
        ----------
        which : names or positions, optional
            The new variables to draw. By default all are drawn.
        color, linetype, linewidth, opacity, names, label_color, label_size : as in axes
        ticks, tick_labels, tick_color, tick_label_size : as in axes

        See Also
        --------
        interpolate, axes

        Examples
        --------
        >>> cars = datasets.mtcars()
        >>> bp = Biplot(cars.drop(columns="mpg"), scaled=True).pca()
        >>> bp = bp.interpolate(new_variables=cars["mpg"]).new_axes(color="firebrick")
        """
        return self._add(self._layer(AddedVariables).restyled(**given_arguments(locals())))

    @chain_method
    def legend(
        self: B,
        *,
        samples: bool | None = None,
        means: bool | None = None,
        bags: bool | None = None,
        ellipses: bool | None = None,
        regions: bool | None = None,
        new: bool | None = None,
        title: str | None = None,
        position: Side | Literal["none"] | None = None,
    ) -> B:
        """Choose what the legend shows, and where it is placed.

        Parameters
        ----------
        samples, means, bags, ellipses, regions : bool, optional
            Whether the legend shows each group with the symbol of this layer. By default it
            shows the symbols of the samples. Those stay next to the symbol of a bag, an ellipse
            or a region, unless you give ``samples=False``. If you give only ``samples=False``,
            the groups are removed from the legend.
        new : bool, optional
            Whether the new samples have an entry. By default they do.
        title : str, optional
            The title of the legend. The default is the name of the grouping variable.
        position : {"right", "left", "top", "bottom", "none"}, optional
            The side of the plot on which to put the legend. ``"none"`` hides it. By default the
            side is chosen automatically.

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).cva("Species").alpha_bags()
        >>> figure = bp.legend(samples=True, bags=True, position="bottom").plot()
        """
        return self._add(self._layer(Legend).restyled(**given_arguments(locals())))
