"""A sparse matrix gives the same results as a dense one, without being made dense."""

import pickle
import tracemalloc
import warnings

import numpy as np
import pytest
from scipy import sparse

from biplotpy import Biplot, BiplotError, options
from biplotpy._linalg import principal_axes, sparse_rows
from tests.methods.test_quick_routes import assert_close, assert_same, measurements

COUNTS = np.random.default_rng(0).poisson(np.exp(0.4 * measurements(120, 60) - 2))
CLASSES = np.arange(len(COUNTS)) % 3


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    monkeypatch.setattr(sparse_rows, "_STRIP_CELLS", 1_500)
    monkeypatch.setattr(principal_axes, "_MIN_CELLS_FOR_LEADING", 0)


@pytest.fixture
def never_dense(monkeypatch):
    monkeypatch.setattr(options, "max_dense_cells", COUNTS.size - 1)
    monkeypatch.setattr("biplotpy._arrays.BLOCK_CELLS", 2_000)


CALLS = {
    "pca": lambda data: Biplot(data).pca(),
    "scaled": lambda data: Biplot(data, scaled=True).pca(correlation=True),
    "uncentred": lambda data: Biplot(data, center=False).pca(),
    "weighted": lambda data: Biplot(data, scaled=True).pca(weights=np.arange(len(COUNTS)) % 5),
    "classes": lambda data: Biplot(data, classes=2).pca(),
    "ca": lambda data: Biplot(data).ca(),
    "symmetric": lambda data: Biplot(data).ca(variant="symmetric", lambda_scaling=True),
}


