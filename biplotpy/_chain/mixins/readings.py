"""The chain methods that read values, and that add new rows and variables."""

from typing import Literal

from ..._errors import BiplotError
from ..._layers.diagnostics.typicality import TypicalityTest
from ..._layers.points.new_samples import AddedSamples
from ..._layers.styles import line_style
from ..._layers.variables.new_variables import AddedVariables
from ..._layers.variables.prediction import Prediction
from ..._types import Color, Data, LineType, PerRow, Which
from ..aliases import chain_method
from ..state import B, Chain


class Readings(Chain):
    """Predicted values and new data. A second call replaces what the first one gave."""

    @chain_method
    def prediction(
        self: B,
        samples: Which | None = None,
        means: Which | None = None,
        which: Which | None = None,
        *,
        color: Color | None = None,
        opacity: float | None = None,
        linetype: LineType | None = None,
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
        style = line_style(color=color, opacity=opacity, linetype=linetype, linewidth=linewidth)
        return self._add(Prediction.of_call(self._state.source, samples, means, which, style))

    @chain_method
    def interpolate(
        self: B,
        new_data: Data | None = None,
        new_variables: Data | None = None,
        *,
        groups: PerRow | None = None,
    ) -> B:
        """Add samples or variables to the picture, without changing the fit.

        Parameters
        ----------
        new_data : table, optional
            New rows, whose columns are matched by name. After a ready matrix they are
            the distances to the fitted rows. Their places are in ``new_scores_``.
        new_variables : Series or table, optional
            A value for each row. Numbers get an axis by regression (in ``ca``, a column
            point); labels get a point for each level: at its samples' centroid, or in
            ``mca`` on the scale of the fitted levels.
        groups : column name or one value a new row, optional
            These only colour the new samples, as the fitted groups of the same names.

        Examples
        --------
        >>> states = datasets.state_x77()
        >>> bp = Biplot(states[:-2], scaled=True).pca().interpolate(states[-2:])
        >>> list(bp.new_scores_.index)
        ['Wisconsin', 'Wyoming']
        """
        if new_data is None and new_variables is None:
            raise BiplotError("interpolate() has nothing to add. Give new_data or new_variables.")
        return self._add(
            self._layer(AddedSamples).with_data(new_data, groups),
            self._layer(AddedVariables).with_data(self._state.source, new_variables),
        )

    @chain_method
    def typicality(
        self: B,
        method: Literal["loo", "split"] = "loo",
        *,
        level: float = 0.05,
        splits: int = 2_500,
        held_out: float = 0.3,
        seed: int = 0,
    ) -> B:
        """Test whether each new sample lies in the space of the fitted ones.

        For ``pco`` and ``aod``. The result is in ``typicality_``; its p-values are NaN
        if the distance is not Euclidean. ``summary().plot()`` charts the null density,
        with or without new samples.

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
        return self._add(TypicalityTest.of_call(method, level, splits, held_out, seed))
