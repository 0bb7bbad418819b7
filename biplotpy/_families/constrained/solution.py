"""The one decomposition behind RDA, CCA and distance-based RDA."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances.inner_products import InnerProducts
from ..._distances.space import Space
from ..._distances.term_tests import TermTests
from ..._errors import counted, warn
from ..._input import Table
from ..._linalg.bases import residuals
from ..._linalg.linear import NEGLIGIBLE, descending_eigh, shares, signs
from ..._linalg.ties import resolve_ties, tied_runs
from ..._methods.abilities import Eigen, LazyEigen
from ..._methods.dimensions import available_dims, dimension_names, tie_cautions
from ..._methods.linear_model import LinearModel, ModelRequest
from ..._statistics.shuffling import Shuffling

RESIDUAL = "Residual"  # The residual dimensions are called Residual1, Residual2, and so on.
_MAX_CHANCE_SHARE = 0.5  # There are too many constraints if random ones explain this share.
# The chance level of a CCA is a mean over permutations. A large table needs few, since the
# permutations then differ little.
_CHANCE_PERMUTATIONS, _CHANCE_CELLS = (20, 999), 2 * 10**8


@dataclass(frozen=True, eq=False)
class Constraints(ModelRequest):
    """The model of a constrained ordination, and how its results are to be shown."""

    shows_fitted: bool = False
    seed: int = 0  # It is for the chance level of R², if the rows are weighted.


@dataclass(frozen=True, eq=False)
class Dimensions:
    """Some dimensions of a solution, with the rows' two kinds of score on them."""

    positions: list[int]  # They count from 0, and the residual dimensions come last.
    names: tuple[str, ...]
    values: Array  # The eigenvalues of G, before any division by n - 1.
    vectors: Array  # They are orthonormal, and weighted as the model's bases are.
    fitted: Array
    observed: Array
    is_constrained: Array


