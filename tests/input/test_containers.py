"""AnnData, scikit-bio's distances and sparse frames give the results of a plain frame."""

import pickle
import re
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from biplotpy import Biplot, BiplotError, BiplotWarning, options
from biplotpy._chain.mixins.output import _scene
from biplotpy._layers.variables.predicted_values import observed
from biplotpy.estimators import CVA, PCO
from tests.cases import CLASSES, COUNTS, NUMBERS, assert_same

READS = COUNTS.where(COUNTS > 4, 0).astype(float).assign(a=COUNTS["a"] * 1.0)
OBS = pd.DataFrame({"kind": CLASSES, "sample_depth": np.arange(48) % 5 + 1})


def annotated(frame, convert=np.array, obs=OBS):
    """A stand-in with the attributes of an AnnData."""
    obs = obs.iloc[: len(frame)].set_axis(frame.index)
    return SimpleNamespace(X=convert(frame), obs=obs, obs_names=obs.index, var_names=frame.columns)


def distances(frame, ids=None, convert=squareform):
    """A stand-in for a DistanceMatrix, which may keep its values condensed."""
    return SimpleNamespace(
        ids=tuple(frame.index if ids is None else ids), data=convert(pdist(frame))
    )


def marks(bp):
    return _scene(bp._state, 1.1, None, None, False, False).marks


def as_sparse(frame):
    return frame.astype(pd.SparseDtype(float, 0.0))


@pytest.mark.parametrize("convert", [np.array, sparse.csr_array, sparse.csc_matrix])
@pytest.mark.parametrize("method", ["pca", "ca", "cva", "pco"])
def test_anndata_has_its_variables_in_x_and_its_labels_in_obs(convert, method):
    data = annotated(READS, convert)
    bp = pickle.loads(pickle.dumps(getattr(Biplot(data, "kind"), method)()))
    plain = getattr(Biplot(READS, CLASSES), method)()
    pd.testing.assert_frame_equal(bp.scores_, plain.scores_)
    pd.testing.assert_frame_equal(bp.predict(), plain.predict())
    assert_same(bp.transform(annotated(READS.iloc[:5, ::-1], convert)), plain.scores_[:5])
    styled = bp.samples(color_by="sample_depth", size_by="b", label="kind")
    assert_same(marks(styled).query("role == 'sample'").sort_values("row")["value"], OBS.iloc[:, 1])


def test_anndata_with_weights_gaps_and_new_groups():
    data = annotated(READS, sparse.csr_array)
    bp = Biplot(data, scaled=True).pca(weights="sample_depth")
    repeated = READS.iloc[np.arange(48).repeat(OBS["sample_depth"])]
    assert_same(bp.eigenvalues_, np.linalg.eigvalsh(repeated.corr())[::-1])
    data.obs["kind"] = "changed"
    assert len(bp.cva("kind").mean_scores_) == 4
    bp.interpolate(data, groups="kind")
    gappy = READS.copy()
    gappy.iloc[2] = np.nan
    with pytest.warns(BiplotWarning, match="1 empty row"):
        bp = Biplot(annotated(gappy, sparse.csr_array)).cva("kind")
    assert_same(bp.scores_, Biplot(READS.drop("r02")).cva(CLASSES).scores_)
    with pytest.raises(BiplotError, match="Did you mean 'kind'"):
        Biplot(data, "kinds")
    with pytest.raises(BiplotError, match="var_names_make_unique"):
        Biplot(annotated(READS.set_axis(list("aabcd"), axis=1)))


def test_the_numbers_that_a_container_gives_its_rows_are_no_labels():
    numbers, right = [str(row) for row in range(48)], Biplot(NUMBERS, CLASSES).pco().mean_scores_
    assert_same(Biplot(annotated(NUMBERS.set_axis(numbers)), CLASSES).pco().mean_scores_, right)
    matrix = distances(NUMBERS, numbers)
    assert_same(Biplot(matrix, CLASSES).pco("precomputed").mean_scores_, right)
    assert_same(Biplot(NUMBERS, CLASSES).pco(dissimilarity=matrix).mean_scores_, right)


