"""Products with the matrix of squared distances, against the matrix itself."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from biplotpy._distances.metrics import mismatch_parts, numeric_part
from biplotpy._distances.space import Space
from tests.cases import assert_same

GENERATOR = np.random.default_rng(0)
VALUES = GENERATOR.integers(1, 12, (150, 3)) * [1, 0.5, 3]  # with ties
CODES = GENERATOR.integers(3, size=(150, 2))
NEW = np.vstack([VALUES[:2], [[0.5, 99, 7.7]], [[20, 0.1, 0.1]]]), CODES[:4]
SCALE = np.array([1, 2, 0.5])


def defined(distance, kind, values, codes):
    a, b = values[:, None], VALUES[None]
    differ = codes[:, None] != CODES[None]
    if distance == "gower":
        return ((np.abs(a - b) / np.ptp(VALUES, axis=0)).sum(2) + differ.sum(2)) / 5
    numeric = {
        "euclidean": lambda: (((a - b) / SCALE) ** 2).sum(2),
        "sqrt_manhattan": lambda: np.abs((a - b) / SCALE).sum(2),
        "clark": lambda: (((a - b) / (a + b)) ** 2).sum(2),
        "chebyshev": lambda: cdist(values / SCALE, VALUES / SCALE, "chebyshev") ** 2,
        "mahalanobis": lambda: (
            cdist(values, VALUES, "mahalanobis", VI=np.linalg.inv(np.cov(VALUES.T))) ** 2
        ),
    }[distance]()
    if kind == "matching":
        return numeric + differ.sum(2)
    rarity = np.array([150 / np.bincount(column) for column in CODES.T])
    each = rarity[[0, 1], codes][:, None] + rarity[[0, 1], CODES][None]
    return numeric + (differ * each).mean(2)


@pytest.mark.parametrize(
    ("distance", "kind"),
    [
        ("euclidean", "matching"),
        ("euclidean", "chi2"),
        ("sqrt_manhattan", "chi2"),
        ("gower", "gower"),
        ("clark", "matching"),
        ("chebyshev", "matching"),
        ("mahalanobis", "matching"),
    ],
)
def test_every_operation_equals_that_on_the_matrix(distance, kind):
    parts = mismatch_parts(list(CODES.T), np.full(150, 1 / 150), kind, 5)
    space = Space((numeric_part(VALUES, SCALE, distance, 5), *parts))
    matrix = defined(distance, kind, VALUES, CODES)
    vectors, classes = GENERATOR.normal(size=(150, 3)), np.arange(150) % 4
    indicator = np.eye(4)[classes]
    assert_same(space.rows(slice(None)), matrix)
    assert_same(space.times(vectors), matrix @ vectors)
    assert_same(space.new_times(*NEW, vectors), defined(distance, kind, *NEW) @ vectors)
    assert_same(space.class_totals(classes, 4), indicator.T @ matrix @ indicator)
    centering = np.eye(150) - 1 / 150
    values = np.linalg.eigvalsh(-centering @ matrix @ centering / 2)[::-1]
    spectrum = space.leading(3)
    assert_same(spectrum.values[:3], values[:3])
    assert_same(spectrum.total, values[values > 0].sum())
