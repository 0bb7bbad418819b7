"""Missing values are imputed accurately, alike for fitted and new rows, and always reported."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from tests.cases import (
    CLASSES,
    COUNTS,
    LEVELS,
    MIXED,
    NUMBERS,
    OF_COUNTS,
    ORDINATIONS,
    PLACING,
    WITH_AXES,
    assert_same,
    fit,
    quietly,
)
from tests.render.measuring import drawn
from tests.render.reading import caption


def hidden(data, seed=0, share=0.1):
    return data.mask(np.random.default_rng(seed).random(data.shape) < share)


def with_missing(data):
    """One missing value in each of the first ten rows."""
    return data.mask(np.arange(len(data))[:, None] // 2 == np.arange(data.shape[1]).clip(max=4))


INCOMPLETE = with_missing(NUMBERS)
IMPUTED = Biplot(INCOMPLETE, missing="impute")


@pytest.mark.slow
def test_the_error_is_near_that_of_iterative_imputer():
    ratios = []
    for name in ("state_x77", "iris", "rock", "mtcars", "airquality"):
        data = getattr(datasets, name)().select_dtypes("number").dropna().astype(float)
        for seed in range(3):
            gappy = hidden(data, seed).dropna(how="all")
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                ours = Biplot(gappy, missing="impute").imputed_
                theirs = IterativeImputer(random_state=0).fit_transform(gappy)
            truth = data.loc[gappy.index]
            errors = [np.linalg.norm((truth - fill) / data.std()) for fill in (ours, theirs)]
            ratios.append(errors[0] / errors[1])
    assert np.mean(ratios) <= 1.05


@pytest.mark.parametrize("shape", [(60, 8), (20, 50)])
def test_a_table_of_low_rank_is_recovered(shape):
    generator = np.random.default_rng(1)
    data = pd.DataFrame(generator.normal(size=(shape[0], 2)) @ generator.normal(size=(2, shape[1])))
    assert_same(Biplot(hidden(data), missing="impute").imputed_, data, 1e-3)


def test_the_filled_table_is_a_fixed_point_of_the_shrunken_svd():
    bp = IMPUTED.pca()
    filled, rank = bp.imputed_, bp._state.fit.table.preparation.model.basis.shape[1]
    (n, p), standard = filled.shape, (filled - filled.mean()) / filled.std()
    left, d, right = np.linalg.svd(standard, full_matrices=False)
    noise = min((d[rank:] ** 2).sum() * n / (n - 1 - rank) / (p - rank), d[rank] ** 2)
    fitted = left[:, :rank] * (d - noise / d)[:rank] @ right[:rank]
    assert rank > 0
    assert_same(fitted[INCOMPLETE.isna()], standard.to_numpy()[INCOMPLETE.isna()], 2e-3)
    pd.testing.assert_frame_equal(filled.mask(INCOMPLETE.isna()), INCOMPLETE, check_exact=True)


def test_neither_classes_nor_units_nor_order_matter():
    expected = IMPUTED.imputed_
    numbered = INCOMPLETE.assign(kind=CLASSES.factorize()[0])
    assert_same(Biplot(numbered, missing="impute").cva("kind").imputed_, expected)
    units = [1e-9, 1, 1e9, 3, 1]
    assert_same(Biplot(INCOMPLETE * units, missing="impute").imputed_ / units, expected)
    assert_same(
        Biplot(INCOMPLETE.iloc[::-1, ::-1], missing="impute").imputed_.iloc[::-1, ::-1], expected
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [name for name in ORDINATIONS if name not in (*OF_COUNTS, "three_way")]
)
def test_it_is_the_fit_of_the_completed_table(name):
    data = with_missing(ORDINATIONS[name][0])
    with quietly():
        bp = fit(name, data, missing="impute")
        completed = data.assign(**bp.imputed_) if name in WITH_AXES else data
        by_hand = fit(name, completed.fillna("zz"))
    assert len(bp.scores_) == len(data)
    assert_same(bp.scores_, by_hand.scores_, 1e-6)
    if name in PLACING:
        placed = pickle.loads(pickle.dumps(bp)).transform(data[:12])
        assert_same(placed, by_hand.transform(completed[:12].fillna("zz")), 1e-6)


def test_a_way_of_a_table_has_a_level_for_its_gaps():
    data = with_missing(LEVELS)
    bp = Biplot(data, missing="impute").three_way()
    assert_same(bp.eigenvalues_, Biplot(data.fillna("zz")).three_way().eigenvalues_)
    assert "Missing values of u, v, w form a separate level" in str(bp.summary())


@pytest.mark.filterwarnings("ignore:'fixed' has the same value in every row")
@pytest.mark.parametrize("kind", ["log", "log1p", "sqrt", "clr", "hellinger", "relative"])
def test_it_works_with_a_transformation(kind):
    data = with_missing(COUNTS).assign(fixed=3)
    with quietly():
        bp = Biplot(data, transformation=kind, missing="impute").pca()
    filled = bp.imputed_
    assert_same(filled.where(data.notna(), 0)[list(COUNTS)], data[list(COUNTS)].fillna(0), 0)
    assert_same(bp.scores_, Biplot(filled, transformation=kind).pca().scores_)
    assert_same(bp.transform(data[:12]), bp.scores_[:12])


def test_logarithms_are_imputed_as_such():
    imputed = Biplot(np.exp(INCOMPLETE), transformation="log", missing="impute").imputed_
    assert_same(np.log(imputed), IMPUTED.imputed_)


def test_an_amount_is_not_imputed_below_zero():
    x = np.arange(20.0)
    data = pd.DataFrame({"a": np.append(-30, x), "b": np.append(np.nan, x + x % 2)})
    assert Biplot(data, missing="impute").imputed_.iloc[0, 1] == 0


def test_new_rows_with_gaps_are_placed_in_a_fit_without_any():
    data = datasets.iris().iloc[:, :4]
    bp = Biplot(data, missing="impute").pca()
    assert_same(bp.scores_, Biplot(data).pca().scores_)
    missed = bp.transform(data.assign(**{"Petal.Length": np.nan})) - bp.scores_
    assert missed["PC1"].std() < 0.2 * bp.scores_["PC1"].std()
    with pytest.warns(BiplotWarning, match="Dropped the new rows"):
        assert len(bp.transform(data[:2].mul([1, np.nan], axis=0))) == 1


def test_a_new_gap_that_has_no_level_takes_the_commonest():
    data = LEVELS[:40]
    bp = Biplot(data, missing="impute").mca()
    with pytest.warns(BiplotWarning, match="commonest level"):
        placed = bp.transform(data[:2].assign(u=None))
    assert_same(placed, bp.transform(data[:2].assign(u=data["u"].mode()[0])))


def test_rows_without_a_value_or_a_class_are_still_dropped():
    data = INCOMPLETE.assign(kind=CLASSES)
    data.iloc[20, :5], data.iloc[21, 5] = np.nan, None
    with pytest.warns(BiplotWarning, match="Dropped 2 of 48 rows") as caught:
        bp = Biplot(data, "kind", missing="impute").cva()
    assert "impute" not in str(caught[0].message)
    assert bp.imputed_.index.equals(data.index.delete([20, 21]))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (np.s_[2:, 0], "half of the values of a"),
        (np.s_[0, 1:], "in 1 row, .*r00"),
        (np.s_[np.arange(96) % 48, np.arange(96) % 5], "40% of the numbers"),
    ],
)
def test_too_much_imputation_says_so(cells, message):
    values = NUMBERS.to_numpy(copy=True)
    values[cells] = np.nan
    with pytest.warns(BiplotWarning, match=message) as caught:
        bp = Biplot(pd.DataFrame(values, NUMBERS.index, NUMBERS.columns), missing="impute").pca()
    assert np.isfinite(bp.scores_).all(axis=None)
    assert str(caught[0].message) in " ".join(str(bp.summary()).split())


def test_the_option_is_named_when_it_would_save_over_a_tenth():
    def warning(data, classes=None):
        with pytest.warns(BiplotWarning, match="Dropped") as caught:
            Biplot(data, classes).pca()
        return str(caught[0].message)

    assert 'missing="impute"' in warning(INCOMPLETE)
    assert len(IMPUTED.pca().scores_) == len(INCOMPLETE)
    assert "impute" not in warning(INCOMPLETE[7:])
    assert "impute" not in warning(NUMBERS, CLASSES.mask(INCOMPLETE.isna().any(axis=1)))


def test_a_gap_has_no_place_in_an_order():
    data = MIXED.assign(u=MIXED["u"].mask(INCOMPLETE["a"].isna()))
    bp = Biplot(data, missing="impute")
    ordered = data.astype({"u": pd.CategoricalDtype(["lo", "mid", "up"], ordered=True)})
    with pytest.raises(BiplotError, match="from ordinal="):
        Biplot(ordered, missing="impute").catpca(ordinal=["u"])
    with pytest.warns(BiplotWarning, match="treated as nominal"):
        assert_same(Biplot(ordered, missing="impute").catpca().scores_, bp.catpca().scores_)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Biplot(INCOMPLETE, missing="mean"), "unknown"),
        (lambda: Biplot(NUMBERS).pca().imputed_, 'missing="impute"'),
        (lambda: fit("mca", missing="impute").imputed_, "needs numeric variables"),
        (lambda: fit("ca", missing="impute"), "fillna"),
        (lambda: Biplot(with_missing(COUNTS // 8), missing="impute").pco("jaccard"), "fillna"),
    ],
)
def test_what_has_no_meaning_is_refused(call, message):
    with pytest.raises(BiplotError, match=message):
        call()


def test_imputed_samples_are_hollow_and_counted():
    bp = IMPUTED.pca().interpolate(INCOMPLETE[9:11])
    caption_text = caption(drawn(bp.plot())[1])
    assert "10 values imputed in 10 samples (hollow)" in caption_text
    assert "1 new sample with imputed values" in caption_text
    assert "imputed: 10 values (4.2%) in 10 samples" in str(bp.summary())
    hollow = []
    for trace in bp.interactive().data:
        if trace.hovertext:
            symbols = np.broadcast_to(trace.marker.symbol, len(trace.x))
            hollow += [text[3:6] for text, mark in zip(trace.hovertext, symbols) if "open" in mark]
    assert sorted(hollow) == [*INCOMPLETE.index[:10], "r09"]


def test_the_hint_says_that_a_gap_among_levels_becomes_a_level():
    answers = pd.DataFrame(np.random.default_rng(0).choice(list("xyz"), (40, 3)))
    with pytest.warns(BiplotWarning, match="become a separate level"):
        Biplot(answers.mask(answers.index.to_series() < 10, axis=0).fillna({0: "x"})).mca()