@pytest.mark.parametrize("convert", [squareform, np.asarray])
def test_a_distance_matrix_is_aligned_by_its_ids(convert):
    right, matrix = Biplot(NUMBERS, CLASSES).pco(), distances(NUMBERS[::-1], convert=convert)
    bp = Biplot(matrix, CLASSES).pco("precomputed")
    assert_same(bp.scores_.loc[NUMBERS.index], right.scores_)
    assert_same(bp.mean_scores_, right.mean_scores_)
    assert_same(Biplot(NUMBERS).pco(dissimilarity=matrix).loadings_, right.loadings_)
    assert_same(PCO("precomputed").fit_transform(matrix), right.scores_[::-1])
    for method in ("pca", "pco"):
        with pytest.warns(BiplotWarning, match=r'pco\("precomputed"\)') as caught:
            getattr(Biplot(matrix), method)()
        assert len(caught) == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda data: Biplot(data, groups="kind", scaled=True).pca(weights="mass"),
        lambda data: Biplot(data, "kind").ca(),
        lambda data: Biplot(data, "kind").pco("gower"),
        lambda data: Biplot(data, transformation="sqrt").cva("kind"),
    ],
)
def test_a_sparse_frame_may_have_dense_text_and_boolean_columns(call):
    dense = READS.assign(kind=CLASSES, mass=OBS["sample_depth"], tall=NUMBERS["a"] > 8)
    frame = dense.astype(dict.fromkeys(READS, pd.SparseDtype(float, 0.0)))
    frame = frame.astype({"tall": pd.SparseDtype(bool, False)})
    pd.testing.assert_frame_equal(call(frame).scores_, call(dense).scores_)
    pd.testing.assert_frame_equal(call(frame).predict(), call(dense).predict())
    assert_same(call(frame).transform(frame[:4]), call(dense).scores_[:4], 1e-8)


def test_a_large_sparse_frame_is_never_made_dense(monkeypatch):
    monkeypatch.setattr(options, "max_dense_cells", 500_000)
    matrix = sparse.random(20_000, 200, 0.005, "csc", random_state=np.random.default_rng(0))
    frame = pd.DataFrame.sparse.from_spmatrix(matrix).fillna(0).add_prefix("gene")
    tracemalloc.start()
    bp = Biplot(frame.assign(batch=np.arange(20_000) % 2), groups="batch").pca()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * 200 * 8 / 2
    assert_same(bp.scores_, Biplot(matrix).pca().scores_)
    assert list(bp.loadings_.index) == list(frame)
    added = bp.interpolate(new_variables=matrix[:, [7]] * 2)
    assert_same(added.loadings_.iloc[-1], 2 * bp.loadings_.loc["gene7"])
    for call in (bp.pco, lambda: bp.transform(frame)):
        with pytest.raises(BiplotError, match="max_dense_cells"):
            call()


@pytest.mark.parametrize("method", ["pca", "ca"])
def test_the_observed_values_of_a_sparse_table(method):
    bp = getattr(Biplot(as_sparse(READS)), method)()
    assert_same(observed(bp._state.analysed()), READS)


def test_unstored_cells_that_are_gaps_are_pointed_out(monkeypatch):
    frame = READS.where(READS > 0).astype(pd.SparseDtype(float))
    with pytest.warns(BiplotWarning, match=r"fillna\(0\)"):
        Biplot(frame)
    monkeypatch.setattr(options, "max_dense_cells", 200)
    with pytest.raises(BiplotError, match=r"max_dense_cells.*fillna\(0\)"):
        Biplot(frame)
    filled = Biplot(frame.fillna(0))
    monkeypatch.undo()
    assert_same(filled.pca().scores_, Biplot(READS).pca().scores_)


