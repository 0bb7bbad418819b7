"""The public methods ``plot``, ``caption``, ``interactive`` and ``summary``."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._errors import BiplotError
from ..._input import arguments
from ..._layers import Context
from ..._layers.analysis import DEFAULT_EXPAND
from ..._layers.variables.predicted_values import observed
from ..._report.summary import Summary
from ..._scene import camera
from ..._scene.build import build
from ..._scene.scene import Scene
from ..aliases import chain_method
from ..state import Chain, State, given_arguments
from .predictions import read_variables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from plotly.graph_objects import Figure

Limits = Sequence[float] | None


def _emphasis(name: str, value: Any) -> bool | float:
    return bool(value) if isinstance(value, bool | np.bool_) else arguments.share(name, value)


def _scene(
    state: State, expand: float, xlim: Limits, ylim: Limits, by_axis: Any, by_sample: Any
) -> Scene:
    emphasis = (
        _emphasis("axis_predictivity", by_axis),
        _emphasis("sample_predictivity", by_sample),
    )
    return build(
        Context(state.analysed(), state.title, *emphasis),
        arguments.number("expand", expand, 1e-6, 1e6),
        None if xlim is None else arguments.interval("xlim", xlim),
        None if ylim is None else arguments.interval("ylim", ylim),
    )


def _flat_scene(
    state: State, expand: float, xlim: Limits, ylim: Limits, by_axis: Any, by_sample: Any, view: Any
) -> Scene:
    direction = camera.DEFAULT_VIEW if view is None else arguments.pair("view", view)
    scene = _scene(state, expand, xlim, ylim, by_axis, by_sample)
    if scene.rank == 3:
        scene = camera.project(scene, *direction)
    elif view is not None:
        raise BiplotError(
            "view can be used only for a biplot with dims=3. To rotate this biplot, use rotate()."
        )
    return scene


class Output(Chain):
    """Figures and reports. With no ordination, they use ``cva`` given classes, else ``pca``."""

    @chain_method
    def plot(
        self,
        *,
        expand: float = DEFAULT_EXPAND,
        xlim: Limits = None,
        ylim: Limits = None,
        axis_predictivity: bool | float = False,
        sample_predictivity: bool | float = False,
        view: Sequence[float] | None = None,
        ax: "Axes | None" = None,
    ) -> Any:
        """Draw the biplot as a static figure, with plotnine.

        If the chain has no ordination yet, ``cva`` is used if there are classes, and otherwise
        ``pca``.

        Parameters
        ----------
        expand : float, default=1.12
            The size of the panel relative to the points and outlines in it. A value below 1
            zooms in.
        xlim, ylim : pair of float, optional
            The limits of the plot, in the units of ``scores_``. The ticks of the axes are
            chosen for these limits. By default the limits follow from the data.
        axis_predictivity : bool or float, default=False
            Whether to fade the axes of poorly predicted variables. With ``True``, an axis is
            fainter the lower its predictivity is. With a number, all axes whose predictivity is
            below that number are faded.
        sample_predictivity : bool or float, default=False
            Whether to shrink the points of poorly represented samples. ``True`` and a number
            work as they do for ``axis_predictivity``.
        view : pair of float, optional
            The azimuth and the elevation, in degrees, from which a three-dimensional biplot is
            seen. The default is (30, 20).
        ax : matplotlib.axes.Axes, optional
            A subplot to draw in. It gets no caption, so any caution in that becomes a warning.

        Returns
        -------
        plotnine.ggplot or matplotlib.axes.Axes
            The figure, or ``ax`` if you gave it. You can add plotnine themes and layers to the
            figure, combine it with other plots, or write it to a file with ``save``.

        See Also
        --------
        interactive, caption, summary

        Examples
        --------
        >>> figure = Biplot(datasets.iris()).cva("Species").plot()
        >>> figure.save("iris.png", dpi=300)
        """
        from ..._render.plotnine.figure import figure
        from ..._render.plotnine.subplot import draw_in

        settings = expand, xlim, ylim, axis_predictivity, sample_predictivity, view
        scene = _flat_scene(self._state, *settings)
        return figure(scene) if ax is None else draw_in(ax, scene)

    @chain_method
    def caption(
        self,
        *,
        figure_size: Sequence[float] | None = None,
        expand: float = DEFAULT_EXPAND,
        xlim: Limits = None,
        ylim: Limits = None,
        axis_predictivity: bool | float = False,
        sample_predictivity: bool | float = False,
        view: Sequence[float] | None = None,
    ) -> str:
        """Return the full caption of the figure, for use in a manuscript.

        The image itself has room for only two lines, which contain the most important
        sentences. Give the same arguments as you give to ``plot``.

        Parameters
        ----------
        figure_size : pair of float, optional
            The width and height, in inches, at which you save the figure. A small figure may
            leave out variables or labels, and the caption says which. The default is the size
            that ``plot`` chooses.
        expand, xlim, ylim, axis_predictivity, sample_predictivity, view : as in plot

        Returns
        -------
        str
            The caption.

        Examples
        --------
        >>> Biplot(datasets.iris(), groups="Species", scaled=True).pca().caption()
        'PCA: 95.8% of the variance. Variables are scaled. ...'
        """
        from plotnine import theme

        from ..._render.plotnine.figure import figure

        settings = expand, xlim, ylim, axis_predictivity, sample_predictivity, view
        plot = figure(_flat_scene(self._state, *settings))
        if figure_size is not None:
            sides = arguments.pair("figure_size", figure_size)
            width, height = (arguments.positive("figure_size", side) for side in sides)
            plot += theme(figure_size=(width, height))
        return plot.full_caption()

    @chain_method
    def interactive(
        self,
        *,
        expand: float = DEFAULT_EXPAND,
        xlim: Limits = None,
        ylim: Limits = None,
        axis_predictivity: bool | float = False,
        sample_predictivity: bool | float = False,
    ) -> "Figure":
        """Draw the biplot as an interactive figure, with plotly.

        Click on a sample to project it onto the axes, and to see its predicted and observed
        values. Hover over an axis to highlight it. The ticks are updated when you zoom, and a
        three-dimensional biplot can be rotated.

        Parameters
        ----------
        expand, xlim, ylim, axis_predictivity, sample_predictivity : as in plot

        Returns
        -------
        plotly.graph_objects.Figure
            The figure. Its ``write_html`` method saves one file that works offline. The methods
            ``write_html``, ``to_html`` and ``show`` include the script that handles the clicks.
            The functions of ``plotly.io`` do not include it.

        See Also
        --------
        plot : Draw a static figure.

        Examples
        --------
        >>> figure = Biplot(datasets.iris(), groups="Species").pca(dims=3).interactive()
        >>> figure.write_html("iris.html")
        """
        from ..._render.plotly.figure import interactive

        state = self._state.with_default_fit()
        scene = _scene(state, expand, xlim, ylim, axis_predictivity, sample_predictivity)
        if scene.bins:
            return interactive(scene, pd.DataFrame(), pd.DataFrame())
        return interactive(scene, read_variables(state, None), observed(state.analysed()))

    @chain_method
    def summary(
        self,
        *,
        max_rows: int | None = 60,
        quality: bool = True,
        quality_original: bool = True,
        reconstruction_error: bool = True,
        adequacy: bool = True,
        axis_predictivity: bool = True,
        sample_predictivity: bool = True,
        class_predictivity: bool = True,
        within_class_axis_predictivity: bool = True,
        within_class_sample_predictivity: bool = True,
        row_predictivity: bool = True,
        column_predictivity: bool = True,
        discrimination: bool = True,
        decomposition: bool = True,
        wilks: bool = True,
    ) -> Summary:
        """Report the fit, and everything else that the chain has computed.

        The report says what was analysed, which variables each dimension follows, how well the
        classes are separated, and which results you should not trust. Tables of the
        eigenvalues, the variables, the classes and the samples follow. It ends with the version
        of biplotpy and the calls that made it.

        Parameters
        ----------
        max_rows : int or None, default=60
            The maximum number of rows in a table. Longer tables are shortened, and a large
            number of samples is summarised. ``None`` shows every row.
        quality, quality_original, reconstruction_error, adequacy : bool, default=True
            Whether to show each of these measures of ``fit_measures``.
        decomposition : bool, default=True
            Whether to show the sums of squared distances between and within the classes.
        axis_predictivity, sample_predictivity, class_predictivity : bool, default=True
            Whether to show the predictivities of the variables, the samples and the class
            means.
        within_class_axis_predictivity, within_class_sample_predictivity : bool, default=True
            Whether to show the within-class predictivities of a CVA.
        row_predictivity, column_predictivity : bool, default=True
            Whether to show the predictivities of the rows and the columns of a CA.
        discrimination, wilks : bool, default=True
            Whether to show the discrimination measures of categorical variables, and the tests
            of Wilks' lambda after a CVA.

        Returns
        -------
        Summary
            The report. It is text when you print it, and HTML in a notebook. Use its ``tables``
            for the numbers, ``plot()`` for a chart of the fit, and ``save(path)`` to write it
            to a file.

        See Also
        --------
        fit_measures : Add the fit measures to the report.
        plot : Draw the biplot.

        Examples
        --------
        >>> print(Biplot(datasets.iris()).cva("Species").fit_measures().summary())
        CVA biplot of 150 samples and 4 variables in 2 dimensions
        - The leave-one-out error rate is 2.0%. ...
        """
        switches = given_arguments(locals())
        del switches["max_rows"]
        hidden = {name for name, is_shown in switches.items() if not arguments.flag(name, is_shown)}
        max_rows = None if max_rows is None else arguments.integer("max_rows", max_rows)
        fitted = self._with_state(self._state.with_default_fit())
        analysis, warnings = fitted._complete_analysis(), fitted._state.current_warnings()
        title, calls = self._state.title, self._state.calls
        return Summary(analysis, fitted.plot, title, hidden, max_rows, warnings, calls)
