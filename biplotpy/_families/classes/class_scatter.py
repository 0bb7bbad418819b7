"""The class means and the within-class scatter W that CVA starts from, with their checks.

A scatter matrix holds sums of squares and cross-products (SSCP). Data are "wide" if they have more
variables than rows, and otherwise "tall".
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from ..._arrays import Array, row_blocks
from ..._errors import BiplotError, listed
from ..._input import Factor, Table
from ..._linalg.linear import NEGLIGIBLE, SINGULAR, descending_eigh, row_squares
from ..._linalg.scatter import Scatter, TallScatter, WideScatter, gram_of, ledoit_wolf, shrunken
from ..._options import check_square_matrix_size

Shrinkage: TypeAlias = float | Literal["auto"]
_Blocks: TypeAlias = Iterator[tuple[slice, Array]]  # The positions and values of blocks of rows.
# For up to this many classes, one matrix product is quicker than a pass over each column.
_FEW_CLASSES = 16


@dataclass(frozen=True, eq=False)
class ClassMeans:
    """The class means, in the variables' own units."""

    table: Table
    classes: Factor
    means: Array  # Classes by variables, measured from the overall mean.
    weighting: str

    @cached_property
    def fitted(self) -> Array:
        """The form of the means that CVA approximates, which depends on the weighting."""
        if self.weighting == "unweighted_centered":  # The origin is the plain mean of the means.
            return self.means - self.means.mean(axis=0)
        return self.size_weighted if self.weighting == "weighted" else self.means

    @property
    def size_weighted(self) -> Array:
        """The means times the square roots of the class sizes."""
        return self.means * np.sqrt(self.classes.counts)[:, None]

    @property
    def between_sscp(self) -> Array:
        return self.size_weighted.T @ self.size_weighted

    def deviations(self) -> _Blocks:
        """Yield blocks of rows, each row less its class mean."""
        by_variable = np.ascontiguousarray(self.means.T)
        for rows, block in self.table.centered_blocks():
            block -= by_variable.take(self.classes.codes[rows], axis=1).T
            yield rows, block


def class_means(table: Table, classes: Factor, weighting: str) -> ClassMeans:
    n_classes = len(classes.levels)
    sums = np.zeros((n_classes, len(table.numeric)))
    for rows, block in table.centered_blocks():
        codes = classes.codes[rows]
        if n_classes <= _FEW_CLASSES or len(block) < len(block.T):
            sums += (codes == np.arange(n_classes)[:, None]) @ block
        else:
            sums += np.array([np.bincount(codes, column, n_classes) for column in block.T]).T
    return ClassMeans(table, classes, sums / classes.counts[:, None], weighting)


def within_scatter(means: ClassMeans, shrinkage: Shrinkage) -> Scatter:
    n_rows, n_variables = means.table.values.shape
    is_wide = n_variables > n_rows
    if shrinkage and is_wide:
        return _wide_scatter(means, shrinkage)
    remedy = 'Use cva(shrinkage="auto"), aod() or pca()' if is_wide else "Use aod() or pca()"
    check_square_matrix_size(n_variables, "cva() with so many variables", remedy)
    if is_wide:  # Unless the rank is low, refuse before the square matrix is made.
        _check_spread(means, sum(row_squares(block.T) for _, block in means.deviations()))
        eigenvalues = np.linalg.eigvalsh(standardized_gram(means.table))
        if (eigenvalues > NEGLIGIBLE * eigenvalues[-1]).sum() > n_rows - len(means.means):
            raise _singular_error(means, n_rows, shrinkage)
    return _tall_scatter(means, shrinkage)


def standardized_gram(table: Table) -> Array:
    """Return XX', where X is the table with its columns centred and scaled to unit length."""
    norms = table.deviation * np.sqrt(len(table) - 1)
    slices = row_blocks(*table.values.T.shape)
    return gram_of((table.values[:, block] - table.mean[block]) / norms[block] for block in slices)


