"""Repeated eigenvalues: all are found, and they give one map."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from biplotpy import Biplot
from biplotpy._linalg.lanczos import largest_eigenpairs
from tests.cases import NUMBERS, assert_same


def design(*sizes):
    return pd.DataFrame(product(*map(range, sizes)), dtype=float).add_prefix("x")


@pytest.mark.parametrize(
    "spectrum",
    [
        [5, 5, 5, 1, 1],
        [9, 4, 4, *np.linspace(3.9, 0, 190)],
        [1] * 150,
        np.linspace(1, 0.99, 200),
        [1, 1e-4, 1e-7, 1e-8],
        [3, 2, 1, -50, -40, *np.linspace(0.5, -1, 100)],
    ],
    ids=["few", "at the edge", "all alike", "crowded", "steep", "indefinite"],
)
@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_the_solver_finds_every_copy(spectrum, unit):
    basis = np.linalg.qr(np.random.default_rng(1).normal(size=(200, len(spectrum))))[0]
    matrix = basis * spectrum @ basis.T * unit
    values, vectors = largest_eigenpairs(lambda rows: rows @ matrix, 200, 3)
    np.testing.assert_allclose(values[:3] / unit, spectrum[:3], 1e-8)
    assert_same(matrix @ vectors, vectors * values)
    assert_same(vectors.T @ vectors, np.eye(len(values)))


@pytest.mark.parametrize("sizes", [(4, 4, 4), (5, 5, 5), (7, 7, 7, 7), (11, 11, 9)])
def test_every_route_and_order_of_rows_gives_one_map(sizes):
    data = design(*sizes)
    scores = Biplot(data).pco("sqrt_manhattan").scores_
    shuffled = Biplot(data.sample(frac=1, random_state=0)).pco("sqrt_manhattan").scores_
    assert_same(shuffled.sort_index(), scores, 1e-8)
    for dim in range(2):  # each dimension follows one variable
        assert scores.iloc[:, dim].groupby(data.iloc[:, dim]).std().max() < 1e-8
    if len(data) < 2_000:
        dense = Biplot(data).pco(lambda a, b: np.sqrt(cdist(a, b, "cityblock")))
        assert_same(dense.scores_, scores, 1e-8)


CYCLE = pd.DataFrame([np.roll([9, 3, 1, 1, 3], shift) for shift in range(5)])


@pytest.mark.parametrize(
    ("data", "method"),
    [
        (design(3, 3, 3), Biplot.pca),
        (design(3, 3, 3), Biplot.pco),
        (design(3, 4, 2), Biplot.mca),
        (design(3, 3, 3).astype("category"), Biplot.pco),
        (pd.DataFrame(np.eye(5) * 4 + 1), Biplot.ca),
        (NUMBERS, lambda bp: bp.pco("mahalanobis")),
    ],
    ids=["pca", "pco", "mca", "levels", "ca", "mahalanobis"],
)
def test_a_tie_with_a_hidden_dimension_is_settled_and_reported(data, method):
    bp, shuffled = (method(Biplot(rows)) for rows in (data, data.sample(frac=1, random_state=0)))
    assert_same(shuffled.scores_.sort_index(), bp.scores_, 1e-8)
    assert_same(bp.transform(data), bp.scores_, 1e-8)
    assert "Dimension 1 ties with dimension 3" in repr(bp.summary())


def test_a_tie_within_the_picture_needs_no_word():
    assert "ties" not in repr(Biplot(CYCLE).ca())
    assert "ties" not in repr(Biplot(design(3, 3)).pca())


def test_tied_pca_is_still_euclidean_pco():
    data = design(3, 3, 3) @ np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    assert_same(Biplot(data).pca().scores_, Biplot(data).pco().scores_)