def outcome(call, data):
    """Return the result, or None if the call is refused, and all its messages."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = call(data)
        except BiplotError as error:
            return None, [str(error)]
    return result, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("name", CALLS)
def test_results_and_warnings_are_those_of_the_dense_table(never_dense, name):
    counts = COUNTS.copy()
    counts[:, 5], counts[:, 9], counts[[0, 77]] = 0, 2 * (name not in ("ca", "symmetric")), 0
    counts[:, 9] = counts[1, 9]
    actual, messages = outcome(CALLS[name], sparse.csr_array(counts))
    expected, expected_messages = outcome(CALLS[name], counts)
    assert messages == expected_messages
    assert_same(pickle.loads(pickle.dumps(actual)), expected)


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int16])
def test_any_format_is_copied(kind, dtype):
    matrix = kind(COUNTS.astype(dtype))
    bp = Biplot(matrix)
    matrix.data[:] = 1
    assert_close(bp.pca().scores_, Biplot(COUNTS).pca().scores_)


def test_repeated_and_zero_cells_are_read_as_scipy_reads_them():
    matrix = sparse.csr_array(([1.0, 2, 0, 5, 1, 3, 4], [1, 1, 0, 2, 0, 1, 2], [0, 3, 5, 6, 7]))
    assert_close(Biplot(matrix).ca().scores_, Biplot(matrix.toarray()).ca().scores_)
    assert matrix.nnz == 7


def changed(row, column, value):
    values = COUNTS.astype(float)
    values[row, column] = value
    return values


@pytest.mark.parametrize("name", ["pca", "ca"])
@pytest.mark.parametrize(
    "data",
    [
        changed(100, 3, np.nan),
        changed(100, 3, np.inf),
        changed(slice(None), 3, -1),
        np.vstack([COUNTS, COUNTS.sum(axis=0)]),
        np.zeros((5, 4)),
        COUNTS[:1],
    ],
)
def test_faults_are_named_as_in_a_dense_table(name, data):
    messages = outcome(CALLS[name], sparse.csr_array(data))[1]
    assert messages
    assert messages == outcome(CALLS[name], data)[1]


def test_a_column_of_totals_is_pointed_out():
    data = sparse.csr_array(np.column_stack([COUNTS, COUNTS.sum(axis=1)]))
    assert "Column 60 is the sum" in outcome(CALLS["ca"], data)[1][0]


def test_a_column_far_from_zero_costs_no_digits():
    data = changed(slice(None), 3, COUNTS[:, 3] + 1e9)
    assert_same(Biplot(sparse.csr_array(data)).pca(), Biplot(data).pca())


@pytest.mark.parametrize("name", ["pca", "ca"])
def test_figures_outliers_and_new_rows_need_no_dense_table(never_dense, name):
    matrix = sparse.csr_array(COUNTS)
    bp = getattr(Biplot(matrix, CLASSES), name)().interpolate(matrix[:3])
    assert_close(bp.new_scores_, bp.scores_[:3])
    assert "Quality" in str(bp.summary())
    bp.plot()
    if name == "pca":
        actual = Biplot(matrix).pca().outliers().outliers_
        assert_close(actual, Biplot(COUNTS).pca().outliers().outliers_, 1e-7)


@pytest.mark.parametrize(
    "call",
    [
        lambda data: Biplot(data, CLASSES).cva(),
        lambda data: Biplot(data).pco("sqrt_manhattan"),
        lambda data: Biplot(data, transformation="log1p").pca(),
        lambda data: Biplot(data).pca().hierarchy(3),
        lambda data: Biplot(data).ca().axes(),
    ],
)
def test_other_jobs_convert_what_fits_and_refuse_the_rest(monkeypatch, call):
    monkeypatch.setattr(options, "max_dense_cells", COUNTS.size - 1)
    with pytest.raises(BiplotError, match="sparse 120 x 60.*max_dense_cells"):
        call(sparse.csr_array(COUNTS))
    monkeypatch.setattr(options, "max_dense_cells", COUNTS.size)
    assert_close(
        outcome(call, sparse.csr_array(COUNTS))[0].scores_, outcome(call, COUNTS)[0].scores_
    )


@pytest.mark.parametrize("name", ["pca", "ca"])
def test_reading_every_cell_is_refused_past_the_limit(monkeypatch, name):
    bp = CALLS[name](sparse.csr_array(COUNTS))
    assert_close(bp.predict(), CALLS[name](COUNTS).predict())
    monkeypatch.setattr(options, "max_dense_cells", COUNTS.size - 1)
    with pytest.raises(BiplotError, match="max_dense_cells"):
        bp.predict()


def test_a_sparse_table_is_made_dense_only_on_request():
    table = Biplot(sparse.csr_array(COUNTS)).pca()._state.fit.table
    assert not hasattr(table.matrix, "T")
    for convert in (np.asarray, np.isnan, lambda matrix: np.ones(60) - matrix):
        with pytest.raises(TypeError):
            convert(table.matrix)
    assert type(table.values) is np.ndarray
    assert np.array_equal(table.values, COUNTS)


@pytest.mark.parametrize("name", ["pca", "ca"])
def test_ties_are_settled_where_an_svd_is_too_expensive(monkeypatch, name):
    blocks = sparse.block_diag([COUNTS[:30, :20] + 1] * 5, "csr")
    expected = CALLS[name](blocks.toarray())
    monkeypatch.setattr(principal_axes, "_MAX_SVD_COLUMNS", 0)
    monkeypatch.setattr(principal_axes, "_MAX_SVD_CELLS", 0)
    actual = CALLS[name](blocks)
    assert "ties with" in repr(actual)
    assert repr(actual) == repr(expected)
    assert_close(actual.scores_, expected.scores_, 1e-8)
    assert 10 <= len(actual.explained_) < 20
    assert_close(actual.explained_[:10], expected.explained_[:10])


@pytest.mark.parametrize("name", ["pca", "ca"])
def test_memory_stays_near_that_of_the_input(monkeypatch, name):
    monkeypatch.setattr(sparse_rows, "_STRIP_CELLS", 20_000)
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    generator = np.random.default_rng(0)
    blocks = [sparse.random(size, 700, 0.1, random_state=generator) for size in (900, 1500, 2500)]
    matrix = sparse.block_diag(blocks, "csr")
    matrix += sparse.random(*matrix.shape, 0.002, random_state=generator)
    tracemalloc.start()
    CALLS[name](matrix).fit_measures()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * (matrix.data.nbytes + matrix.indices.nbytes)
