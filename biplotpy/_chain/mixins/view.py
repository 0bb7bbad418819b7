"""The chain methods that rotate or reflect the plot, or move its axes."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Literal

from ..._layers.variables.axes import CalibratedAxes
from ..._layers.variables.new_variables import AddedVariables
from ..._layers.view import View
from ..._types import Numbers
from ..aliases import chain_method
from ..state import B, Chain


class Views(Chain):
    """Changes of view, which change no predicted value. They apply one after another."""

    @chain_method
    def rotate(self: B, by: float | Hashable) -> B:
        """Rotate the plot.

        A rotation does not change the values that you read from the axes. A three-dimensional
        biplot is rotated around its third dimension. Several rotations and reflections are
        applied in the order in which you call them.

        Parameters
        ----------
        by : float, variable name, "maxpred" or "varimax"
            A number is an angle in degrees, anticlockwise. A variable name makes the axis of
            that variable point to the right, and you can also name a variable that
            ``interpolate`` has added. ``"maxpred"`` does the same for the variable with the
            highest predictivity. ``"varimax"`` rotates all the plotted dimensions until the
            variables (or the columns, or the levels) lie as close to them as possible. After
            ``pca(correlation=True)``, this is the usual varimax rotation of the loadings.

        See Also
        --------
        reflect : Mirror the plot.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca().rotate("Murder")
        >>> abs(round(float(bp.loadings_.loc["Murder"].iloc[1]), 9))
        0.0
        """
        return self._add(self._layer(View).rotated(by))

    @chain_method
    def reflect(self: B, coordinates: Literal["x", "y", "xy"]) -> B:
        """Reflect (mirror) the plot.

        The sign of a dimension is arbitrary, so use this to match a plot from another program.
        A reflection does not change the values that you read from the axes.

        Parameters
        ----------
        coordinates : {"x", "y", "xy"}
            The coordinates that change sign. ``"x"`` swaps left and right, ``"y"`` swaps top
            and bottom, and ``"xy"`` does both.

        See Also
        --------
        rotate : Rotate the plot.

        Examples
        --------
        >>> bp = Biplot(datasets.rock(), scaled=True).pca()
        >>> bp.reflect("x").scores_["PC1"].equals(-bp.scores_["PC1"])
        True
        """
        return self._add(self._layer(View).reflected(coordinates))

    @chain_method
    def translate_axes(self: B, offsets: Numbers | None = None, *, gap: float | None = None) -> B:
        """Move straight axes sideways, out of the cloud of samples (orthogonal translation).

        Each axis keeps its direction, so the values that you read from it do not change.

        Parameters
        ----------
        offsets : float, sequence or dict, optional
            How far to move each axis, in the units of ``scores_``. A positive offset moves an
            axis to the left, as you look towards its high end. A dict maps variable names to
            offsets. In a sequence, the axes that ``interpolate`` has added come after the
            others. By default each axis moves until it is clear of the samples.
        gap : float, optional
            The space between axes that are moved automatically, as a share of the size of the
            cloud of samples. The default is 0.1.

        See Also
        --------
        axes : Choose a layout, such as rulers around the samples.

        Examples
        --------
        >>> figure = Biplot(datasets.rock(), scaled=True).pca().translate_axes().plot()
        """
        layer = self._layer(CalibratedAxes).moved(offsets, gap)
        assert layer.translation is not None
        added = self._layer(AddedVariables).numeric_names()
        return self._add(replace(layer, translation=replace(layer.translation, added=added)))
