"""The numbers that a paper needs, against values that are computed in another way."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import confusion_matrix
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from sklearn.neighbors import KNeighborsClassifier

from biplotpy import Biplot
from biplotpy._methods.abilities import LazyEigen
from biplotpy._statistics import contingency
from tests.cases import (
    CLASSES,
    COUNTS,
    HAIR_EYE,
    NUMBERS,
    ORDINATIONS,
    REGION,
    SCALED,
    STATES,
    assert_same,
    fit,
    quietly,
    summary_text,
)

REPEATS = np.arange(48) % 3 + 1
WITH_MISSING = NUMBERS.mask(np.arange(240).reshape(48, 5) % 23 == 0)


def tables(bp):
    return bp.summary().tables


@pytest.mark.parametrize("weights", [None, REPEATS], ids=["plain", "weighted"])
def test_the_eigenvalue_table_is_that_of_scikit_learn(weights):
    bp = Biplot(NUMBERS).pca(weights=weights, dims=(2, 3)).rotate(30)
    model = PCA().fit(NUMBERS if weights is None else NUMBERS.loc[NUMBERS.index.repeat(weights)])
    table = tables(bp)["eigenvalues"]
    assert_same(table["eigenvalue"], bp.eigenvalues_)
    assert_same(table["share"], model.explained_variance_ratio_)
    assert_same(table["cumulative"], model.explained_variance_ratio_.cumsum())
    assert "before rotation" in summary_text(bp)


@pytest.mark.parametrize("name", ORDINATIONS)
def test_the_plotted_shares_add_up_to_the_quality(name):
    bp = fit(name).fit_measures()
    if name in ("regress", "voronoi", "nmds", "pls", "plsda"):
        assert "eigenvalues" not in tables(bp)
    else:
        assert_same(tables(bp)["eigenvalues"]["cumulative"].iloc[1], bp.measures_.quality)
        pd.testing.assert_frame_equal(tables(bp)["eigenvalues"], bp.explained_)


def test_a_cva_has_its_eigenvalues_even_if_only_extra_dimensions_are_plotted():
    bp = Biplot(NUMBERS, CLASSES).cva(dims=(4, 5))
    expected = LinearDiscriminantAnalysis().fit(NUMBERS, CLASSES).explained_variance_ratio_
    assert_same(tables(bp)["eigenvalues"]["share"], expected)


def test_a_large_fit_is_not_decomposed_for_its_report():
    generator = np.random.default_rng(0)
    data = sparse.random(3_000, 1_500, 0.01, "csr", random_state=generator)
    data = data @ sparse.diags(np.r_[30.0, 20, 10, np.ones(1_497)])
    bp = Biplot(data).pca(dims=(3, 1))
    eigen, table = bp._state.fit.eigen, tables(bp)["eigenvalues"]
    assert isinstance(eigen, LazyEigen)
    assert "values" not in vars(eigen)
    expected = PCA(3, svd_solver="arpack").fit(data).explained_variance_ratio_
    assert_same(table["share"], expected[[0, 2]], 1e-6)
    assert table["cumulative"].isna().tolist() == [False, True]


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("container", [pd.DataFrame, sparse.csr_array])
def test_the_test_of_a_ca_is_that_of_scipy(container, is_large, monkeypatch):
    if is_large:
        monkeypatch.setattr(contingency, "MAX_SIMULATED_CELLS", 1)
    counts = np.random.default_rng(0).poisson(20, (6, 5))
    expected, total = stats.chi2_contingency(counts), counts.sum()
    row = tables(Biplot(container(counts)).ca(dims=(2, 3)))["independence"].iloc[0]
    assert row.tolist() == pytest.approx(
        [total, expected.statistic / total, expected.statistic, expected.dof, expected.pvalue]
    )


def test_a_ca_of_fractions_or_of_small_counts_says_so():
    with quietly():
        fractions = Biplot(HAIR_EYE / 7).ca()
        small = Biplot(np.random.default_rng(0).poisson(0.6, (12, 12))).ca()
    assert tables(fractions)["independence"]["p_value"].isna().all()
    assert "not whole counts" in summary_text(fractions)
    assert "The p-value is simulated" in summary_text(small)


@pytest.mark.parametrize("variant", ["principal", "classical"])
def test_masses_and_contributions_are_those_of_the_singular_vectors(variant):
    shares = COUNTS.to_numpy() / COUNTS.to_numpy().sum()
    expected = np.outer(shares.sum(axis=1), shares.sum(axis=0))
    left, _, right = np.linalg.svd((shares - expected) / np.sqrt(expected))
    bp = Biplot(COUNTS).ca(variant=variant)
    rows, columns = tables(bp)["row_contributions"], tables(bp)["column_contributions"]
    assert_same(rows, np.c_[shares.sum(axis=1), left[:, :2] ** 2])
    assert_same(columns, np.c_[shares.sum(axis=0), right[:2].T ** 2])
    assert_same(tables(bp.rotate(30))["row_contributions"].sum(), np.ones(3))
    lines = str(bp.summary(max_rows=3)).split("\nRows\n")[1].splitlines()
    largest = rows[["CA1", "CA2"]].sum(axis=1).nlargest(3).index.tolist()
    assert [line.split()[0] for line in lines[1:4]] == largest
    assert "45 more rows are not shown" in lines[4]


def test_the_degrees_of_freedom_of_wilks_test_give_its_p_value():
    table = tables(SCALED.cva(REGION).fit_measures())["wilks"]
    assert table["df1"].tolist() == [24, 14, 6]
    assert_same(table["p_value"], stats.f.sf(table["f"], table["df1"], table["df2"]))
    one_variable = Biplot(STATES[["Income"]]).cva(REGION, dims=1).fit_measures()
    assert tables(one_variable)["wilks"].loc["CV1", ["df1", "df2"]].tolist() == [3, 46]


def test_the_leave_one_out_matrix_is_that_of_scikit_learn():
    model = LinearDiscriminantAnalysis(priors=np.full(4, 0.25))
    classes = REGION.astype(str)
    predicted = cross_val_predict(model, STATES.iloc[:, :4], classes, cv=LeaveOneOut())
    bp = Biplot(STATES.iloc[:, :4]).cva(classes)
    for chain in (bp, bp.classify().rotate(20)):
        assert_same(tables(chain)["left_out_confusion"], confusion_matrix(classes, predicted))
        assert "Leave-one-out confusion matrix" in summary_text(chain)


@pytest.mark.parametrize(
    ("chain", "rule"),
    [
        (lambda: Biplot(NUMBERS, CLASSES).pca(weights=REPEATS).classify(), "leave_one_out"),
        (lambda: Biplot(NUMBERS, CLASSES).pca(weights=REPEATS / 7).classify(), "leave_one_out"),
        (lambda: Biplot(NUMBERS, CLASSES).cva(shrinkage=0.4).classify(), "leave_one_out"),
        (lambda: Biplot(WITH_MISSING, CLASSES, missing="impute").classify(), "leave_one_out"),
        (lambda: fit("pca").classify(model=KNeighborsClassifier()), "cross_validated"),
    ],
)
def test_the_left_out_matrix_gives_the_error_that_stands_beside_it(chain, rule):
    with quietly():
        bp = chain()
        matrix = tables(bp)["left_out_confusion"].to_numpy()
        assert_same(1 - matrix.trace() / matrix.sum(), bp.error_rates_[rule])
        assert_same(matrix.sum(axis=1), bp.confusion_.sum(axis=1))


def between_classes(data, classes):
    return data.groupby(classes).transform("mean").var() / data.var()


def test_the_share_between_classes_is_that_of_a_one_way_anova():
    expected = between_classes(NUMBERS, CLASSES)
    for bp in (fit("pca", scaled=True), Biplot(NUMBERS + 1e6).cva(CLASSES, shrinkage=0.5)):
        assert_same(tables(bp.rotate(10))["between_classes"].iloc[:, 0], expected, 1e-7)
    rows = np.arange(48).repeat(REPEATS)
    weighted = Biplot(NUMBERS, CLASSES).pca(weights=REPEATS)
    expected = between_classes(NUMBERS.iloc[rows], CLASSES.to_numpy()[rows])
    assert_same(tables(weighted)["between_classes"].iloc[:, 0], expected)
    imputed = Biplot(WITH_MISSING, CLASSES, missing="impute").cva()
    expected = between_classes(imputed.imputed_, CLASSES)
    assert_same(tables(imputed)["between_classes"].iloc[:, 0], expected)


def test_new_samples_with_their_classes_are_scored_as_by_scikit_learn():
    data = NUMBERS.join(CLASSES)
    train, test = data[::2], data[1::2]
    model = LinearDiscriminantAnalysis().fit(train[NUMBERS.columns], train["kind"])
    expected = confusion_matrix(test["kind"], model.predict(test[NUMBERS.columns]))
    bp = Biplot(train).cva("kind")
    as_groups = bp.interpolate(test[NUMBERS.columns], groups=test["kind"])
    for chain in (bp.interpolate(test), bp.interpolate(test).classify().rotate(9), as_groups):
        assert_same(tables(chain)["new_confusion"], expected)
        assert f"({24 - expected.trace()} of 24 misclassified)" in summary_text(chain)
    assert "new_confusion" not in tables(bp.interpolate(test[NUMBERS.columns]))


def test_new_samples_that_are_dropped_or_have_no_known_class_are_not_scored():
    new = NUMBERS.join(CLASSES)[::6].set_axis(["same"] * 8)
    new.iloc[0, 0], new.iloc[1, 5], new.iloc[2, 5] = np.nan, None, "unseen"
    with quietly():
        bp = Biplot(NUMBERS, CLASSES).cva().interpolate(new)
    expected = confusion_matrix(new["kind"][3:], bp.predict_class(new[3:]), labels=list("pqrs"))
    assert_same(tables(bp)["new_confusion"], expected)
    assert "This leaves out 2 new samples" in summary_text(bp)
