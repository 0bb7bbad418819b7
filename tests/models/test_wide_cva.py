"""CVA of more variables than rows."""

import tracemalloc

import numpy as np
import pytest
from sklearn.covariance import ledoit_wolf_shrinkage
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from biplotpy import Biplot, BiplotError
from biplotpy._families.classes import class_scatter, cva
from tests.cases import assert_same, quietly


def correlated(rows, columns, count=3, seed=0):
    """A few common factors and noise, in any units, with small shifts between the classes."""
    generator = np.random.default_rng(seed)
    classes = np.arange(rows) % count
    values = generator.normal(size=(rows, 5)) @ generator.normal(size=(5, columns)) * 0.7
    values += generator.normal(size=(rows, columns))
    values += generator.normal(size=(count, columns))[classes] * 3 / np.sqrt(columns)
    return values * generator.uniform(0.1, 9, columns), classes


@pytest.mark.parametrize("columns", [2, 8, 70])
def test_auto_is_the_ledoit_wolf_intensity(columns):
    data, classes = correlated(30, columns)
    deviations = data - np.array([data[classes == label].mean(axis=0) for label in classes])
    with quietly():
        bp = Biplot(data).cva(classes, shrinkage="auto")
        assert_same(bp.scores_, bp.cva(shrinkage=bp.shrinkage_).scores_)
    assert_same(bp.shrinkage_, ledoit_wolf_shrinkage(deviations / deviations.std(axis=0)))


@pytest.mark.parametrize("shrinkage", [0.02, "auto", 1])
@pytest.mark.parametrize(
    ("count", "settings"),
    [(4, {"weighting": "unweighted"}), (2, {}), (2, {"low_dim": "bhattacharyya"})],
)
def test_the_rows_give_what_the_square_matrix_does(count, settings, shrinkage, monkeypatch):
    data, classes = correlated(19, 40, count)

    def results():
        with quietly():
            bp = Biplot(data).cva(classes, shrinkage=shrinkage, dims=3, **settings)
            bp = bp.fit_measures().classify(priors="proportional").permutation_test(19)
        measures = [getattr(bp.measures_, name) for name in dir(bp.measures_) if name != "wilks"]
        tree = bp.hierarchy(2).hierarchy_.linkage
        tested = bp.permutation_.iloc[0]
        return [bp.scores_, bp.loadings_, bp.assigned_, bp.components(3), tree, tested, *measures]

    wide = results()
    monkeypatch.setattr(cva, "within_scatter", class_scatter._tall_scatter)
    for actual, expected in zip(wide, results(), strict=True):
        assert_same(actual, expected, 1e-7)


def test_held_out_error_is_no_worse_than_scikit_learns():
    gaps = []
    for seed in range(4):
        data, classes = correlated(660, 200, seed=seed)
        with quietly():
            ours = Biplot(data[:60]).cva(classes[:60], shrinkage="auto").predict_class(data[60:])
        model = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
        theirs = model.fit(data[:60], classes[:60]).predict(data[60:])
        gaps.append(np.mean(ours != classes[60:]) - np.mean(theirs != classes[60:]))
    assert max(gaps) < 0.02


def test_memory_is_a_few_times_the_input():
    data, classes = correlated(100, 10_000)
    tracemalloc.start()
    with quietly():
        Biplot(data).cva(classes, shrinkage="auto", dims=3).fit_measures().classify()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * data.nbytes


@pytest.mark.parametrize(
    ("rows", "columns", "remedy"), [(20, 19, "auto"), (20, 300, "auto"), (4, 9, 0.1)]
)
def test_the_refusal_names_a_shrinkage_that_works(rows, columns, remedy):
    data, classes = correlated(rows, columns)
    with pytest.raises(BiplotError, match=f'can use at most.*shrinkage="?{remedy}'):
        Biplot(data).cva(classes)
    with quietly():
        assert Biplot(data).cva(classes, shrinkage=remedy).predict_class(data).eq(classes).all()


def test_many_variables_of_low_rank_need_no_shrinkage():
    data, classes = correlated(20, 4)
    many = data @ np.random.default_rng(0).normal(size=(4, 30))
    with quietly():
        few, wide = (Biplot(table).cva(classes).fit_measures() for table in (data, many))
    assert_same(wide.predict_proba(many), few.predict_proba(data), 1e-7)
    assert_same(wide.measures_.wilks, few.measures_.wilks, 1e-7)
