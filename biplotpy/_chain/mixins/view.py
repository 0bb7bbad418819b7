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
        """Turn the picture; in three dimensions, about the third.

        Parameters
        ----------
        by : number, variable name, "maxpred" or "varimax"
            Degrees anticlockwise; or the variable whose axis is to point right, of
            which ``"maxpred"`` is the best predicted. A variable that ``interpolate`` has
            added can be named too. ``"varimax"`` turns all the dimensions until the
            variables (or columns, or levels) lie closest to them; after
            ``pca(correlation=True)`` that is the usual varimax of the loadings.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca().rotate("Murder")
        >>> abs(round(float(bp.loadings_.loc["Murder"].iloc[1]), 9))
        0.0
        """
        return self._add(self._layer(View).rotated(by))

    @chain_method
    def reflect(self: B, coordinates: Literal["x", "y", "xy"]) -> B:
        """Mirror the picture.

        Parameters
        ----------
        coordinates : {"x", "y", "xy"}
            Those that change sign: ``"x"`` swaps left and right.

        Examples
        --------
        >>> bp = Biplot(datasets.rock(), scaled=True).pca()
        >>> bp.reflect("x").scores_["PC1"].equals(-bp.scores_["PC1"])
        True
        """
        return self._add(self._layer(View).reflected(coordinates))

    @chain_method
    def translate_axes(self: B, offsets: Numbers | None = None, *, gap: float | None = None) -> B:
        """Move straight axes sideways, out of the cloud of samples.

        Parameters
        ----------
        offsets : number, sequence or dict by name, optional
            How far to move each, in the units of ``scores_``, to the left as one looks
            towards its high end. By default each moves until it is clear. The axes that
            ``interpolate`` has added come after the others.
        gap : float, optional
            The room between axes that are moved so, as a share of the cloud's size;
            0.1 by default.

        Examples
        --------
        >>> figure = Biplot(datasets.rock(), scaled=True).pca().translate_axes().plot()
        """
        layer = self._layer(CalibratedAxes).moved(offsets, gap)
        assert layer.translation is not None
        added = self._layer(AddedVariables).numeric_names()
        return self._add(replace(layer, translation=replace(layer.translation, added=added)))
