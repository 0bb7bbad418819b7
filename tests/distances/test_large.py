"""Many rows: tiles in threads, the leading dimensions alone, and an estimated quality."""

import pickle
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

from biplotpy import Biplot, BiplotError, BiplotWarning, _progress
from biplotpy._distances import large, metrics, pairwise
from tests.methods.test_quick_routes import assert_close, measurements

COUNTS = np.random.default_rng(0).poisson(np.exp(0.4 * measurements(300, 30) - 1)).astype(float)
pytestmark = pytest.mark.filterwarnings("ignore:The distance is not Euclidean")


@pytest.fixture
def as_if_large(monkeypatch):
    def fit(call):
        with monkeypatch.context() as patch:
            patch.setattr(large, "_MIN_ROWS", 0)
            patch.setattr(large, "_ROWS_PER_STEP", 5)
            return call()

    return fit


@pytest.mark.parametrize("name", [*metrics.SCIPY_DISTANCES])
@pytest.mark.parametrize("most_stored", [0, 100])
def test_tiles_give_scipys_distances(monkeypatch, name, most_stored):
    monkeypatch.setattr(pairwise, "_TILE_CELLS", 1)
    monkeypatch.setattr(pairwise, "_MAX_STORED_ROWS", most_stored)
    values, vectors = COUNTS[:75], COUNTS[75:150, :3]
    part = metrics.numeric_part(values, np.ones(30), name, 30)
    squared = squareform(pdist(values > 0 if name in metrics.FOR_PRESENCE else values, name)) ** 2
    assert_close(part.times(vectors), squared @ vectors)
    assert_close(part.rows(slice(None)), squared)


def test_threads_change_no_bit(monkeypatch):
    monkeypatch.setattr(pairwise, "_MAX_STORED_ROWS", 0)
    monkeypatch.setattr(pairwise, "_TILE_CELLS", 1)
    bp = Biplot(COUNTS, np.arange(300) % 4)
    several = bp.aod(distance="braycurtis").scores_
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert several.equals(bp.aod(distance="braycurtis").scores_)


def test_an_estimate_is_marked_and_the_measures_are_exact(as_if_large):
    exact = Biplot(COUNTS).pco("braycurtis")
    with pytest.warns(BiplotWarning, match="not Euclidean.*at least"):
        bp = as_if_large(lambda: Biplot(COUNTS).pco("braycurtis"))
    bp = pickle.loads(pickle.dumps(bp))
    shown = repr(bp)
    estimate = float(shown.split("Quality: about ")[1].split("%")[0]) / 100
    labels = bp.plot().labels
    assert "about" in labels.x and "about" in labels.caption and "about" in str(bp.summary())
    assert "spectrum" not in vars(bp._state.fit.eigen.find_values.args[0])

    ours, theirs = bp.fit_measures().measures_, exact.fit_measures().measures_
    assert estimate == pytest.approx(theirs.quality, rel=0.014)
    for name in dir(theirs):
        assert_close(getattr(ours, name), getattr(theirs, name))
    for name in ("scores_", "eigenvalues_", "explained_", "loadings_"):
        assert_close(getattr(bp, name), getattr(exact, name))
    assert_close(as_if_large(lambda: bp.components(4)), exact.components(4))
    assert repr(bp) == shown and "about" not in repr(exact)


@pytest.mark.filterwarnings("error")
def test_a_euclidean_matrix_has_an_exact_quality(as_if_large):
    bp = as_if_large(lambda: Biplot(cdist(COUNTS, COUNTS)).pco("precomputed"))
    exact = Biplot(COUNTS).pca().fit_measures().measures_
    assert f"Quality: {exact.quality:.1%}" in repr(bp)
    assert_close(bp.fit_measures().measures_.sample_predictivity, exact.sample_predictivity)


def test_rounded_distances_are_not_taken_for_euclidean(as_if_large):
    rounded = cdist(COUNTS, COUNTS).round(1)
    with pytest.warns(BiplotWarning, match="not Euclidean"):
        bp = as_if_large(lambda: Biplot(rounded).pco("precomputed"))
    assert "about" in repr(bp)


@pytest.mark.parametrize("points", [np.eye(300), np.eye(4)[np.arange(300) % 4]])
def test_ties_take_the_careful_route(as_if_large, points):
    distances = cdist(points, points)
    bp = as_if_large(lambda: Biplot(distances).pco("precomputed"))
    assert "ties with" in repr(bp)
    assert bp.scores_.equals(Biplot(distances).pco("precomputed").scores_)


@pytest.mark.parametrize("cell", [(290, 3), (3, 290), (280, 290)])
@pytest.mark.parametrize(
    ("value", "message"),
    [
        (np.nan, "missing"),
        (np.inf, "infinite"),
        (-np.inf, "infinite"),
        (-1, "negative"),
        (99, "symm"),
    ],
)
def test_a_fault_in_any_tile_of_a_ready_matrix_is_named(cell, value, message):
    distances = cdist(COUNTS, COUNTS)
    distances[cell] = value
    with pytest.raises(BiplotError, match=message):
        Biplot(COUNTS).pco(dissimilarity=distances)


def test_a_ready_matrix_is_neither_changed_nor_kept():
    distances = cdist(COUNTS, COUNTS)
    np.fill_diagonal(distances, np.nan)
    bp = Biplot(COUNTS).pco(dissimilarity=distances)
    assert np.isnan(distances.diagonal()).all()
    distances[:] = 0
    assert_close(bp.components(3), Biplot(COUNTS).pca().components(3))


@pytest.mark.parametrize(("kernel", "is_watched"), [(None, False), (object(), True)])
def test_a_notebook_gets_bars_though_it_is_no_terminal(monkeypatch, capsys, kernel, is_watched):
    shell = SimpleNamespace(kernel=kernel)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    assert _progress._is_watched() == is_watched


@pytest.mark.parametrize("name", ["chebyshev", "cosine", "sqeuclidean", "cityblock"])
def test_the_estimate_holds_where_a_few_negative_eigenvalues_are_large(as_if_large, name):
    eigen = as_if_large(lambda: Biplot(measurements(300, 5)).pco(name))._state.fit.eigen
    assert eigen.is_estimate
    assert_close(eigen.shares, eigen.exact_shares, 0.005)
