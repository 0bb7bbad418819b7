"""The chain methods that style the axes and the legend."""

from typing import Literal

from ..._layers.legend import Legend
from ..._layers.variables.arrows import Arrows
from ..._layers.variables.axes import CalibratedAxes
from ..._layers.variables.new_variables import AddedVariables
from ..._types import AxisLayout, Colors, Each, LineType, Numbers, Side, Texts, Ticks, Which
from ..aliases import chain_method
from ..state import B, Chain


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
    ) -> B:
        """Choose and style the calibrated axes.

        By default every variable, up to about 20, is an arrow from the origin, and the best
        predicted ones also get a scale. A variable that you choose, or style by name, always
        gets its scale.

        Parameters
        ----------
        which : names or positions, optional
            The variables to draw; ``True`` is all and ``False`` none.
        top : int, optional
            Keep so many of the best predicted.
        min_predictivity : float, optional
            Keep those predicted at least this well.
        color, linetype, linewidth, opacity : optional
            One value, a dict by name, or a sequence: for all the variables in their order,
            or for those in ``which``.
        names, label_color, label_size : optional
            The text at each axis' high end, its colour, and its size in points.
        ticks : int or dict, optional
            About how many ticks; or by name, a number or the very values.
        tick_labels, tick_color, tick_label_size : optional
            Whether ticks have labels, and their colour and size.
        vectors : bool, optional
            Add an arrow to each axis, which reaches the circle if the variable is read
            exactly. In a correlation biplot the arrows are the correlations.
        unit_circle : bool, optional
            Draw that circle. Its radius is the standard deviation of the samples.
        layout : {"auto", "center", "rulers"}, optional
            ``"auto"``, the default, draws that fan of arrows and scales. ``"center"`` draws
            every axis through the origin, from side to side. ``"rulers"`` moves the axes out
            around the samples, which changes no reading; it needs straight axes.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca()
        >>> figure = bp.axes(top=4, ticks={"Murder": [4, 8, 12]}).plot()
        """
        return self._add(
            self._layer(CalibratedAxes).restyled(
                which=which,
                top=top,
                min_predictivity=min_predictivity,
                color=color,
                linetype=linetype,
                linewidth=linewidth,
                opacity=opacity,
                names=names,
                label_color=label_color,
                label_size=label_size,
                ticks=ticks,
                tick_labels=tick_labels,
                tick_color=tick_color,
                tick_label_size=tick_label_size,
                vectors=vectors,
                unit_circle=unit_circle,
                layout=layout,
            )
        )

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
    ) -> B:
        """Draw the variables as named arrows, in place of axes unless ``axes`` is called too.

        An arrow points as its axis does. With ``samples(False)`` and nothing else in the
        picture, the arrows are the correlations with the dimensions, in the unit circle.

        Parameters
        ----------
        which : names or positions, optional
            The variables to draw; by default the 20 best predicted.
        top : int, optional
            Keep so many of the best predicted.
        scale : float, optional
            What the arrows are multiplied by, which the caption gives. By default they
            fill the cloud of samples.
        color : optional
            As in ``axes``; or a measure of the variables, such as ``"contributions"``,
            ``"cos2"`` or ``"axis_predictivity"``, which gets a colour bar.
        linetype, linewidth, opacity, names, label_color, label_size : optional
            As in ``axes``.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca()
        >>> figure = bp.arrows(color="contributions").plot()
        >>> circle = bp.arrows().samples(False).plot()
        """
        return self._add(
            (self._state.layers.get(Arrows) or Arrows()).restyled(
                which,
                top,
                scale,
                color,
                linetype=linetype,
                linewidth=linewidth,
                opacity=opacity,
                names=names,
                label_color=label_color,
                label_size=label_size,
            )
        )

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
        """Style the axes of the variables that ``interpolate`` adds.

        Parameters
        ----------
        which : names or positions, optional
            The new variables to draw.
        color, linetype, linewidth, opacity, names, label_color, label_size : optional
            As in ``axes``.
        ticks, tick_labels, tick_color, tick_label_size : optional
            As in ``axes``.

        Examples
        --------
        >>> cars = datasets.mtcars()
        >>> bp = Biplot(cars.drop(columns="mpg"), scaled=True).pca()
        >>> bp = bp.interpolate(new_variables=cars["mpg"]).new_axes(color="firebrick")
        """
        return self._add(
            self._layer(AddedVariables).restyled(
                which=which,
                color=color,
                linetype=linetype,
                linewidth=linewidth,
                opacity=opacity,
                names=names,
                label_color=label_color,
                label_size=label_size,
                ticks=ticks,
                tick_labels=tick_labels,
                tick_color=tick_color,
                tick_label_size=tick_label_size,
            )
        )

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
        """Choose what the legend shows, and where it stands.

        Parameters
        ----------
        samples, means, bags, ellipses, regions : bool, optional
            The layers whose symbols stand for each group; by default the samples'. These
            stay beside a bag, ellipse or region unless ``samples=False``.
            ``samples=False`` alone removes the groups from the legend.
        new : bool, optional
            Whether new samples have an entry; by default they do.
        title : str, optional
            By default the name of the groups.
        position : {"right", "left", "top", "bottom", "none"}, optional

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).cva("Species").alpha_bags()
        >>> figure = bp.legend(samples=True, bags=True, position="bottom").plot()
        """
        return self._add(
            self._layer(Legend).restyled(
                samples=samples,
                means=means,
                bags=bags,
                ellipses=ellipses,
                regions=regions,
                new=new,
                title=title,
                position=position,
            )
        )
