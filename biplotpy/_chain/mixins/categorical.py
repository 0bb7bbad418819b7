"""The chain methods that fit counts and categorical variables."""

from typing import Any, Literal

from ..._errors import BiplotError
from ..._families.categorical import ca, catpca, mca, three_way, voronoi
from ..._input import arguments
from ..._types import Dims, PerRow, Variant, Which
from ..aliases import ordination_method
from ..state import B, Chain

_DEFAULT_MARGIN = 0.3  # The unit is one standard deviation of the starting solution.


class CategoricalOrdinations(Chain):
    """Ordinations of categorical data. Each replaces the previous one, and keeps the layers."""

    @ordination_method
    def ca(
        self: B, variant: Variant = "principal", *, lambda_scaling: bool = False, dims: Dims = 2
    ) -> B:
        """Fit a correspondence analysis (CA) to a two-way table of counts.

        CA shows which rows and columns of a contingency table occur together more often than
        they would if they were independent. The coordinates of the rows are in ``scores_``, and
        those of the columns are in ``column_scores_``.

        Add ``axes()`` to draw an axis for each column. A row's value on that axis is its
        Pearson residual, (count - expected) / √expected. In the classical map, the value is the
        share of the row's total that is in that column.

        Parameters
        ----------
        variant : {"principal", "standard", "symmetric", "classical"}, default="principal"
            How to scale the rows and the columns. The first three are biplots of the Pearson
            residuals. The singular values go to the rows with ``"principal"``, go to the
            columns with ``"standard"``, and are shared with ``"symmetric"``. ``"classical"`` is
            the usual CA map, which shows chi-squared distances among the rows and among the
            columns.
        lambda_scaling : bool, default=False
            Whether to stretch one set of points and shrink the other, until the rows and the
            columns have the same spread.
        dims : as in pca

        See Also
        --------
        columns, three_way
        mca : Analyse several categorical variables.

        References
        ----------
        Nenadić and Greenacre 2007

        Examples
        --------
        >>> import pandas as pd
        >>> cells = datasets.hair_eye_color()
        >>> table = pd.crosstab(cells["Hair"], cells["Eye"], cells["Freq"], aggfunc="sum")
        >>> list(Biplot(table).ca().column_scores_.index)
        ['Brown', 'Blue', 'Hazel', 'Green']
        """
        checked = (
            arguments.dimensions(dims),
            arguments.choice("variant", variant, tuple(ca.VARIANTS)),
            arguments.flag("lambda_scaling", lambda_scaling),
        )
        return self._fit(ca.ca, *checked)

    @ordination_method
    def catpca(self: B, ordinal: Which | None = None, *, dims: Dims = 2) -> B:
        """Fit a categorical principal component analysis (CATPCA), also called nonlinear PCA.

        The method gives each level of a categorical variable the numeric value that makes the
        PCA fit best (optimal scaling). Use it for ordinal data such as ratings, or for a
        mixture of categorical and numeric variables. Every variable is scaled to unit variance,
        and gets an axis.

        Parameters
        ----------
        ordinal : column name or list of names, optional
            The variables whose values must keep the order of their levels. By default these are
            the ordered pandas Categoricals. If you name a numeric column, its distinct values
            are treated as levels.
        dims : as in pca

        See Also
        --------
        mca : Draw a point for each level instead of an axis for each variable.
        pca : Analyse numeric variables only.

        References
        ----------
        Michailidis and de Leeuw 1998

        Examples
        --------
        >>> bp = Biplot(datasets.farms()).catpca(ordinal=["Mois", "Manure"])
        >>> bool(bp.loss_.is_monotonic_decreasing)
        True
        """
        names: Any = ordinal
        if names is not None:
            is_one = (
                not arguments.is_many(names) or self._state.source.column_name(names) is not None
            )
            names = [names] if is_one else list(names)
        return self._fit(catpca.catpca, arguments.dimensions(dims), names)

    @ordination_method
    def mca(self: B, weights: PerRow | None = None, *, dims: Dims = 2) -> B:
        """Fit a multiple correspondence analysis (MCA).

        MCA shows the samples and the levels of several categorical variables as points. Use it
        for data such as the answers to a questionnaire. Every column is treated as categorical.
        The coordinates of the levels are in ``category_scores_``.

        Parameters
        ----------
        weights : column name or array-like of float, optional
            A weight for each sample. A row with weight 2 counts as two identical rows. By
            default all samples have the same weight.
        dims : as in pca

        See Also
        --------
        category_points, category_regions, ca
        homogeneity : The same analysis, with each level at the centroid of its samples.

        References
        ----------
        Nenadić and Greenacre 2007

        Examples
        --------
        >>> round(float(Biplot(datasets.farms()).mca().eigenvalues_.iloc[0]), 4)
        0.6499
        """
        return self._fit(mca.mca, arguments.dimensions(dims), weights)

    @ordination_method
    def homogeneity(self: B, weights: PerRow | None = None, *, dims: Dims = 2) -> B:
        """Fit a homogeneity analysis (HOMALS).

        This is a multiple correspondence analysis in which each level lies at the centroid of
        its samples. The coordinates of the samples are orthonormal. Use it with ``stars`` to
        see how well the levels of each variable are separated.

        Parameters
        ----------
        weights, dims : as in mca

        See Also
        --------
        mca : The same analysis in its usual scaling.
        stars : Join each sample to its levels.
        voronoi : Move the samples into the regions of their levels.

        References
        ----------
        Michailidis and de Leeuw 1998

        Examples
        --------
        >>> scores = Biplot(datasets.farms()).homogeneity().scores_
        >>> (scores**2).sum().round(6).tolist()
        [1.0, 1.0]
        """
        return self._fit(mca.mca, arguments.dimensions(dims), weights, True)

    @ordination_method
    def voronoi(
        self: B,
        constraint: Literal["margin", "normalized"] = "margin",
        *,
        margin: float = _DEFAULT_MARGIN,
        max_iter: int = 5_000,
        tol: float = 1e-5,
        dims: Dims = 2,
        constants: Literal["one", "levels"] = "one",
    ) -> B:
        """Fit a Voronoi analysis of categorical variables.

        The method starts from a homogeneity analysis. It then moves the points so that, as far
        as possible, each sample is nearer to its own level of each variable than to the other
        levels. Use it when you want to read the levels of the samples from the plot.
        ``misplaced_`` counts the samples that remain in the wrong region.

        Parameters
        ----------
        constraint : {"margin", "normalized"}, default="margin"
            What stops all the points from collapsing into one. With ``"margin"``, a sample's
            own level must be the nearest by a given margin. ``"normalized"`` uses de Leeuw's
            normalisation.
        margin : float, default=0.3
            The margin for ``constraint="margin"``, in standard deviations of the starting
            solution.
        max_iter : int, default=5000
            The maximum number of iterations.
        tol : float, default=1e-05
            The fit stops when an iteration lowers the loss by less than this share of the
            initial loss.
        dims : int or sequence of int, default=2
            The number of dimensions (1, 2 or 3), or the numbers of the dimensions of the
            homogeneity analysis to start from.
        constants : {"one", "levels"}, default="one"
            De Leeuw's constant c_j, for ``constraint="normalized"``. It is the centred sum of
            squares of a sample's target distances to the levels of a variable. ``"one"`` sets
            it to 1, and ``"levels"`` to the number of levels of the variable.

        See Also
        --------
        homogeneity : The analysis that gives the starting solution.
        category_regions : Draw the region of each level.

        References
        ----------
        de Leeuw 2026

        Examples
        --------
        >>> misplaced = Biplot(datasets.farms()).voronoi().misplaced_.sum()
        >>> bool(misplaced["after"] < misplaced["before"])
        True
        """
        by_margin = arguments.choice("constraint", constraint, ("margin", "normalized")) == "margin"
        if not by_margin and margin != _DEFAULT_MARGIN:
            raise BiplotError(
                'margin is used only with constraint="margin". Leave out margin or constraint.'
            )
        if arguments.choice("constants", constants, ("one", "levels")) != "one" and by_margin:
            raise BiplotError(
                'constants is used only with constraint="normalized". Add that argument, or '
                "leave out constants."
            )
        checked = (
            arguments.dimensions(dims),
            arguments.positive("margin", margin) if by_margin else None,
            arguments.repeats("max_iter", max_iter),
            arguments.share("tol", tol),
            constants,
        )
        return self._fit(voronoi.voronoi, *checked)

    @ordination_method
    def three_way(self: B, count: PerRow | None = None, *, dims: Dims = 2) -> B:
        """Map a three-way contingency table, and decompose its interactions.

        The plot is a multiple correspondence analysis of the cells, weighted by their counts.
        ``interactions_`` divides the inertia among the three pairs of variables and the
        three-way interaction.

        The data can be three categorical columns, with or without a column of counts. They can
        also be a Series with a three-level index, or a 3-D array. The counts of repeated cells
        are added up.

        Parameters
        ----------
        count : column name or array-like of float, optional
            The count of each row. By default each row counts once.
        dims : as in pca

        See Also
        --------
        ca : Analyse a two-way table of counts.
        hierarchy : Cluster the cells, or the levels of one variable.

        Examples
        --------
        >>> bp = Biplot(datasets.hair_eye_color()).three_way("Freq")
        >>> bp.interactions_.inertia.idxmax()
        'Hair × Eye'
        """
        return self._fit(three_way.three_way, arguments.dimensions(dims), count)
