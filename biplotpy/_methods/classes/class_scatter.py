"""The class means and the within-class scatter W that CVA starts from, with their checks."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ..._arrays import Array, row_blocks
from ..._errors import BiplotError, listed
from ..._input.factors import Factor
from ..._input.table import Table
from ..._linalg.linear import NEGLIGIBLE, descending_eigh, row_squares
from ..._linalg.scatter import TallScatter, WideScatter, gram_of, ledoit_wolf, shrunken
from ..._options import check_square_matrix_size

Shrinkage: TypeAlias = float | Literal["auto"]
# For up to this many classes, one matrix product is quicker than a pass over each column.
_FEW_CLASSES = 16


@dataclass(frozen=True, eq=False)
class ClassMeans:
    """The class means, in the variables' own units."""

    table: Table
    classes: Factor
    means: Array  # Classes by variables, measured from the overall mean.
    weighted: Array  # The means times C^½, where C weights the classes.

    @property
    def by_size(self) -> Array:
        """The means times the roots of the class sizes. Their products are the between scatter."""
        return weighted_means(self.means, self.classes.counts, "weighted")

    def deviations(self) -> Iterator[tuple[slice, Array]]:
        """Yield blocks of rows, each row less its class mean."""
        by_variable = np.ascontiguousarray(self.means.T)
        for rows, block in self.table.centered_blocks():
            block -= by_variable.take(self.classes.codes[rows], axis=1).T
            yield rows, block


def weighted_means(means: Array, sizes: Array, weighting: str) -> Array:
    if weighting == "weighted":
        return means * np.sqrt(sizes)[:, None]
    return means if weighting == "unweighted" else means - means.mean(axis=0)


def class_means(table: Table, classes: Factor, weighting: str) -> ClassMeans:
    count = len(classes.levels)
    sums = np.zeros((count, len(table.numeric)))
    for rows, block in table.centered_blocks():
        codes = classes.codes[rows]
        if count <= _FEW_CLASSES or len(block) < len(block.T):
            sums += (codes == np.arange(count)[:, None]) @ block
        else:
            sums += np.array([np.bincount(codes, column, count) for column in block.T]).T
    means = sums / classes.counts[:, None]
    return ClassMeans(table, classes, means, weighted_means(means, classes.counts, weighting))


def within_scatter(means: ClassMeans, shrinkage: Shrinkage) -> TallScatter | WideScatter:
    rows, width = means.table.values.shape
    if shrinkage and width > rows:
        return _wide(means, shrinkage)
    remedy = 'Use cva(shrinkage="auto"), aod() or pca()' if width > rows else "Use aod() or pca()"
    check_square_matrix_size(width, "cva() with so many variables", remedy)
    if width > rows:  # Unless the rank is low, refuse before the square matrix is made.
        _check_spread(means, sum(row_squares(block.T) for _, block in means.deviations()))
        values = np.linalg.eigvalsh(standard_gram(means.table))
        if (values > NEGLIGIBLE * values[-1]).sum() > rows - len(means.means):
            raise _singular_error(means, rows, shrinkage)
    return _tall(means, shrinkage)


def standard_gram(table: Table) -> Array:
    """Return the products of the centred rows, after scaling each column to unit length."""
    unit = table.deviation * np.sqrt(len(table) - 1)
    blocks = row_blocks(*table.values.T.shape)
    return gram_of((table.values[:, block] - table.mean[block]) / unit[block] for block in blocks)


def _wide(means: ClassMeans, requested: Shrinkage) -> WideScatter:
    standard = np.empty(means.table.values.shape)
    for rows, block in means.deviations():
        standard[rows] = block
    squares = row_squares(standard.T)
    _check_spread(means, squares)
    standard /= np.sqrt(squares)
    gram = standard @ standard.T
    shrinkage = resolve_wide_shrinkage(gram, len(squares), requested)
    if shrinkage <= NEGLIGIBLE / 1_000 * len(squares):
        raise _singular_error(means, len(squares), requested)
    return WideScatter(standard, squares, shrinkage, gram)


def _tall(means: ClassMeans, requested: Shrinkage) -> TallScatter:
    width = means.means.shape[1]
    products = np.zeros((width, width))
    for _, block in means.deviations():
        products += block.T @ block
    _check_spread(means, products.diagonal())
    shrinkage = ledoit_wolf_tall(products, means.deviations()) if requested == "auto" else requested
    total = products + means.by_size.T @ means.by_size
    unit = np.sqrt(total.diagonal())
    span = np.diag(1 / unit)
    if not shrinkage:
        values, vectors = descending_eigh(total / unit / unit[:, None])
        span = span @ vectors[:, values > NEGLIGIBLE * values[0]]
    values, vectors = descending_eigh(span.T @ shrunken(products, shrinkage) @ span)
    if values[-1] <= NEGLIGIBLE / 1_000 * len(values):
        raise _singular_error(means, len(values), requested)
    return TallScatter(products, shrinkage, span @ vectors / np.sqrt(values))


def resolve_wide_shrinkage(gram: Array, width: int, requested: Shrinkage) -> float:
    """Return the requested shrinkage, or for "auto" the Ledoit-Wolf one of this Gram matrix."""
    return ledoit_wolf(gram, gram.diagonal(), width) if requested == "auto" else requested


def ledoit_wolf_tall(products: Array, deviations: Iterator[tuple[slice, Array]]) -> float:
    """Return the Ledoit-Wolf intensity of deviations with these products, once standardised."""
    unit = np.sqrt(products.diagonal())
    lengths = np.hstack([row_squares(block / unit) for _, block in deviations])
    return ledoit_wolf(products / unit / unit[:, None], lengths, len(unit))


def _check_spread(means: ClassMeans, squares: Array | int) -> None:
    no_spread = squares <= NEGLIGIBLE * (squares + row_squares(means.by_size.T))
    if no_spread.any():
        names = [name for name, flat in zip(means.table.numeric, no_spread) if flat]
        raise BiplotError(
            f"There is no spread within the classes in {listed(names)}, so CVA would "
            "divide by zero, even with shrinkage. If that column holds the classes, pass "
            "its name as classes=. Otherwise drop it, or use aod()."
        )


def _singular_error(means: ClassMeans, rank: int, requested: Shrinkage) -> BiplotError:
    rows, (count, width) = len(means.table), means.means.shape
    cause = "A combination of the variables has no spread within the classes"
    if rows - count < rank:
        cause = (
            f"With {rows:,} rows in {count} classes, CVA can use at most {rows - count:,} "
            f"variables, but the data have {width:,}"
        )
    # From a single deviation, the Ledoit-Wolf intensity is 0.
    can_estimate = requested != "auto" and rows - count > 1
    remedy = 'shrinkage="auto"' if can_estimate else "shrinkage=0.1"
    return BiplotError(f"{cause}. Use cva({remedy}), or aod().")
