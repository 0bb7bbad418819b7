"""The public methods ``prediction``, ``interpolate`` and ``typicality``."""

from typing import Literal

from ..._errors import BiplotError
from ..._input import arguments
from ..._layers.diagnostics.typicality import TypicalityTest
from ..._layers.points.new_samples import AddedSamples
from ..._layers.styles import line_style, row_choice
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
        """Show how the values of samples are read from the axes.

        A perpendicular line is drawn from each chosen point to each axis. The predicted values,
        where the lines meet the axes, are in ``predictions_``.

        Parameters
        ----------
        samples : True, names, positions or mask, optional
            The samples whose values are read. If you give neither ``samples`` nor ``means``,
            all samples are used.
        means : True, names or positions, optional
            The class means whose values are read. By default none are.
        which : names or positions, optional
            The variables to read. By default all are read.
        color, opacity, linetype, linewidth : optional
            The style of the lines. Give one value for all of them. By default a line has the
            colour of its group.

        See Also
        --------
        predict, axes

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca()
        >>> bp.prediction("Alabama", which="Murder").predictions_.round(1)
                 Murder
        Alabama    13.3
        """
        style = line_style(color=color, opacity=opacity, linetype=linetype, linewidth=linewidth)
        rows = row_choice(self._state.source, samples, "samples")
        layer = Prediction(
            samples=means is None if rows is None else rows,
            means=False if means is None else arguments.selection(means),
            which=arguments.selection(which),
            style=style,
        )
        return self._add(layer)

    @chain_method
    def interpolate(
        self: B,
        new_data: Data | None = None,
        new_variables: Data | None = None,
        *,
        groups: PerRow | None = None,
    ) -> B:
        """Add new (supplementary) samples or variables to the plot, without changing the fit.

        Give ``new_data``, ``new_variables``, or both.

        Parameters
        ----------
        new_data : table, optional
            The new samples. Their columns are matched to the variables by name. If the fit used
            a precomputed distance matrix, give the distances from each new sample to the fitted
            samples. The coordinates of the new samples are in ``new_scores_``.
        new_variables : Series or table, optional
            The new variables, with a value for each fitted sample. A numeric variable gets an
            axis by regression, or a column point after ``ca``. A categorical variable gets a
            point for each level, at the centroid of the level's samples. After ``mca``, these
            points are scaled in the same way as the fitted levels.
        groups : column name or array-like, optional
            The group of each new sample. This only colours the new samples: each takes the
            colour of the fitted group with the same name. By default they have no groups.

        See Also
        --------
        new_samples, new_axes, transform, typicality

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
        """Test whether each new sample is typical of the fitted samples.

        Use this after ``pco`` or ``aod``, with ``interpolate``, to detect novel samples. The
        test statistic is the interpolation error, which is the squared distance from the new
        sample to the space of the fitted samples.

        The results are in ``typicality_``. The p-values are NaN if the distance is not
        Euclidean. ``summary().plot()`` draws the null distribution of the error, with or
        without new samples.

        Parameters
        ----------
        method : {"loo", "split"}, default="loo"
            How to estimate the null distribution. ``"loo"`` (leave-one-out) leaves out each
            fitted sample in turn. ``"split"`` uses random splits of the samples, which are made
            within the classes if there are any.
        level : float, default=0.05
            The significance level. The plot and the summary call a sample atypical if its
            p-value is at or below this level.
        splits : int, default=2500
            The number of random splits, for ``method="split"``.
        held_out : float, default=0.3
            The share of the samples that each split holds out.
        seed : int, default=0
            The random seed for the splits.

        See Also
        --------
        interpolate, outliers

        References
        ----------
        Boj et al. 2005

        Examples
        --------
        >>> iris = datasets.iris().iloc[:, :4]
        >>> bp = Biplot(iris[:100]).pco("gower").interpolate(iris[117:118])
        >>> bool(bp.typicality().typicality_["p_value"].iloc[0] < 0.05)
        True
        """
        return self._add(TypicalityTest.from_arguments(method, level, splits, held_out, seed))