def _wide_scatter(means: ClassMeans, requested: Shrinkage) -> WideScatter:
    """Return W in the form that stores the deviations, and no matrix of variables by variables."""
    standardized = np.empty(means.table.values.shape)
    for rows, block in means.deviations():
        standardized[rows] = block
    within_ss = row_squares(standardized.T)
    _check_spread(means, within_ss)
    standardized /= np.sqrt(within_ss)
    gram = standardized @ standardized.T
    shrinkage = wide_shrinkage(gram, len(within_ss), requested)
    if shrinkage <= SINGULAR * len(within_ss):
        raise _singular_error(means, len(within_ss), requested)
    return WideScatter(standardized, within_ss, shrinkage, gram)


def _tall_scatter(means: ClassMeans, requested: Shrinkage) -> TallScatter:
    """Return W as a matrix, with the transformation that whitens its shrunken form."""
    n_variables = means.means.shape[1]
    sscp = np.zeros((n_variables, n_variables))
    for _, block in means.deviations():
        sscp += block.T @ block
    _check_spread(means, sscp.diagonal())
    shrinkage = tall_shrinkage(sscp, means.deviations(), requested)
    total_sscp = sscp + means.between_sscp
    norms = np.sqrt(total_sscp.diagonal())
    basis = np.diag(1 / norms)
    if not shrinkage:  # Collinear variables are allowed, so keep only the directions that vary.
        eigenvalues, vectors = descending_eigh(total_sscp / norms / norms[:, None])
        basis = basis @ vectors[:, eigenvalues > NEGLIGIBLE * eigenvalues[0]]
    eigenvalues, vectors = descending_eigh(basis.T @ shrunken(sscp, shrinkage) @ basis)
    if eigenvalues[-1] <= SINGULAR * len(eigenvalues):
        raise _singular_error(means, len(eigenvalues), requested)
    return TallScatter(sscp, shrinkage, basis @ vectors / np.sqrt(eigenvalues))


def wide_shrinkage(gram: Array, n_variables: int, requested: Shrinkage) -> float:
    """Return the requested shrinkage, or for "auto" the Ledoit-Wolf one of this Gram matrix."""
    return ledoit_wolf(gram, gram.diagonal(), n_variables) if requested == "auto" else requested


def tall_shrinkage(sscp: Array, blocks: _Blocks, requested: Shrinkage) -> float:
    """Return the requested shrinkage, or for "auto" the Ledoit-Wolf one of these deviations."""
    if requested != "auto":
        return requested
    norms = np.sqrt(sscp.diagonal())
    squared_lengths = np.hstack([row_squares(block / norms) for _, block in blocks])
    return ledoit_wolf(sscp / norms / norms[:, None], squared_lengths, len(norms))


def _check_spread(means: ClassMeans, within_ss: Array | int) -> None:
    """Refuse the variables whose sum of squares within the classes is negligible."""
    no_spread = within_ss <= NEGLIGIBLE * (within_ss + row_squares(means.size_weighted.T))
    if no_spread.any():
        names = [name for name, flat in zip(means.table.numeric, no_spread) if flat]
        raise BiplotError(
            f"There is no spread within the classes in {listed(names)}, so CVA would "
            "divide by zero, even with shrinkage. If that column holds the classes, pass "
            "its name as classes=. Otherwise drop it, or use aod()."
        )


def _singular_error(means: ClassMeans, rank: int, requested: Shrinkage) -> BiplotError:
    n_rows, (n_classes, n_variables) = len(means.table), means.means.shape
    cause = "A combination of the variables has no spread within the classes"
    within_df = n_rows - n_classes
    if within_df < rank:
        cause = (
            f"With {n_rows:,} rows in {n_classes} classes, CVA can use at most {within_df:,} "
            f"variables, but the data have {n_variables:,}"
        )
    # With one degree of freedom within the classes, "auto" gives no shrinkage.
    can_estimate = requested != "auto" and within_df > 1
    remedy = 'shrinkage="auto"' if can_estimate else "shrinkage=0.1"
    return BiplotError(f"{cause}. Use cva({remedy}), or aod().")
