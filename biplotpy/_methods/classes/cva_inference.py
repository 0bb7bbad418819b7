"""Wilks' table for a CVA, and the space in which its permutation tests are not circular."""

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances.space import Space
from ..._distances.terms import Euclidean
from ..._linalg.linear import NEGLIGIBLE, descending_eigh
from ..._linalg.scatter import Scatter, TallScatter, shrunken
from ..._statistics.wilks import wilks
from ..dimensions import dimension_names
from ..projection import project
from .class_scatter import (
    ClassMeans,
    Shrinkage,
    ledoit_wolf_tall,
    resolve_wide_shrinkage,
    standard_gram,
)


def _total_scatter(means: ClassMeans, within: TallScatter) -> Array:
    return within.products + means.by_size.T @ means.by_size


def _whitening(products: Array) -> Array:
    """Return L with L' products L = I, in the space that the data span."""
    unit = np.sqrt(products.diagonal())
    values, vectors = descending_eigh(products / unit / unit[:, None])
    is_positive = values > NEGLIGIBLE * values[0]
    return vectors[:, is_positive] / np.sqrt(values[is_positive]) / unit[:, None]


def class_blind_space(means: ClassMeans, within: Scatter, requested: Shrinkage) -> Space:
    """Return the rows whitened by their total scatter, which does not depend on the classes.

    The scatter is shrunk as W was. For "auto" it gets its own intensity, since that of W
    depends on the classes.
    """
    table = means.table
    if isinstance(within, TallScatter):
        total = _total_scatter(means, within)
        blocks = table.centered_blocks()
        shrinkage = ledoit_wolf_tall(total, blocks) if requested == "auto" else requested
        basis = _whitening(shrunken(total, shrinkage))
        return Space((Euclidean(project(table.values, table.mean, basis)),))
    gram = standard_gram(table)
    shrinkage = resolve_wide_shrinkage(gram, len(table.numeric), requested)
    values, vectors = descending_eigh(gram)
    values = values[values > NEGLIGIBLE * values[0]]
    lengths = np.sqrt(values / ((1 - shrinkage) * values + shrinkage))
    return Space((Euclidean(vectors[:, : len(values)] * lengths),))


def wilks_table(means: ClassMeans, within: Scatter, count: int) -> pd.DataFrame:
    """Return Wilks' test. It holds only for plain CVA, so it ignores weighting and shrinkage.

    It is NaN where plain CVA is impossible.
    """
    table = np.full((count, 5), np.nan)
    if isinstance(within, TallScatter):
        span = _whitening(_total_scatter(means, within))
        values, vectors = descending_eigh(within.times(span.T) @ span)
        rows, rank, classes = len(means.table), len(values), len(means.means)
        if rank <= rows - classes and values[-1] > NEGLIGIBLE / 1_000:
            white_means = means.by_size @ span @ vectors / np.sqrt(values)
            eigenvalues = np.linalg.svd(white_means, compute_uv=False)[: classes - 1] ** 2
            tests = wilks(eigenvalues, rows, rank, classes)[:count]
            table[: len(tests)] = tests
    names = list(dimension_names("CV", range(count)))
    return pd.DataFrame(table, names, ["lambda", "f", "p_value", "df1", "df2"])
