"""The chain methods that read values, and that add new rows and variables."""

from typing import Any

import pandas as pd

from .._errors import BiplotError
from .._input import arguments
from .._input.align import is_default, labels_or_length
from .._input.frames import as_frame
from .._input.new_rows import new_frame
from .._input.source import Source
from .._overlays.readings import PredictionRequest
from .._overlays.typicality import TypicalityRequest
from .._scene.styles import AreaStyle
from .state import B, Chain
from .style_arguments import one_value_each, row_choice


def _aligned_variables(source: Source, values: Any) -> pd.DataFrame:
    frame = as_frame(values, "new_variables")
    if is_default(frame.columns):
        frame.columns = [f"New {number + 1}" for number in frame.columns]
    if isinstance(values, dict) and any(isinstance(v, pd.Series) for v in values.values()):
        values = frame
    rows = source.rows_in(labels_or_length(values, len(frame)), "new_variables")
    return frame.iloc[rows].set_axis(source.index).copy()


class Readings(Chain):
    """A second call replaces what the first one gave."""

    def prediction(
        self: B,
        samples: Any = None,
        means: Any = None,
        which: Any = None,
        *,
        color: Any = None,
        opacity: float | None = None,
        linetype: str | None = None,
        linewidth: float | None = None,
    ) -> B:
        """Drop perpendiculars to the axes, and table the values in ``predictions_``.

        Parameters
        ----------
        samples : True, names, positions or mask, optional
            The samples to read; all of them if ``means`` is not given either.
        means : True, names or positions, optional
            The class means to read.
        which : names or positions, optional
            The variables to read; by default all.
        color, opacity, linetype, linewidth : optional
            One value for all the lines, which by default have their group's colour.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca()
        >>> bp.prediction("Alabama", which="Murder").predictions_.round(1)
                 Murder
        Alabama    13.3
        """
        style = one_value_each(AreaStyle(), locals())
        request = PredictionRequest(
            means is None
            if samples is None
            else row_choice(self._state.source, samples, "samples"),
            False if means is None else arguments.selection(means),
            arguments.selection(which),
        )
        return self._with({"prediction": style}, prediction=request)

    def interpolate(self: B, new_data: Any = None, new_variables: Any = None) -> B:
        """Add samples or variables to the picture, without changing the fit.

        Parameters
        ----------
        new_data : table, optional
            New rows, whose columns are matched by name. After a ready matrix they are
            the distances to the fitted rows. Their places are in ``new_scores_``.
        new_variables : Series or table, optional
            A value for each row. Numbers get an axis by regression (in ``ca``, a column
            point); labels get a point at the centroid of each level.

        Examples
        --------
        >>> states = datasets.state_x77()
        >>> bp = Biplot(states[:-2], scaled=True).pca().interpolate(states[-2:])
        >>> list(bp.new_scores_.index)
        ['Wisconsin', 'Wyoming']
        """
        changes: dict[str, Any] = {}
        if new_data is not None:
            changes["new_data"] = new_frame(new_data).copy()
        if new_variables is not None:
            changes["new_variables"] = _aligned_variables(self._state.source, new_variables)
        if not changes:
            raise BiplotError("interpolate() has nothing to add. Give new_data or new_variables.")
        return self._with(**changes)

    def typicality(
        self: B,
        method: str = "loo",
        *,
        level: float = 0.05,
        splits: int = 2_500,
        held_out: float = 0.3,
        seed: int = 0,
    ) -> B:
        """Test whether each new sample lies in the space of the fitted ones.

        For ``pco`` and ``aod``. The result is in ``typicality_``; its p-values are NaN
        if the distance is not Euclidean.

        Parameters
        ----------
        method : {"loo", "split"}
            The null distribution of the error term comes from leaving out each fitted
            row in turn, or from random splits, made within any classes.
        level : float
            The p-value at or below which the plot and summary call a sample atypical.
        splits, held_out, seed
            For ``"split"``: their number, the share of rows held out, and the seed.

        Examples
        --------
        >>> iris = datasets.iris().iloc[:, :4]
        >>> bp = Biplot(iris[:100]).pco("gower").interpolate(iris[117:118])
        >>> bool(bp.typicality().typicality_["p_value"].iloc[0] < 0.05)
        True
        """
        request = TypicalityRequest(
            arguments.choice("method", method, ("loo", "split")),
            arguments.whole("splits", splits),
            arguments.number("held_out", held_out, 0, 0.9, above=True),
            arguments.whole("seed", seed, 0),
            arguments.share("level", level),
        )
        if method == "loo" and (splits, held_out, seed) != (2_500, 0.3, 0):
            raise BiplotError('splits, held_out and seed are for method="split". Add it.')
        return self._with(typicality=request)
