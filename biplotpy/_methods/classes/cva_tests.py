"""What CVA needs to test whether its classes differ."""

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances.space import Space
from ..._distances.terms import Euclidean
from ..._linalg.linear import NEGLIGIBLE, descending_eigh
from ..._linalg.scatter import Scatter, TallScatter, ledoit_wolf, shrunken
from ..._statistics.wilks import wilks
from .. import ordination as common
from .class_scatter import ClassMeans, Shrinkage, standard_gram, tall_intensity


def _total(means: ClassMeans, within: TallScatter) -> Array:
    return within.products + means.by_size.T @ means.by_size


def _whitening(products: Array) -> Array:
    """L with L' products L = I, in the space that the data span."""
    unit = np.sqrt(products.diagonal())
    values, vectors = descending_eigh(products / unit / unit[:, None])
    real = values > NEGLIGIBLE * values[0]
    return vectors[:, real] / np.sqrt(values[real]) / unit[:, None]


def neutral_space(means: ClassMeans, within: Scatter, asked: Shrinkage) -> Space:
    """The rows whitened by their total scatter, which no shuffle of the classes changes.

    It is shrunk as W was; for "auto", by its own intensity, since W's knows the classes.
    """
    table = means.table
    if isinstance(within, TallScatter):
        total = _total(means, within)
        shrinkage = tall_intensity(total, table.centered_blocks()) if asked == "auto" else asked
        basis = _whitening(shrunken(total, shrinkage))
        return Space((Euclidean(common.project(table.values, table.mean, basis)),))
    gram = standard_gram(table)
    width = len(table.numeric)
    shrinkage = ledoit_wolf(gram, gram.diagonal(), width) if asked == "auto" else asked
    values, vectors = descending_eigh(gram)
    values = values[values > NEGLIGIBLE * values[0]]
    lengths = np.sqrt(values / ((1 - shrinkage) * values + shrinkage))
    return Space((Euclidean(vectors[:, : len(values)] * lengths),))


def wilks_table(means: ClassMeans, within: Scatter, count: int) -> pd.DataFrame:
    """The test holds for plain CVA alone, so it ignores the weighting and the shrinkage.

    It is NaN where plain CVA is impossible.
    """
    found = np.full((count, 3), np.nan)
    if isinstance(within, TallScatter):
        span = _whitening(_total(means, within))
        values, vectors = descending_eigh(within.times(span.T) @ span)
        rows, rank, classes = len(means.table), len(values), len(means.means)
        if rank <= rows - classes and values[-1] > NEGLIGIBLE / 1_000:
            white_means = means.by_size @ span @ vectors / np.sqrt(values)
            eigenvalues = np.linalg.svd(white_means, compute_uv=False)[: classes - 1] ** 2
            tests = wilks(eigenvalues, rows, rank, classes)[:count]
            found[: len(tests)] = tests
    names = list(common.dimension_names("CV", range(count)))
    return pd.DataFrame(found, names, ["lambda", "f", "p_value"])
