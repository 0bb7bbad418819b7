"""A real AnnData gives the results of a plain frame. This file runs only when it is named."""

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from biplotpy import Biplot, BiplotError
from tests.cases import CLASSES, COUNTS, SECOND, assert_same

READS = COUNTS.where(COUNTS > 4, 0).astype(float).assign(a=COUNTS["a"] * 1.0)
OBS = SECOND.assign(kind=CLASSES.astype("category"), copies=np.arange(48) % 5 + 1)
every_matrix = pytest.mark.parametrize("convert", [np.array, sparse.csr_matrix, sparse.csc_array])


def annotated(convert=np.array, frame=READS):
    return anndata.AnnData(
        convert(frame.to_numpy()), obs=OBS.copy(), var=pd.DataFrame(index=frame.columns)
    )


def assert_same_fit(actual, expected):
    pd.testing.assert_frame_equal(actual.scores_, expected.scores_)
    pd.testing.assert_frame_equal(actual.predict(), expected.predict())


@every_matrix
@pytest.mark.parametrize("method", ["pca", "ca", "cva", "pco"])
def test_the_variables_are_in_x_and_the_classes_in_obs(convert, method):
    data = annotated(convert)
    bp, plain = getattr(Biplot(data, "kind"), method)(), getattr(Biplot(READS, CLASSES), method)()
    assert_same_fit(bp, plain)
    assert_same(bp.mean_scores_, plain.mean_scores_)
    assert_same(bp.transform(data[:5, ::-1]), plain.scores_[:5])


@every_matrix
def test_a_view_gives_only_its_own_rows_and_columns(convert):
    rows, columns = (CLASSES != "q").to_numpy(), ["e", "a", "c"]
    view = annotated(convert)[rows, columns]
    assert_same_fit(Biplot(view).cva("kind"), Biplot(READS.loc[rows, columns]).cva(CLASSES[rows]))
    assert view.is_view


@every_matrix
def test_a_matrix_that_is_still_in_its_file_is_loaded(convert, tmp_path):
    annotated(convert).write_h5ad(tmp_path / "reads.h5ad")
    data = anndata.read_h5ad(tmp_path / "reads.h5ad", backed="r")
    bp = Biplot(data, "kind")
    data.file.close()
    assert_same_fit(bp.cva(), Biplot(READS, CLASSES).cva())


@every_matrix
def test_the_data_are_copied_and_left_as_they_were(convert):
    data = annotated(convert)
    bp = Biplot(data, scaled=True)
    before = bp.pca()
    pd.testing.assert_frame_equal(data.to_df(), READS)
    data.X[0, 0], data.obs["kind"] = 1_000, "changed"
    assert_same_fit(bp.pca(), before)
    assert_same_fit(bp.cva("kind"), Biplot(READS, scaled=True).cva(CLASSES))


def test_columns_of_obs_are_weights_and_constraints():
    bp, plain = Biplot(annotated(sparse.csr_matrix)), Biplot(READS)
    assert_same_fit(bp.pca(weights="copies"), plain.pca(weights=OBS["copies"]))
    assert_same_fit(bp.rda(["depth", "soil"]), plain.rda(SECOND[["depth", "soil"]]))


def test_the_default_names_of_the_rows_are_no_labels():
    bp = Biplot(anndata.AnnData(READS.to_numpy()), CLASSES).cva()
    assert_same(bp.scores_, Biplot(READS, CLASSES).cva().scores_)


def test_the_remedy_for_a_missing_x_works():
    data = annotated()
    data.layers["roots"], data.X = np.sqrt(data.X), None
    with pytest.raises(BiplotError, match=r"has no X.*\.to_df\(layer\)"):
        Biplot(data)
    assert_same_fit(Biplot(data.to_df("roots")).pca(), Biplot(np.sqrt(READS)).pca())


def test_the_remedy_for_repeated_names_works():
    with pytest.warns(UserWarning, match="not unique"):
        data = annotated(frame=READS.set_axis(list("aabcd"), axis=1))
    with pytest.raises(BiplotError, match="called 'a'.*var_names_make_unique"):
        Biplot(data)
    data.var_names_make_unique()
    assert_same(Biplot(data).pca().scores_, Biplot(READS).pca().scores_)