@dataclass(frozen=True, eq=False)
class Solution:
    """A model of the rows' positions in a space, and its constrained eigenvalues and vectors."""

    method: str
    request: Constraints
    model: LinearModel
    space: Space
    weights: Array | None
    divisor: float  # The inertias are sums of squares divided by this.
    values: Array
    vectors: Array
    inertias: tuple[float, float, float]  # The conditioned, constrained and total sums of squares.

    def products(self) -> InnerProducts:
        """The inner products, which are not kept, since they are as large as the data."""
        return InnerProducts.of(self.space, self.weights)

    @property
    def total(self) -> float:
        return self.inertias[2]

    def dimensions(self, products: InnerProducts, dims: tuple[int, ...]) -> Dimensions:
        """Compute those of ``dims`` that exist. The residual ones follow the constrained ones."""
        values, vectors, model = self.values, self.vectors, self.model
        if (n_residual := max(dims) + 1 - len(values)) > 0 and model.residual_df:
            more_values, more_vectors = products.residual_pairs(model.full, n_residual)
            is_real = more_values > NEGLIGIBLE * self.total
            values = np.append(values, more_values[is_real])
            vectors = np.hstack([vectors, more_vectors[:, is_real]])
        kept = available_dims(dims, len(values), self.method)
        names = self.names(len(values))
        values, vectors, roots = values[kept], vectors[:, kept], model.roots[:, None]
        is_constrained = np.array(kept) < len(self.values)
        fitted = vectors * np.sqrt(values) / roots
        observed = residuals(model.conditioned, products.times(vectors)) / np.sqrt(values) / roots
        observed = np.where(is_constrained, observed, fitted)
        # The observed scores decide the signs, so that both kinds of score show the same view.
        flip = signs(observed)
        kept_names = tuple(names[dim] for dim in kept)
        parts = vectors * flip, fitted * flip, observed * flip
        return Dimensions(kept, kept_names, values, *parts, is_constrained)

    def names(self, count: int) -> tuple[str, ...]:
        constrained = dimension_names(self.method.replace("-", ""), range(len(self.values)))
        return (*constrained, *dimension_names(RESIDUAL, range(count - len(constrained))))[:count]

    def scores(self, dimensions: Dimensions) -> Array:
        return dimensions.fitted if self.request.shows_fitted else dimensions.observed

    def components(self, count: int) -> Array:
        return self.scores(self.dimensions(self.products(), tuple(range(count))))

    def eigen(self, products: InnerProducts, plotted: Dimensions) -> Eigen | LazyEigen:
        if products.is_small:
            return Eigen(self.eigenvalues(products), plotted.values / self.total)
        values, total = plotted.values / self.divisor, self.total / self.divisor
        return LazyEigen(values, self.eigenvalues, total)

    def eigenvalues(self, products: InnerProducts | None = None) -> pd.Series:
        """The positive eigenvalues: first the constrained ones, and then the residual ones."""
        values = self.values
        if self.model.residual_df:
            residual = (products or self.products()).residual_values(self.model.full)
            values = np.append(values, residual[residual > NEGLIGIBLE * self.total])
        return pd.Series(values / self.divisor, list(self.names(len(values))), name="eigenvalue")

    def inertia_table(self) -> pd.DataFrame:
        conditioned, constrained, total = self.inertias
        model = self.model
        residual = total - conditioned - constrained if model.residual_df else 0.0
        parts = np.array([conditioned, constrained, residual, total])
        df = [model.conditioned.shape[1] - 1, model.constrained.shape[1], model.residual_df]
        columns = {"df": [*df, sum(df)], "inertia": parts / self.divisor, "share": parts / total}
        return pd.DataFrame(columns, ["conditioned", "constrained", "residual", "total"])

    @property
    def r2(self) -> float:
        return self.inertias[1] / self.total

    @cached_property
    def adjusted_r2(self) -> float:
        """R² less what random constraints would explain. It is NaN without residual df."""
        if not self.model.residual_df:
            return np.nan
        conditioned, constrained, total = self.inertias

        def adjusted(basis: Array, inertia: float) -> float:
            return 1 - (1 - inertia / total) / (1 - self._chance_share(basis[:, 1:]))

        with_terms = adjusted(self.model.full, conditioned + constrained)
        return with_terms - adjusted(self.model.conditioned, conditioned)

    def _chance_share(self, basis: Array) -> float:
        """The expected R² of permuted columns, which has no formula if the rows are weighted."""
        if self.weights is None or not basis.size:
            return basis.shape[1] / (len(basis) - 1)
        count = int(np.clip(_CHANCE_CELLS // (basis.size * 100), *_CHANCE_PERMUTATIONS))
        orders = Shuffling(len(basis)).orders(self.request.seed)
        return TermTests(self.products(), basis).chance_inertia(orders, count) / self.total

    def sample_predictivity(self, plotted: Dimensions) -> Array:
        """The share of each row's squared length that its point reproduces, net of ``given``."""
        products, roots = self.products(), self.model.roots[:, None]
        given = self.model.conditioned[:, 1:]
        by_given = products.times(given) if given.size else given
        lengths = products.diagonal - 2 * np.einsum("ij,ij->i", given, by_given)
        lengths += np.einsum("ij,ij->i", given @ (given.T @ by_given), given)
        # Each dimension is a direction in the space, and these are the rows' projections on it.
        directions = plotted.vectors / np.sqrt(plotted.values)
        along = residuals(self.model.conditioned, products.times(directions))
        overlaps = directions.T @ along
        if self.request.shows_fitted:
            points = plotted.fitted * roots
            reproduced = np.einsum("ij,ij->i", points, 2 * along - points @ overlaps)
        else:  # A residual direction is not at right angles to the constrained ones.
            reproduced = np.einsum("ij,ij->i", along @ np.linalg.pinv(overlaps, 1e-10), along)
        return shares(reproduced, lengths, 1e-12 * lengths.max())

    @property
    def is_overfitted(self) -> bool:
        df = self.model.constrained.shape[1]
        return df >= _MAX_CHANCE_SHARE * (df + self.model.residual_df)

    def cautions(self, plotted: Dimensions) -> tuple[str, ...]:
        """Warn if there are too many constraints. Return that warning, and any ties."""
        ties = tie_cautions(tied_runs(self.values), plotted.positions)
        if not self.is_overfitted:
            return ties
        df, residual_df = self.model.constrained.shape[1], self.model.residual_df
        caution = (
            f"There are too many constraints for {counted(len(self.model.roots), 'row')}: they "
            f"take {df:,} of the {df + residual_df:,} degrees of freedom, so random numbers would "
            f"explain {df / (df + residual_df):.0%} of the variation. Such constraints hardly "
            "constrain the biplot, and R² is far too high. Use fewer constraints."
        )
        warn(caution)
        return (*ties, caution)


def solve(
    method: str,
    request: Constraints,
    table: Table,
    space: Space,
    weights: Array | None = None,
    divisor: float = 1.0,
) -> tuple[Solution, InnerProducts]:
    """Decompose the part of the inner products G that the constraints explain."""
    products = InnerProducts.of(space, weights)
    model = LinearModel.of(request, table.rows, products.roots)
    n_given = model.conditioned.shape[1] - 1
    basis = model.full[:, 1:]
    forms = basis.T @ products.times(basis)
    explained = forms[n_given:, n_given:]
    values, rotation = descending_eigh((explained + explained.T) / 2)
    is_real = values > NEGLIGIBLE * products.trace
    values, vectors = values[is_real], model.constrained @ rotation[:, is_real]
    inertias = float(forms[:n_given, :n_given].trace()), float(explained.trace()), products.trace
    solution = Solution(
        method=method,
        request=request,
        model=model,
        space=space,
        weights=weights,
        divisor=divisor,
        values=values,
        vectors=resolve_ties(values, vectors, len(values)),
        inertias=inertias,
    )
    return solution, products