@pytest.mark.parametrize("convert", [sparse.csr_matrix, sparse.coo_array])
def test_a_sparse_row_or_column(convert):
    bp, column = Biplot(sparse.csr_array(READS)).pca(), READS["b"].to_numpy()
    assert_same(bp.transform(convert(READS.to_numpy()[3])), bp.scores_[3:4])
    for values in (convert(column), convert(column[:, None]), as_sparse(READS)["b"]):
        styled = bp.samples(color_by=values).interpolate(new_variables=values)
        assert_same(marks(styled).query("role == 'sample'")["value"], column)
        assert_same(styled.loadings_.iloc[-1], bp.loadings_.iloc[1])
    mask = convert(column[:, None] > 9)
    assert_same(bp.prediction(mask).predictions_, bp.predict()[column > 9])


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame.assign(batch="one", note=None, day=pd.Timestamp("2020-01-01")),
        lambda frame: frame.assign(batch="one").to_numpy(),
        lambda frame: frame.rename(columns={"a": 0}),
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_dict("records"),
        lambda frame: pytest.importorskip("polars").DataFrame(frame.to_dict("list")),
        lambda frame: pytest.importorskip("pyarrow").table(frame.to_dict("list")),
        sparse.csr_array,
        as_sparse,
        annotated,
    ],
)
@pytest.mark.filterwarnings("ignore:Dropped the empty columns")
def test_the_estimators_take_what_the_chain_takes(convert):
    priors = pd.Series([0.4, 0.3, 0.2, 0.1], list("srqp"))
    model = CVA(priors=priors).fit(convert(READS), CLASSES)
    chain = Biplot(READS).cva(CLASSES).classify(priors=priors)
    assert_same(model.predict_proba(convert(READS[:9])), chain.predict_proba(READS[:9]))
    other = LinearDiscriminantAnalysis(priors=priors[::-1].to_numpy()).fit(READS, CLASSES)
    assert (model.predict(convert(READS)) == other.predict(READS)).mean() > 0.95
    if not isinstance(convert(READS), pd.DataFrame | np.ndarray):
        assert_same(PCO().fit_transform(convert(READS)), Biplot(READS).pca().scores_)


def test_an_estimator_drops_no_row():
    gappy = NUMBERS.assign(b=NUMBERS["b"][1:])
    model = CVA().fit(NUMBERS, CLASSES)
    for call in (lambda: CVA().fit(gappy, CLASSES), lambda: model.predict(gappy)):
        with pytest.raises(BiplotError, match="NaN in 'b'"):
            call()
    with pytest.raises(BiplotError, match="no class"):
        CVA().fit(NUMBERS, CLASSES.mask(CLASSES == "p"))


def test_advice_on_zeros_fits_the_size_of_the_values():
    for factor, advice in ((1, 'Use "log1p" or "sqrt"'), (1e-4, 'Use "sqrt",')):
        with pytest.raises(BiplotError, match=advice):
            Biplot(READS * factor, transformation="log").pca()
    with pytest.raises(BiplotError, match="Use 'log'"):
        Biplot(COUNTS, transformation={"a": "log10"})
    logs = Biplot(COUNTS, transformation="log").pca()
    assert_same(logs.scores_ / np.log(10), Biplot(np.log10(COUNTS)).pca().scores_)


@pytest.mark.parametrize("kind", ["percentages", "inner products"])
def test_advice_on_similarities_fits_their_scale(kind):
    squared = squareform(pdist(NUMBERS)) ** 2
    s = 100 - squared / 2 if kind == "percentages" else NUMBERS.to_numpy() @ NUMBERS.to_numpy().T
    with pytest.raises(BiplotError, match="pass np.sqrt") as error:
        Biplot(NUMBERS).pco(dissimilarity=s)
    mended = eval(re.search(r"np\.sqrt.*\)", str(error.value))[0])
    factor = 2**0.5 if kind == "percentages" else 1
    scores = Biplot(NUMBERS).pco(dissimilarity=mended).scores_
    assert_same(scores * factor, Biplot(NUMBERS).pca().scores_, 1e-8)
