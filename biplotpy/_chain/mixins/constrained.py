"""The chain methods that explain the data by a second table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from ..._errors import BiplotError, listed
from ..._families.constrained import ordinations
from ..._families.constrained.solution import Constraints
from ..._input import Source, arguments
from ..._input.designs import column_of, read_terms
from ..._input.second_tables import without_copies
from ..._layers.inference.anova import TermTest
from ..._layers.inference.covariates import Covariates
from ..._layers.variables.surface import Surface
from ..._types import AnyDistance, Dims, PerRow, SecondData
from ..aliases import chain_method, ordination_method
from ..state import B, Chain
from .ordinations import check_distance


def _request(
    source: Source, constraints: Any, formula: Any, given: Any, scores: Any
) -> Constraints:
    shows_fitted = arguments.choice("scores", scores, ("observed", "fitted")) == "fitted"
    if constraints is None and formula is None:
        raise BiplotError(
            "The constraints are missing. Give a second table or names of columns, as in "
            'rda(["soil", "depth"]). For an ordination without constraints, use pca(), ca() or '
            "pco()."
        )
    is_in_data = source.names_values(given)
    named = given if is_in_data else column_of(source, constraints, given, "constraints")
    if named is not given and formula is None and isinstance(given, str | list):
        constraints = constraints.drop(columns=given)
    table = read_terms(source, constraints, formula, "constraints", "Constraint")
    if given is None:
        return Constraints(without_copies(source, table), formula, None, shows_fitted)
    conditions = read_terms(source, named, None, "given", "Given")
    shared = [name for name in table.columns if name in conditions.columns]
    if shared and formula is None and len(shared) == len(table.columns):
        raise BiplotError(
            f"{listed(shared)} is both a constraint and given, so nothing is left to explain. "
            "Give it as only one of the two."
        )
    table, conditions = without_copies(source, table), without_copies(source, conditions)
    return Constraints(table, formula, conditions, shows_fitted)


class ConstrainedOrdinations(Chain):
    """Ordinations with constraints, and the layers that test a second table."""

    @ordination_method
    def rda(
        self: B,
        constraints: SecondData | None = None,
        *,
        formula: str | None = None,
        given: SecondData | None = None,
        distance: AnyDistance | Literal["precomputed"] | None = None,
        scores: Literal["observed", "fitted"] = "observed",
        dims: Dims = 2,
        correlation: bool = False,
    ) -> B:
        """Fit a redundancy analysis (RDA), which shows what a second table explains in the data.

        The data are the responses, such as the abundances of species. The constraints are the
        explanatory variables, such as soil and management. RDA regresses the responses on the
        constraints, and makes a PCA of the fitted values. The plot is a triplot: numeric
        constraints are arrows, and the levels of categorical ones are at the centroids
        of their samples. The partition of the inertia is in ``inertia_``.

        Parameters
        ----------
        constraints : table, or column names
            The explanatory variables, which may be numeric or categorical. Give a table with a
            row for each sample, or names of the data's own columns, which then stop being
            responses. A sample with a missing constraint is dropped.
        formula : str, optional
            The terms of the model, such as ``"Management * A1"``, which adds an interaction.
            Only the columns that it names are used. If you give no ``constraints``, they are
            columns of the data. Put a name with spaces or symbols between backticks. A term may
            use arithmetic and mathematical functions. By default each constraint is one term.
        given : table, or column names, optional
            Variables whose effect is removed first (a partial RDA), such as blocks or age. They
            are not drawn. Names may be those of columns of the data or of ``constraints``. By
            default there are none.
        distance : str or callable, optional
            A distance between samples, as in ``pco``, for a distance-based RDA (db-RDA). By
            default the responses are used as they are.
        scores : {"observed", "fitted"}, default="observed"
            Where the samples are drawn. ``"observed"`` places a sample by its responses (vegan's
            WA scores). ``"fitted"`` places it where its constraints predict (LC scores).
        dims : int or sequence of int, default=2
            The number of dimensions to plot (1, 2 or 3), or their numbers, counted from 1. The
            residual dimensions come after the constrained ones.
        correlation : bool, default=False
            Whether to divide each dimension by the root of its eigenvalue (vegan's scaling 2). The
            angles between the variables then show their correlations. No reading changes.

        See Also
        --------
        anova : Test the constraints.
        cca : The same for a table of counts, by chi-squared distances.
        new_axes : Style the axes of the constraints.
        category_points : Style the levels of the constraints.

        References
        ----------
        Rao 1964; McArdle and Anderson 2001

        Examples
        --------
        >>> soil = datasets.dune_env()[["Management", "A1"]]
        >>> bp = Biplot(datasets.dune(), transformation="hellinger").rda(soil)
        >>> round(float(bp.inertia_.loc["constrained", "share"]), 3)
        0.386
        >>> figure = bp.plot()
        """
        if hasattr(distance, "shape") or isinstance(distance, list):
            raise BiplotError(
                "distance= takes the name of a distance, or a function. Give a matrix of distances "
                'as the data: Biplot(matrix).rda(constraints, distance="precomputed").'
            )
        if distance is not None:
            check_distance(distance, "matching", "precomputed")
        dimensions = arguments.dimensions(dims)
        request = _request(self._state.source, constraints, formula, given, scores)
        correlation = arguments.flag("correlation", correlation)
        return self._fit(ordinations.rda, dimensions, request, distance, correlation)

    @ordination_method
    def cca(
        self: B,
        constraints: SecondData | None = None,
        *,
        formula: str | None = None,
        given: SecondData | None = None,
        scores: Literal["observed", "fitted"] = "observed",
        dims: Dims = 2,
        seed: int = 0,
    ) -> B:
        """Fit a canonical correspondence analysis (CCA), which explains a table of counts.

        CCA is a correspondence analysis whose dimensions are linear combinations of the
        constraints. Use it instead of ``rda`` if each species has an optimum along a long
        gradient. The columns are drawn as points. This is not canonical correlation analysis.

        Parameters
        ----------
        constraints, formula, scores, dims : as in rda
        given : table, or column names, optional
            Variables whose effect is removed first (a partial CCA). By default there are none.
        seed : int, default=0
            The random seed for the adjusted R², whose chance level comes from permutations.

        See Also
        --------
        ca, columns
        anova : Test the constraints.
        rda : The same for measurements, or for any distance.

        References
        ----------
        ter Braak 1986

        Examples
        --------
        >>> bp = Biplot(datasets.dune()).cca(datasets.dune_env(), formula="Management + A1")
        >>> bp.eigenvalues_.head(2).round(3).tolist()
        [0.319, 0.237]
        """
        dimensions = arguments.dimensions(dims)
        request = _request(self._state.source, constraints, formula, given, scores)
        seed = arguments.integer("seed", seed, 0)
        return self._fit(ordinations.cca, dimensions, replace(request, seed=seed))

    @chain_method
    def anova(
        self: B,
        terms: SecondData | None = None,
        *,
        formula: str | None = None,
        by: Literal["terms", "margin", "axes", "model"] = "terms",
        strata: PerRow | None = None,
        n: int = 999,
        seed: int = 0,
    ) -> B:
        """Test the terms of a model by permutation.

        After ``rda`` or ``cca``, this tests the constraints. After any other ordination, it is a
        PERMANOVA with several terms, like ``adonis2`` in R's vegan. The test uses the full
        distances between the samples, and not only the plotted dimensions. The table is in
        ``anova_``.

        Parameters
        ----------
        terms : table, or column names, optional
            The variables to test, which may be numeric or categorical. Columns of the data that
            you name here stop being variables of the biplot. The default is the constraints, or,
            if there are none, the classes.
        formula : str, optional
            The terms of the model, such as ``"block + treatment * time"``, as in ``rda``.
        by : {"terms", "margin", "axes", "model"}, default="terms"
            What to test. ``"terms"`` adds the terms in order, so that each is adjusted for those
            before it. ``"margin"`` adjusts each term for all the others, except for its own
            interactions. ``"axes"`` tests each constrained dimension, and ``"model"`` tests all
            the terms together.
        strata : column name or array-like, optional
            The block or subject of each sample, which may be a column of ``terms``. Samples are
            then permuted only within their stratum. A term that does not vary within the strata
            is tested by permuting whole strata, which must have the same size. By default all
            samples are permuted freely.
        n : int, default=999
            The number of permutations.
        seed : int, default=0
            The random seed for the permutations.

        See Also
        --------
        rda : Draw what the terms explain.
        permutation_test : Test the classes, and each pair of them.
        dispersion_test : Test whether the classes differ in spread.

        References
        ----------
        Freedman and Lane 1983

        Examples
        --------
        >>> bp = Biplot(datasets.dune(), transformation="hellinger").pca()
        >>> table = bp.anova(datasets.dune_env(), formula="Management + A1").anova_
        >>> table["pseudo_f"].dropna().round(2).to_dict()
        {'Management': 2.44, 'A1': 2.09}
        """
        return self._add(TermTest.of_terms(self._state.source, terms, formula, by, strata, n, seed))

    @chain_method
    def covariates(
        self: B,
        variables: SecondData,
        *,
        strata: PerRow | None = None,
        n: int = 999,
        seed: int = 0,
        max_p: float | None = None,
    ) -> B:
        """Fit other variables to the biplot, draw them, and test each by permutation.

        This is ``envfit`` in R's vegan. Use it to see which environmental variables go with an
        ordination of species. The covariates do not move the samples. A number becomes an
        arrow, or a calibrated axis if you also call ``new_axes``. A level is drawn at the
        centroid of its samples. R² and the p-value of each covariate are in ``covariates_``.

        Parameters
        ----------
        variables : table, or column names
            The covariates, which may be numeric or categorical. Give a table with a row for each
            sample, or names of the data's own columns, which then stop being variables of the
            ordination. If it cannot take those columns, put this call before it. A covariate
            with missing values is fitted to the rows that have it.
        strata : column name or array-like, optional
            The block or subject of each sample, as in ``anova``.
        n, seed : as in anova
        max_p : float, optional
            Draw only the covariates whose p-value is at most this, such as 0.05. By default all
            are drawn.

        See Also
        --------
        anova : Test variables against the full distances, and not only the plotted dimensions.
        rda : Let the variables decide the ordination.
        new_axes : Style the axes of the covariates.
        category_points : Style the levels of the covariates.

        Examples
        --------
        >>> soil = datasets.dune_env()[["A1", "Management"]]
        >>> bp = Biplot(datasets.dune()).nmds().covariates(soil).columns()
        >>> bp.covariates_["r2"].round(2).to_dict()
        {'A1': 0.36, 'Management': 0.41}
        """
        source = self._state.source
        return self._add(Covariates.of_variables(source, variables, strata, n, seed, max_p))

    @chain_method
    def surface(
        self: B,
        variable: PerRow,
        *,
        levels: int | Sequence[float] | None = None,
        color: str | None = None,
    ) -> B:
        """Draw a variable as the contours of a smooth surface, as vegan's ``ordisurf`` does.

        Use this for a variable that does not change linearly over the map. The surface is a
        thin-plate spline, whose smoothing is chosen by cross-validation and may make it a plane.
        It gets no contours if it predicts left-out samples no better than their mean does.

        Parameters
        ----------
        variable : column name or array-like
            A number for each row. You can also name a constraint, or a covariate that is already
            in the chain. A column of the data stays a variable of the ordination.
        levels : int or sequence of float, optional
            About how many contours to draw, or their values. The default is about seven.
        color : str, optional
            The colour of the contours and their numbers.

        Examples
        --------
        >>> cars = datasets.mtcars()
        >>> bp = Biplot(cars.drop(columns="mpg"), scaled=True).pca().surface(cars["mpg"])
        >>> bool(bp.surface_["r2"] > 0.7)
        True
        """
        return self._add(Surface.from_arguments(self._state.source, variable, levels, color))

    @property
    def surface_(self) -> pd.Series:
        """The cross-validated fit of ``surface``: its ``r2``, and the ``linear_r2`` of a plane."""
        layer, analysis = self._requested("surface_", Surface)
        return layer.measures(analysis)
