"""Input with one value per row must be matched to the right rows, or give a warning."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import CLASSES, LEVELS, MAP, NUMBERS, POSTERIOR, assert_same, quietly

ORDER = np.random.default_rng(0).permutation(48)
DATA, KINDS = NUMBERS.reset_index(drop=True), CLASSES.reset_index(drop=True)


def marks(bp):
    frame = bp.plot().layers[0].geom.params["scene"].marks
    return frame.drop(columns=["x", "y"]).astype(str).fillna("nan").to_numpy()


def weighted(data, values):
    levels = LEVELS.set_axis(DATA.index).iloc[data["a"].map(dict(zip(DATA["a"], range(48))))]
    return Biplot(levels.set_axis(data.index)).mca(values).scores_


# For each argument with one value a row: its values, and a result that depends on their order.
PER_ROW = {
    "classes": (KINDS, lambda data, values: Biplot(data).cva(values).mean_scores_),
    "groups": (KINDS, lambda data, values: Biplot(data, groups=values).pca().mean_scores_),
    "weights": (pd.Series(np.arange(1.0, 49)), weighted),
    "scores": (
        MAP.add_prefix("z").reset_index(drop=True),
        lambda data, values: Biplot(data).regress(values).loadings_,
    ),
    "posterior": (
        POSTERIOR.reset_index(drop=True),
        lambda data, values: Biplot(data).classification(values).loadings_,
    ),
    "new_variables": (
        DATA["a"].rename("copy"),
        lambda data, values: Biplot(data).pca().interpolate(new_variables=values).loadings_,
    ),
    "mask": (
        KINDS == "p",
        lambda data, values: Biplot(data).pca().prediction(values).predictions_,
    ),
}
each_argument = pytest.mark.parametrize(("values", "result"), PER_ROW.values(), ids=PER_ROW)


@each_argument
@pytest.mark.parametrize("renumbered", ["data", "values"])
def test_a_default_index_against_a_shuffled_one_warns_and_both_remedies_work(
    values, result, renumbered
):
    data, shuffled = DATA.iloc[ORDER], values.iloc[ORDER]
    right = result(data, shuffled)
    if renumbered == "data":
        lost, kept = (data.reset_index(drop=True), shuffled), (DATA, shuffled)
    else:
        lost, kept = (data, shuffled.reset_index(drop=True)), (data, values)
    for pair in (lost, kept):
        with pytest.warns(BiplotWarning, match=r"by label.*reindex\(data.index\).*to_numpy"):
            by_label = result(*pair)
    assert_same(result(lost[0], lost[1].to_numpy()), right)
    assert_same(result(kept[0], kept[1].reindex(kept[0].index)), by_label)
    assert_same(by_label, result(kept[0], values.iloc[kept[0].index].to_numpy()))


@each_argument
@pytest.mark.parametrize("renumbered", ["data", "values"])
def test_shuffled_numbers_that_mostly_match_a_default_index_warn(values, result, renumbered):
    data, shuffled = DATA.iloc[ORDER], values.iloc[ORDER]
    right = result(data, shuffled)
    labels = {"data": np.arange(48), "values": np.arange(48)}
    labels["values" if renumbered == "data" else "data"] = ORDER + 1
    data, shuffled = data.set_axis(labels["data"]), shuffled.set_axis(labels["values"])
    with pytest.warns(BiplotWarning, match="by position.*different order.*to_numpy"):
        assert_same(result(data, shuffled), right)
    assert_same(result(data, shuffled.to_numpy()), right)
    assert_same(result(data, shuffled.set_axis(data.index)), right)


@pytest.mark.parametrize("labels", [np.arange(1, 49), ORDER + 1_000], ids=["sorted", "codes"])
def test_numbers_that_suggest_no_other_order_are_matched_by_position(labels):
    assert_same(Biplot(DATA.set_axis(labels)).cva(KINDS).scores_, Biplot(DATA).cva(KINDS).scores_)


@each_argument
def test_renumbered_data_with_longer_values_warn_but_filtered_data_do_not(values, result):
    right = result(DATA[8:], values[8:].to_numpy())
    assert_same(result(DATA[8:], values), right)
    with pytest.warns(BiplotWarning, match="48 rows, and the data have 40.*renumbered"):
        result(DATA[8:].reset_index(drop=True), values)
    assert_same(result(DATA[8:].reset_index(drop=True), values[8:]), right)


@pytest.mark.parametrize("library", ["numpy", "polars"])
def test_data_without_labels_need_equal_lengths(library):
    values = DATA[8:].to_numpy()
    data = values if library == "numpy" else pytest.importorskip(library).DataFrame(values)
    with pytest.raises(BiplotError, match="48 rows, but the data have 40.*no labels"):
        Biplot(data).cva(KINDS)
    assert_same(Biplot(data).cva(KINDS[8:]).scores_, Biplot(DATA[8:]).cva(KINDS).scores_)


def test_the_rules_hold_after_empty_rows_were_dropped():
    rows = [*ORDER[:5], 99, *ORDER[5:]]
    data, kinds = DATA.reindex(rows).reset_index(drop=True), KINDS.reindex(rows)
    right = Biplot(DATA).cva(KINDS).mean_scores_
    for given in (kinds.to_numpy(), kinds.dropna().to_numpy(), kinds.dropna()):
        for container in (data, data.to_numpy()):
            with quietly():
                assert_same(Biplot(container).cva(given).mean_scores_, right)
    with pytest.warns(BiplotWarning) as caught:
        bp = Biplot(data).cva(kinds.set_axis(data.index)[::-1])
    assert "aligned by label" in str(caught[-1].message)
    assert_same(bp.mean_scores_, right)


def test_repeated_labels_against_a_default_index_warn():
    stacked = DATA.set_axis(np.arange(48) % 24)
    with pytest.warns(BiplotWarning, match="aligned by label"):
        Biplot(stacked, KINDS)


@pytest.mark.parametrize("write", [str, "{:04}".format, " {} ".format, "{}.0".format, float])
@pytest.mark.parametrize("side", ["data", "values"])
def test_ids_that_are_text_on_one_side(write, side):
    data, kinds = DATA.set_axis(DATA.index + 101), KINDS.set_axis(KINDS.index + 101).iloc[ORDER]
    data, kinds = (data.rename(write), kinds) if side == "data" else (data, kinds.rename(write))
    assert_same(Biplot(data).cva(kinds).scores_, Biplot(DATA).cva(KINDS).scores_)


def test_padded_codes_are_not_taken_for_other_text():
    with pytest.raises(BiplotError, match="lacks '0'"):
        Biplot(DATA.rename(str), KINDS.rename("{:03}".format))


def test_xarray_labels_count_on_either_side():
    xarray = pytest.importorskip("xarray")
    right, shuffled = Biplot(NUMBERS).cva(CLASSES).scores_, CLASSES.iloc[ORDER]
    assert_same(Biplot(xarray.DataArray(NUMBERS)).cva(shuffled).scores_, right)
    assert_same(Biplot(NUMBERS).cva(xarray.DataArray(shuffled)).scores_, right)


@pytest.mark.parametrize("classes", [CLASSES, CLASSES.to_numpy()], ids=["labelled", "bare"])
def test_samples_in_columns(classes):
    right = Biplot(NUMBERS).cva(CLASSES).scores_
    with pytest.raises(BiplotError, match=r"samples are in the columns, pass data\.T"):
        Biplot(NUMBERS.T, classes)
    listing = NUMBERS.T.rename_axis("gene").reset_index()
    with pytest.raises(BiplotError, match=r"pass data\.set_index\('gene'\)\.T"):
        Biplot(listing, classes)
    assert_same(Biplot(listing.set_index("gene").T).cva(classes).scores_, right)


def test_a_square_table_whose_columns_are_the_samples():
    square = pd.DataFrame(NUMBERS[:5].to_numpy().T, columns=NUMBERS.index[:5])
    with pytest.warns(BiplotWarning, match="labelled like the data's columns"):
        Biplot(square, groups=CLASSES[:5][::-1])


def test_a_matrix_labelled_by_its_header_alone():
    matrix = pd.DataFrame(squareform(pdist(NUMBERS.iloc[ORDER])), columns=NUMBERS.index[ORDER])
    assert_same(Biplot(NUMBERS).pco(dissimilarity=matrix).scores_, Biplot(NUMBERS).pco().scores_)


def test_new_distances_in_an_array_follow_the_order_of_shuffled_rows():
    data = DATA.iloc[ORDER]
    bp, distances = Biplot(data).pco(dissimilarity=pdist(data)), cdist(data[:3], data)
    assert_same(bp.transform(distances), bp.scores_[:3])
    assert_same(bp.interpolate(distances).new_scores_, bp.scores_[:3])
    with pytest.warns(BiplotWarning, match="matched by name.*to_numpy"):
        assert_same(bp.transform(pd.DataFrame(cdist(data[:3], DATA))), bp.scores_[:3])


def test_new_rows_whose_numbered_columns_became_text():
    years = NUMBERS.set_axis(range(2001, 2006), axis=1)
    bp = Biplot(years).pca()
    assert_same(bp.transform(years.rename(columns=str).iloc[:, ::-1]), bp.scores_)


PALETTE = {"p": "red", "q": "blue", "r": "green", "s": "black"}


def test_a_palette_may_have_keys_to_spare():
    bp = Biplot(NUMBERS[:24], groups=CLASSES).pca()
    assert (marks(bp.samples(color=PALETTE)) == marks(bp.samples(color=["red", "blue"]))).all()
    with pytest.warns(BiplotWarning, match="values for 's'.*none for 'q'"):
        bp.samples(color={"p": "red", "s": "black"})
    for wrong, key in (({"p": "red", "Q": "blue"}, "Q"), ({"r": "red"}, "r")):
        with pytest.raises(BiplotError, match=f"names '{key}', which is not one"):
            bp.samples(color=wrong)


def test_a_palette_whose_numbers_became_text():
    bp = Biplot(NUMBERS, groups=np.arange(48) % 2 + 1).pca()
    styled = bp.samples(color={"2": "blue", "1": "red"})
    assert (marks(styled) == marks(bp.samples(color=["red", "blue"]))).all()
