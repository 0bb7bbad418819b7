"""The chain methods that fit counts and categorical variables."""

from typing import Any, Literal

from ..._errors import BiplotError
from ..._input import arguments
from ..._methods.categorical import ca, catpca, mca, three_way, voronoi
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
        """Fit a correspondence analysis to a two-way table of counts.

        ``axes()`` adds an axis for each column. On it a row reads its Pearson residual,
        (count - expected) / √expected; or, in the classical map, its share in that column.

        Parameters
        ----------
        variant : {"principal", "standard", "symmetric", "classical"}
            The first three are biplots of the Pearson residuals, with the singular
            values on the rows, on the columns, or shared. The last is the usual map,
            with chi-squared distances among the rows and among the columns.
        lambda_scaling : bool
            Stretch the rows and shrink the columns until their spreads agree.
        dims : int or sequence of int
            1, 2 or 3; or dimension numbers, from 1.

        Examples
        --------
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
        """Fit a categorical PCA, which finds the best value for each level.

        Every variable is scaled to unit variance, and gets an axis.

        Parameters
        ----------
        ordinal : column name or list of them, optional
            The variables whose values must keep the order of their levels; by default
            the ordered Categoricals. A numeric column named here is taken as levels.
        dims : int or sequence of int
            1, 2 or 3; or dimension numbers, from 1.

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
        """Fit a multiple correspondence analysis. Every column counts as categorical.

        Parameters
        ----------
        weights : column name or one number a row, optional
            A row of weight 2 acts as two equal rows.
        dims : int or sequence of int
            1, 2 or 3; or dimension numbers, from 1.

        Examples
        --------
        >>> round(float(Biplot(datasets.farms()).mca().eigenvalues_.iloc[0]), 4)
        0.6499
        """
        return self._fit(mca.mca, arguments.dimensions(dims), weights)

    @ordination_method
    def homogeneity(self: B, weights: PerRow | None = None, *, dims: Dims = 2) -> B:
        """Fit a homogeneity analysis: MCA with each level at the centroid of its samples.

        The samples' coordinates are orthonormal. ``stars`` joins them to their levels.

        Parameters
        ----------
        weights, dims
            As in ``mca``.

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
        """Fit a Voronoi analysis, which moves each sample into its own levels' cells.

        Parameters
        ----------
        constraint : {"margin", "normalized"}
            What keeps the solution from collapsing: a margin by which a sample's own
            level must be the nearest, or de Leeuw's normalisation.
        margin : float
            In standard deviations of the starting solution.
        max_iter : int
            The most iterations.
        tol : float
            Stop when an iteration gains less than this share of the first loss.
        dims : int or sequence of int
            1, 2 or 3; or the numbers of the homogeneity dimensions to start from.
        constants : {"one", "levels"}
            For ``"normalized"``: de Leeuw's c_j, the centred sum of squares of a sample's
            target distances to a variable's levels. It is 1, or the number of those levels.

        Examples
        --------
        >>> misplaced = Biplot(datasets.farms()).voronoi().misplaced_.sum()
        >>> bool(misplaced["after"] < misplaced["before"])
        True
        """
        by_margin = arguments.choice("constraint", constraint, ("margin", "normalized")) == "margin"
        if not by_margin and margin != _DEFAULT_MARGIN:
            raise BiplotError('margin belongs to constraint="margin". Leave one of them out.')
        if arguments.choice("constants", constants, ("one", "levels")) != "one" and by_margin:
            raise BiplotError('constants belongs to constraint="normalized". Add that.')
        checked = (
            arguments.dimensions(dims),
            arguments.positive("margin", margin) if by_margin else None,
            arguments.whole("max_iter", max_iter),
            arguments.share("tol", tol),
            constants,
        )
        return self._fit(voronoi.voronoi, *checked)

    @ordination_method
    def three_way(self: B, count: PerRow | None = None, *, dims: Dims = 2) -> B:
        """Map the cells and levels of a three-way table, and split its interactions.

        The data are three categorical columns, with or without counts; or a Series
        with a three-level index; or a 3-D array. Repeated cells add up.

        Parameters
        ----------
        count : column name or one number a row, optional
            Without it each row counts once.
        dims : int or sequence of int
            1, 2 or 3; or dimension numbers, from 1.

        Examples
        --------
        >>> bp = Biplot(datasets.hair_eye_color()).three_way("Freq")
        >>> bp.interactions_.inertia.idxmax()
        'Hair × Eye'
        """
        return self._fit(three_way.three_way, arguments.dimensions(dims), count)
