"""Wilks' table for a CVA, and the space in which its permutation tests are not circular."""

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._linalg.linear import NEGLIGIBLE, SINGULAR, descending_eigh
from ..._linalg.scatter import Scatter, TallScatter, shrunken
from ..._methods.dimensions import dimension_names
from ..._methods.projection import project
from ..._statistics.discriminant import wilks
from .class_scatter import ClassMeans, Shrinkage, standardized_gram, tall_shrinkage, wide_shrinkage


def _whitening(sscp: Array) -> Array:
    """Return L with L' sscp L = I, in the space that the data span."""
    norms = np.sqrt(sscp.diagonal())
    values, vectors = descending_eigh(sscp / norms / norms[:, None])
    is_positive = values > NEGLIGIBLE * values[0]
    return vectors[:, is_positive] / np.sqrt(values[is_positive]) / norms[:, None]


def class_blind_space(means: ClassMeans, within: Scatter, requested: Shrinkage) -> Space:
    """Return the rows whitened by their total scatter, which does not depend on the classes.

    The scatter is shrunk as W was. For "auto" it gets its own intensity, since that of W
    depends on the classes.
    """
    table = means.table
    if isinstance(within, TallScatter):
        total = within.sscp + means.between_sscp
        shrinkage = tall_shrinkage(total, table.centered_blocks(), requested)
        basis = _whitening(shrunken(total, shrinkage))
        return Space((Euclidean(project(table.values, table.mean, basis)),))
    gram = standardized_gram(table)
    shrinkage = wide_shrinkage(gram, len(table.numeric), requested)
    values, vectors = descending_eigh(gram)
    values = values[values > NEGLIGIBLE * values[0]]
    lengths = np.sqrt(values / ((1 - shrinkage) * values + shrinkage))
    return Space((Euclidean(vectors[:, : len(values)] * lengths),))


def wilks_table(means: ClassMeans, within: Scatter, n_dims: int) -> pd.DataFrame:
    """Return Wilks' test. It holds only for plain CVA, so it ignores weighting and shrinkage.

    It is NaN where plain CVA is impossible.
    """
    table = np.full((n_dims, 5), np.nan)
    if isinstance(within, TallScatter):
        basis = _whitening(within.sscp + means.between_sscp)
        values, vectors = descending_eigh(within.times(basis.T) @ basis)
        n_rows, rank, n_classes = len(means.table), len(values), len(means.means)
        if rank <= n_rows - n_classes and values[-1] > SINGULAR:
            white_means = means.size_weighted @ basis @ vectors / np.sqrt(values)
            eigenvalues = np.linalg.svd(white_means, compute_uv=False)[: n_classes - 1] ** 2
            tests = wilks(eigenvalues, n_rows, rank, n_classes)[:n_dims]
            table[: len(tests)] = tests
    names = list(dimension_names("CV", range(n_dims)))
    return pd.DataFrame(table, names, ["lambda", "f", "p_value", "df1", "df2"])
