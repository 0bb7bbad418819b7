"""The chain methods that turn the picture, or move its axes."""

from collections.abc import Hashable
from numbers import Real
from typing import Any

from pandas.api.types import is_hashable

from .._errors import BiplotError
from .._input import arguments, styles
from .._overlays.axes import Translation
from .._overlays.view import Reflection, Rotation
from .state import B, Chain


class View(Chain):
    """None of these changes a reading. Turns apply one after another."""

    def rotate(self: B, by: float | Hashable) -> B:
        """Turn the picture; in three dimensions, about the third.

        Parameters
        ----------
        by : number, variable name or "maxpred"
            Degrees anticlockwise; or the variable whose axis is to point right, of
            which ``"maxpred"`` is the best predicted.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca().rotate("Murder")
        >>> abs(round(float(bp.loadings_.loc["Murder"].iloc[1]), 9))
        0.0
        """
        if isinstance(by, Real):
            step = Rotation(degrees=arguments.number("by", by))
        elif by is not None and is_hashable(by):
            step = Rotation(variable=by)
        else:
            raise BiplotError(f'rotate() takes degrees, a variable or "maxpred", not {by!r}.')
        return self._with(view=(*self._state.requests.view, step))

    def reflect(self: B, coordinates: str) -> B:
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
        step = Reflection(arguments.choice("coordinates", coordinates, ("x", "y", "xy")))
        return self._with(view=(*self._state.requests.view, step))

    def translate_axes(self: B, offsets: Any = None, *, gap: float | None = None) -> B:
        """Move straight axes sideways, out of the cloud of samples.

        Parameters
        ----------
        offsets : number, sequence or dict by name, optional
            How far to move each, in the units of ``scores_``, to the left as one looks
            towards its high end. By default each moves until it is clear.
        gap : float, optional
            The room between axes that are moved so, as a share of the cloud's size;
            0.1 by default.

        Examples
        --------
        >>> figure = Biplot(datasets.rock(), scaled=True).pca().translate_axes().plot()
        """
        if offsets is not None and gap is not None:
            raise BiplotError("gap is for automatic offsets. Give offsets or gap, not both.")
        translation = Translation(
            styles.style("offsets", offsets, arguments.number),
            0.1 if gap is None else arguments.number("gap", gap, 0.01, 1),
        )
        return self._with(translation=translation)
