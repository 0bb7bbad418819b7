"""Large tables get only their leading dimensions, and must not be told apart by the result."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import hadamard

from biplotpy import Biplot, BiplotError, BiplotWarning, _arrays
from biplotpy._linalg import principal_axes as principal
from biplotpy._linalg.principal_axes import Standardized

TABLES = ("contributions", "cos2", "correlations", "sample_contributions", "sample_cos2")


def measurements(rows, columns, strong=4):
    generator = np.random.default_rng(0)
    trends = generator.normal(size=(rows, strong)) @ generator.normal(size=(strong, columns))
    return trends + generator.normal(size=(rows, columns)) + 3


def with_spectrum(singular, rows, columns):
    generator = np.random.default_rng(0)
    left = generator.normal(size=(rows, len(singular)))
    left = np.linalg.qr(left - left.mean(axis=0))[0]
    return left * singular @ np.linalg.qr(generator.normal(size=(columns, len(singular))))[0].T


def assert_close(actual, expected, tolerance=1e-9):
    actual, expected = np.asarray(actual, dtype=float), np.asarray(expected, dtype=float)
    assert_allclose(actual, expected, rtol=0, atol=tolerance * np.abs(expected).max())


def assert_same(actual, expected):
    for name in ("scores_", "eigenvalues_", "explained_"):
        assert getattr(actual, name).index.equals(getattr(expected, name).index)
        assert_close(getattr(actual, name), getattr(expected, name))
    assert_close(actual.components(4), expected.components(4))
    ours, theirs = actual.fit_measures().measures_, expected.fit_measures().measures_
    assert set(TABLES) < set(dir(ours))
    for name in dir(theirs):
        assert_close(getattr(ours, name), getattr(theirs, name))
    assert repr(actual) == repr(expected)


@pytest.fixture
def quickly(monkeypatch):
    """Fit as if the data were large; give the fit and the routes that it tried."""

    def fit(call):
        routes = []
        with monkeypatch.context() as patch:
            patch.setattr(principal, "_MIN_CELLS_FOR_LEADING", 0)
            patch.setattr(principal, "_MAX_CROSS_PRODUCT_ORDER", 70)
            patch.setattr(principal, "_CROSS_BLOCK_CELLS", 1_000)
            for name in ("_by_lanczos", "_by_cross_product", "_by_svd"):
                route = getattr(Standardized, name)

                def spy(*arguments, name=name, route=route):
                    routes.append(name.removeprefix("_by").strip("_"))
                    return route(*arguments)

                patch.setattr(Standardized, name, spy)
            bp = call()
            repr(bp)
        return bp, routes

    return fit


SHAPES = [(shape, "cross_product") for shape in ((1_100, 20), (150, 50), (20, 300))]
SHAPES += [((150, 90), "lanczos"), ((90, 150), "lanczos")]


@pytest.mark.parametrize(("shape", "route"), SHAPES)
@pytest.mark.parametrize(("center", "scaled"), [(True, False), (True, True), (False, False)])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_pca_is_the_same_by_every_route(quickly, shape, route, center, scaled, is_weighted):
    data = measurements(*shape)
    weights = np.linspace(0.5, 2, len(data)) if is_weighted else None

    def call():
        return Biplot(data, center=center, scaled=scaled).pca(correlation=scaled, weights=weights)

    bp, routes = quickly(call)
    assert routes == [route]
    assert_same(pickle.loads(pickle.dumps(bp)), call())
    assert_close(bp.loadings_, call().loadings_)
    if not is_weighted:
        assert_close(bp.outliers().outliers_, call().outliers().outliers_, 1e-7)


@pytest.mark.parametrize(("shape", "route"), SHAPES)
@pytest.mark.parametrize("variant", ["principal", "classical"])
def test_ca_is_the_same_by_every_route(quickly, shape, route, variant):
    counts = np.random.default_rng(0).poisson(np.exp(0.3 * measurements(*shape)))
    bp, routes = quickly(lambda: Biplot(counts).ca(variant=variant))
    assert routes == [route]
    assert_same(bp, Biplot(counts).ca(variant=variant))
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    residuals = (counts - expected) / np.sqrt(expected * counts.sum())
    assert_close(bp.eigenvalues_, np.linalg.svd(residuals, compute_uv=False)[:-1] ** 2)


@pytest.mark.parametrize("shape", [(200, 20), (150, 90), (90, 150)])
@pytest.mark.parametrize(
    "singular", [[1, 1e-7, 1e-8], [3, 3, 1], [3, 2, 2, 2, 1], [3, 2, 2 - 1e-7]], ids=str
)
def test_ties_and_bad_condition_take_the_careful_route(quickly, shape, singular):
    data = with_spectrum(singular, *shape)
    bp, routes = quickly(lambda: Biplot(data).pca())
    assert routes[-1] == "svd"
    assert bp.scores_.equals(Biplot(data).pca().scores_)
    assert_allclose(np.linalg.norm(bp.scores_, axis=0), singular[:2], rtol=1e-7)
    assert ("ties with" in repr(bp)) == (singular[1] == singular[2])


def test_a_missing_dimension_is_still_noticed(quickly):
    with pytest.warns(BiplotWarning, match="has 1 dimension"):
        quickly(lambda: Biplot(with_spectrum([1], 150, 90)).pca())
    with pytest.raises(BiplotError, match="0 dimensions"):
        quickly(lambda: Biplot(np.outer(np.arange(1, 151), np.arange(1, 91))).ca())
    bp, routes = quickly(lambda: Biplot(np.tile(hadamard(8)[:, 1:], (9, 1))).pca())
    assert routes[-1] == "svd"
    assert "ties with" in repr(bp)


@pytest.mark.parametrize("shape", [(1_100, 20), (150, 50), (150, 90), (90, 150)])
def test_a_far_centre_costs_no_digits(quickly, shape):
    data = measurements(*shape) + 1e9
    bp, routes = quickly(lambda: Biplot(data).pca())
    assert routes[-1] == "cross_product"
    assert_close(bp.scores_, Biplot(data).pca().scores_)


@pytest.mark.parametrize("noise", [0.01, 0.1, 0.3, 1])
@pytest.mark.parametrize("shape", [(400, 200), (200, 400)])
def test_lanczos_stops_no_sooner_than_it_may(quickly, shape, noise):
    data = with_spectrum(np.geomspace(300, 30, 12), *shape) + noise * measurements(*shape, 0) / 5
    bp, routes = quickly(lambda: Biplot(data).pca())
    assert routes == ["lanczos"]
    assert_close(bp.loadings_, Biplot(data).pca().loadings_, 1e-10)


def test_noise_leaves_lanczos_for_the_cross_product(quickly):
    data = measurements(500, 400, strong=0)
    bp, routes = quickly(lambda: Biplot(data).pca())
    assert routes == ["lanczos", "cross_product"]
    assert_close(bp.scores_, Biplot(data).pca().scores_)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("shape", [(3_000, 4), (40, 300)])
def test_the_snapshot_in_tiles_is_a_checked_copy(monkeypatch, order, shape):
    monkeypatch.setattr(_arrays, "BLOCK_CELLS", 256)
    data = np.array(measurements(*shape), order=order)
    data[:, 1], data[-1, -1] = 7, np.nan
    given = data.copy()
    bp = Biplot(pd.DataFrame(data, copy=False))
    data[:] = 0
    with pytest.warns(BiplotWarning) as said:
        scores = bp.pca().scores_
    assert [str(warning.message)[:10] for warning in said] == ["Left out 1", "Dropped 1 "]
    assert_close(scores, Biplot(np.delete(given[:-1], 1, axis=1)).pca().scores_)
