"""The methods that end a chain with a figure, a caption or a report."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._errors import BiplotError
from ..._input import arguments
from ..._layers.analysis import DEFAULT_EXPAND
from ..._layers.context import Context
from ..._layers.variables.observed import observed
from ..._report.summary import Summary
from ..._scene import camera
from ..._scene.build import build
from ..._scene.scene import Scene
from ..aliases import chain_method
from ..state import Chain, State
from .predictions import read_variables

if TYPE_CHECKING:
    from plotly.graph_objects import Figure
    from plotnine import ggplot

    from ..._render.plotnine.fitted_plot import FittedPlot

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


def _plot(
    state: State, expand: float, xlim: Limits, ylim: Limits, by_axis: Any, by_sample: Any, view: Any
) -> "FittedPlot":
    from ..._render.plotnine.figure import figure

    direction = camera.DEFAULT_VIEW if view is None else arguments.pair("view", view)
    scene = _scene(state, expand, xlim, ylim, by_axis, by_sample)
    if scene.rank == 3:
        scene = camera.project(scene, *direction)
    elif view is not None:
        raise BiplotError("view is for a biplot with dims=3. To turn this one, use rotate().")
    return figure(scene)


class Endings(Chain):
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
    ) -> "ggplot":
        """Draw the biplot.

        Parameters
        ----------
        expand : float
            The panel's size over that of what is drawn; below 1 zooms in.
        xlim, ylim : pair of float, optional
            The window, in the units of ``scores_``. The axes are calibrated for it.
        axis_predictivity, sample_predictivity : bool or float
            Fade the axes, or shrink the samples, that are badly represented: by
            degrees with ``True``, or all those below a number.
        view : (azimuth, elevation), optional
            For three dimensions, in degrees; (30, 20) by default.

        Returns
        -------
        plotnine.ggplot
            Add themes and layers to it, compose it, or ``save`` it.

        Examples
        --------
        >>> figure = Biplot(datasets.iris()).cva("Species").plot()
        >>> figure.save(folder / "iris.png", dpi=300)
        """
        return _plot(self._state, expand, xlim, ylim, axis_predictivity, sample_predictivity, view)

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
        """Give the whole caption of the figure, for a manuscript.

        The image itself has room for two lines, which hold the most important sentences.

        Parameters
        ----------
        figure_size : (width, height), optional
            The size in inches at which you save the figure, if that is not the default size.
            A small figure may leave out variables or labels, and the caption says which.
        expand, xlim, ylim, axis_predictivity, sample_predictivity, view
            As in ``plot``.

        Returns
        -------
        str

        Examples
        --------
        >>> Biplot(datasets.iris(), groups="Species", scaled=True).pca().caption()
        'PCA: 95.8% of the variance. Variables are scaled. ...'
        """
        from plotnine import theme

        plot = _plot(self._state, expand, xlim, ylim, axis_predictivity, sample_predictivity, view)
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
        """Draw the biplot with plotly, to question, zoom and turn.

        A click on a sample drops its perpendiculars, and shows its read and true values.
        Hovering over an axis picks it out, and the ticks follow a zoom.

        Parameters
        ----------
        expand, xlim, ylim, axis_predictivity, sample_predictivity
            As in ``plot``.

        Returns
        -------
        plotly.graph_objects.Figure
            Its ``write_html`` saves one file that works offline. That, ``to_html`` and
            ``show`` add the script behind the clicks; the functions of ``plotly.io`` do not.

        Examples
        --------
        >>> figure = Biplot(datasets.iris(), groups="Species").pca(dims=3).interactive()
        >>> figure.write_html(folder / "iris.html")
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
        """Report on the fit and on everything that the chain has computed.

        It says what was analysed, what each dimension follows, how well the classes
        separate and what not to trust; tables of the variables, classes and samples follow.

        Parameters
        ----------
        max_rows : int or None
            Longer tables are cut, and many samples are summed up; ``None`` shows everything.
        quality, quality_original, reconstruction_error, adequacy, decomposition : bool
            Switches for the measures of ``fit_measures``.
        axis_predictivity, sample_predictivity, class_predictivity : bool
        within_class_axis_predictivity, within_class_sample_predictivity : bool
        row_predictivity, column_predictivity, discrimination, wilks : bool

        Returns
        -------
        Summary
            Text when printed, and HTML in a notebook. It has ``tables``, ``plot()`` and
            ``save(path)``.

        Examples
        --------
        >>> print(Biplot(datasets.iris()).cva("Species").fit_measures().summary())
        CVA biplot of 150 samples and 4 variables in 2 dimensions
        3 classes: setosa, versicolor, virginica
        <BLANKLINE>
        What the picture shows
        - Quality of fit: 100.0% of the canonical variation between classes, as always with ...
        """
        switches = {
            "quality": quality,
            "quality_original": quality_original,
            "reconstruction_error": reconstruction_error,
            "adequacy": adequacy,
            "axis_predictivity": axis_predictivity,
            "sample_predictivity": sample_predictivity,
            "class_predictivity": class_predictivity,
            "within_class_axis_predictivity": within_class_axis_predictivity,
            "within_class_sample_predictivity": within_class_sample_predictivity,
            "row_predictivity": row_predictivity,
            "column_predictivity": column_predictivity,
            "discrimination": discrimination,
            "decomposition": decomposition,
            "wilks": wilks,
        }
        hidden = {name for name, is_shown in switches.items() if not arguments.flag(name, is_shown)}
        max_rows = None if max_rows is None else arguments.whole("max_rows", max_rows)
        fitted = self._with_state(self._state.with_default_fit())
        analysis = fitted._state.analysed()
        analysis.check_complete()
        warnings = fitted._state.current_warnings()
        return Summary(analysis, fitted.plot, self._state.title, hidden, max_rows, warnings)
