"""Each row of docs/input.md, across the methods that it touches."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import (
    CLASSES,
    CONSTRAINED,
    COUNTS,
    HAIR_EYE,
    LEVELS,
    MIXED,
    NUMBERS,
    OF_COUNTS,
    ORDINATIONS,
    PLACING,
    SECOND,
    WITH_AXES,
    WITH_NUMBERS,
    assert_same,
    fit,
    summary_text,
)

every = pytest.mark.parametrize("name", ORDINATIONS)
with_numbers = pytest.mark.parametrize("name", WITH_NUMBERS)
with_axes = pytest.mark.parametrize("name", WITH_AXES)
NUMERIC_ONLY = ["pca", "cva", "regress", "classification"]


def data_for(name):
    return ORDINATIONS[name][0].copy()


@every
@pytest.mark.parametrize("gap", ["value", "class"])
def test_incomplete_rows_are_dropped_from_every_input_alike(name, gap):
    data, classes = data_for(name), CLASSES.copy()
    # A trial refuses a missing value instead.
    if (gap == "value" and name not in ("gge", "ammi")) or name == "three_way":
        data.isetitem(1, data.iloc[:, 1].mask(data.index == "r07"))
    else:
        classes["r07"] = None
    with pytest.warns(BiplotWarning, match="Dropped 1 of 48 rows.*'r07'"):
        bp = fit(name, data, classes)
    assert_same(bp.scores_, fit(name, data_for(name).drop("r07")).scores_)
    assert "Dropped 1 row: r07" in repr(bp)
    assert re.search("Dropped 1 of 48 rows[^.]*'r07'", summary_text(bp))


@pytest.mark.parametrize("name", NUMERIC_ONLY)
def test_text_dates_and_identifiers_are_left_out_and_their_gaps_do_not_count(name):
    data = NUMBERS.assign(
        note=["x", None] * 24, day=pd.date_range("2020-01-01", periods=48), patient_id=range(48)
    )
    with pytest.warns(BiplotWarning, match="'patient_id'.*identifier"):
        bp = fit(name, data)
    assert_same(bp.scores_, fit(name).scores_)
    assert "note (text), day (dates), patient_id (identifier)" in repr(bp)
    assert "note (text), day (dates)" in summary_text(bp)
    assert "Left out 'patient_id', which looks like an identifier" in summary_text(bp)


@pytest.mark.parametrize("name", ["aod", "pco", "catpca"])
def test_mixed_methods_leave_out_names_and_dates(name):
    days = pd.date_range("2020-01-01", periods=4).strftime("%Y-%m-%d").repeat(12)
    bp = fit(name, MIXED.assign(who=NUMBERS.index, day=days))
    assert_same(bp.scores_, fit(name).scores_)
    assert "who (identifier), day (dates)" in repr(bp)


@every
def test_empty_rows_and_columns_go_first(name):
    data = data_for(name).reindex(["top", *NUMBERS.index, "end"]).assign(blank=np.nan)
    with pytest.warns(BiplotWarning, match="empty") as caught:
        bp = fit(name, data)
    assert len(caught) == 2
    assert_same(bp.scores_, fit(name).scores_)


def test_all_zero_rows_and_columns_of_counts_are_dropped():
    with pytest.warns(BiplotWarning, match="all-zero"):
        bp = Biplot(COUNTS.reindex([*COUNTS.index, "none"], fill_value=0).assign(z=0)).ca()
    assert_same(bp.scores_, Biplot(COUNTS).ca().scores_)


@every
def test_a_shuffled_series_is_aligned_by_label(name):
    if name != "three_way":
        shuffled = fit(name, classes=CLASSES.sample(frac=1, random_state=0))
        assert_same(shuffled.mean_scores_, fit(name).mean_scores_)
    if name in ("mca", "homogeneity", "three_way"):
        weights = pd.Series(np.arange(1.0, 49), LEVELS.index)
        actual, expected = (
            getattr(Biplot(LEVELS), name)(w) for w in (weights[::-1], list(weights))
        )
        assert_same(actual.scores_, expected.scores_)


def test_alignment_by_position_and_its_refusal():
    expected = fit("cva").scores_
    assert_same(Biplot(NUMBERS).cva(CLASSES.reset_index(drop=True)).scores_, expected)
    assert_same(Biplot(NUMBERS.reset_index(drop=True)).cva(CLASSES).scores_, expected)
    for call in (
        lambda s: Biplot(NUMBERS, s),
        lambda s: Biplot(NUMBERS, groups=s),
        lambda s: Biplot(NUMBERS).samples(label=s),
    ):
        with pytest.raises(BiplotError, match="index lacks 'r00'"):
            call(CLASSES.rename(index=str.upper))
        with pytest.raises(BiplotError, match="40 rows"):
            call(CLASSES.to_numpy()[:40])


@with_numbers
@pytest.mark.parametrize("dtype", ["Float64", "double[pyarrow]", object, "float32"])
def test_any_kind_of_number(name, dtype):
    if dtype == "double[pyarrow]":
        pytest.importorskip("pyarrow")
    data = data_for(name)
    converted = data.astype(dict.fromkeys("abcde", dtype))
    exact = converted.astype(dict.fromkeys("abcde", float))
    assert_same(fit(name, converted).scores_, fit(name, exact).scores_, 1e-13)


@with_numbers
@pytest.mark.parametrize(
    "write",
    [" {} ".format, lambda v: str(v).replace(".", ","), "{}%".format, "€ {}".format],
    ids=["spaces", "comma", "percent", "currency"],
)
def test_numbers_as_text(name, write):
    data = data_for(name)
    data["b"] = data["b"].round(2)
    with pytest.warns(BiplotWarning, match="text in column 'b'"):
        bp = fit(name, data.assign(b=data["b"].map(write)))
    assert_same(bp.scores_, fit(name, data).scores_)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1 234", "2\u00a0345,5", "7"], [1234, 2345.5, 7]),
        (["1,234.5", "2,345", "7"], [1234.5, 2345, 7]),
        (["1.234,5", "2.345", "0,125"], [1234.5, 2345, 0.125]),
        (["−3", "(4.5)", "1e3"], [-3, -4.5, 1000]),
        ([1.234, "3,5", 7], [1.234, 3.5, 7]),
        (["n/a", "-", "3.5", " ", "#DIV/0!", "1", "2"], [3.5, 1, 2]),
    ],
)
def test_spellings_of_numbers(cells, values):
    with pytest.warns(BiplotWarning):
        bp = Biplot(pd.DataFrame({"x": cells})).pca(dims=1)
    assert_same(bp.predict()["x"], values)


@with_numbers
@pytest.mark.parametrize(
    ("cell", "message"),
    [("oops", "among numbers"), ("1,234", "decimals or thousands"), ("5%", "among percentages")],
)
def test_text_with_no_one_reading(name, cell, message):
    data = data_for(name).assign(b=[str(number) for number in range(48)])
    data.loc["r05", "b"] = cell
    with pytest.raises(BiplotError, match=rf"Column 'b'.*row 'r0\d'.*{message}"):
        fit(name, data)


def test_a_categorical_is_never_converted():
    data = NUMBERS.assign(grade=pd.Categorical(["1", "2", "3"] * 16))
    assert "grade (categorical)" in repr(Biplot(data).pca())
    assert list(Biplot(data).pco().category_scores_.loc["grade"].index) == ["1", "2", "3"]


@pytest.mark.parametrize("name", ["cva", "aod"])
def test_class_labels_with_spaces_or_differing_in_case(name):
    with pytest.warns(BiplotWarning, match="leading or trailing spaces"):
        bp = fit(name, classes=CLASSES.mask(CLASSES.index == "r00", "p "))
    assert_same(bp.scores_, fit(name).scores_)
    with pytest.warns(BiplotWarning, match="'P', 'p'.*only in case"):
        assert len(fit(name, classes=CLASSES.mask(CLASSES.index == "r00", "P")).mean_scores_) == 5


@with_numbers
def test_infinite_values(name):
    data = data_for(name).astype({"c": float})
    data.loc["r03", "c"] = -np.inf
    with pytest.raises(BiplotError, match="'c' has an infinite value in row 'r03'"):
        fit(name, data)


@every
def test_repeated_column_names_and_too_few_rows(name):
    data = data_for(name)
    with pytest.raises(BiplotError, match="more than one column called"):
        fit(name, data.iloc[:, [0, 0, 1]])
    with pytest.raises(BiplotError, match="Too few rows"):
        fit(name, data[:1])


@pytest.mark.parametrize("name", ["cva", "aod"])
def test_one_class(name):
    with pytest.raises(BiplotError, match="every row is in 'p'"):
        fit(name, classes=["p"] * 48)


@pytest.mark.parametrize(
    "name", [name for name in ORDINATIONS if name not in (*OF_COUNTS, "three_way", "ammi")]
)
def test_a_column_that_is_constant_once_rows_are_dropped(name):
    data = data_for(name).assign(
        flat=[5.0] + [0.3, 0.1 + 0.2] * 23 + [0.3] if name in WITH_NUMBERS else ["y"] + ["x"] * 47
    )
    with pytest.warns(BiplotWarning) as caught:
        bp = fit(name, data, CLASSES.mask(CLASSES.index == "r00"), scaled=True)
    assert any("constant column: 'flat'" in str(warning.message) for warning in caught)
    assert_same(bp.scores_, fit(name, data_for(name)[1:], scaled=True).scores_)


@with_axes
def test_shares_that_sum_to_100(name):
    parts = 100 * NUMBERS.div(NUMBERS.sum(axis=1), axis=0)
    bp = fit(name, parts).fit_measures()
    assert np.isfinite(bp.measures_.axis_predictivity).all()
    if name != "splines":
        assert_same(bp.predict()[list(parts)].sum(axis=1), np.full(48, 100))
    if name == "cva":
        assert_same(bp.scores_, fit(name, parts.iloc[:, :4]).scores_)


def test_more_variables_than_cva_can_carry_or_no_spread_within_classes():
    wide = np.random.default_rng(0).normal(size=(48, 60))
    with pytest.raises(BiplotError, match=r"can use at most 44.*shrinkage.*aod"):
        Biplot(wide).cva(CLASSES)
    assert Biplot(wide).pca().scores_.shape == Biplot(wide).aod(CLASSES).scores_.shape
    with pytest.raises(BiplotError, match=r"no spread within the classes in 'code'.*aod"):
        fit("cva", NUMBERS.assign(code=CLASSES.map(ord)))
    with pytest.raises(BiplotError, match="combination.*shrinkage"):
        fit("cva", NUMBERS.assign(code=CLASSES.map(ord) + NUMBERS["a"]))


@with_axes
@pytest.mark.parametrize(
    ("unit", "offset", "tolerance"), [(1e-12, 0, 1e-8), (1e12, 0, 1e-8), (1, 1e9, 1e-5)]
)
def test_units_and_offsets_give_the_same_picture(name, unit, offset, tolerance):
    numbers = data_for(name)[list("abcde")]
    plain, moved = (fit(name, data).alpha_bags() for data in (numbers, numbers * unit + offset))
    size = moved.scores_.abs().max(axis=None) / plain.scores_.abs().max(axis=None)
    assert_same(moved.scores_ / size, plain.scores_, tolerance)
    assert_same(moved.bag_table_["area"] / size**2, plain.bag_table_["area"], 10 * tolerance)
    names = list(numbers)
    assert_same((moved.predict()[names] - offset) / unit, plain.predict()[names], tolerance)
    assert set(moved.markers_["variable"]) - set(SECOND) == set(names)


@pytest.mark.parametrize("name", ["pca", "cva", "aod", "pco"])
@pytest.mark.parametrize("outline", ["alpha_bags", "ellipses", "density"])
def test_tiny_classes_keep_their_points_mean_and_colour(name, outline):
    classes = CLASSES.copy()
    classes.iloc[:3] = ["a", "b", "b"]
    with pytest.warns(BiplotWarning, match="for 'a', 'b': there are too few"):
        bp = getattr(fit(name, classes=classes).means(), outline)()
    scene = bp.plot().layers[0].geom.params["scene"]
    assert scene.marks["role"].value_counts()[["sample", "mean"]].tolist() == [48, 6]
    outlined = scene.shapes[scene.shapes["group"] >= 0]["group"].unique()
    assert [scene.group_names[code] for code in outlined] == list("pqrs")


def test_fewer_dimensions_than_asked():
    for make in (
        lambda: Biplot(NUMBERS).aod(CLASSES == "p"),
        lambda: Biplot(HAIR_EYE[:2]).ca(lambda_scaling=True),
        lambda: Biplot(NUMBERS[["a"]]).pca(),
        lambda: Biplot(NUMBERS[["a"]]).cva(CLASSES),
    ):
        with pytest.warns(BiplotWarning, match="has 1 instead of 2"):
            bp = make()
        assert bp.scores_.shape[1] == 1
        assert bp.plot().draw().axes


@pytest.mark.parametrize("name", PLACING)
def test_new_data_are_matched_by_name(name):
    bp, data = fit(name), data_for(name)[:4]
    assert_same(bp.transform(data.iloc[:, ::-1].assign(spare="x")), bp.transform(data))
    assert_same(bp.transform(data.iloc[0]), bp.transform(data)[:1])
    with pytest.raises(BiplotError, match=f"lack the columns '{data.columns[1]}'"):
        bp.transform(data.drop(columns=data.columns[1]))


@pytest.mark.parametrize("name", [name for name in PLACING if "u" in ORDINATIONS[name][0]])
def test_an_unseen_level(name):
    bp, data = fit(name), data_for(name)[:1]
    if name == "nmds":  # Its map is not linear, so an unseen level has no exact place.
        with pytest.warns(BiplotWarning, match="'new' in column 'u'.*mismatch"):
            assert np.isfinite(bp.transform(data.assign(u="new"))).all(axis=None)
        return
    if name not in ("aod", "pco", "dbrda"):
        with pytest.raises(BiplotError, match="'new' in column 'u'"):
            bp.transform(data.assign(u="new"))
        return
    with pytest.warns(BiplotWarning, match="'new' in column 'u'.*mismatch"):
        unseen = bp.transform(data.assign(u="new"))
    # Equally far from every level is, in the plane, at the mean of the levels.
    assert_same(
        unseen.iloc[0],
        pd.concat(bp.transform(data.assign(u=u)) for u in ("lo", "mid", "up")).mean(),
    )


@every
@pytest.mark.parametrize("library", ["polars", "pyarrow", "numpy"])
def test_every_kind_of_frame_gives_the_same_numbers(name, library):
    module, data = pytest.importorskip(library), data_for(name).reset_index(drop=True)
    convert = {"polars": "DataFrame", "pyarrow": "table"}.get(library)
    given = getattr(module, convert)(data.to_dict("list")) if convert else data.to_numpy()
    column = getattr(module, "Series" if library == "polars" else "array")(CLASSES.tolist())
    assert_same(fit(name, given, column).scores_, fit(name).scores_)


@pytest.mark.slow
@every
@pytest.mark.parametrize(
    "names",
    [
        list(range(10, 17)),
        [("k", n) for n in range(7)],
        ["x", "y", "group", "variable", "level", "count", "PC1"],
    ],
    ids=["integers", "tuples", "reserved"],
)
def test_odd_column_names_and_a_repeated_index(name, names):
    data = data_for(name)
    data.columns = pd.Index(names[: data.shape[1]])
    if name not in ("regress", "classification", "pls", *CONSTRAINED):
        data.index = ["same"] * 48
    bp = fit(name, data, CLASSES.to_numpy()).fit_measures()
    assert_same(bp.scores_, fit(name).scores_)
    assert [column for column in bp.predict() if column not in SECOND] == list(data)
    assert str(bp.summary())
    assert len(bp.plot().data) >= len(bp.scores_)
    if name in PLACING and name != "three_way":
        assert_same(bp.transform(data), bp.scores_)


@pytest.mark.parametrize("name", ["cva", "aod"])
@pytest.mark.parametrize(
    "labels",
    [
        [False, True, True, False],
        [30, 10, 20, 0],
        ["NA", "nan", "None", "x"],
        [1.5, 1, "1", (1, 2)],
    ],
)
def test_odd_classes(name, labels):
    classes = [labels["pqrs".index(kind)] for kind in CLASSES]
    bp = fit(name, classes=classes, dims=1).classify().alpha_bags(which=[labels[1]])
    assert set(bp.mean_scores_.index) == set(labels)
    assert bp.bag_table_["group"].tolist() == [labels[1]]
    assert bp.confusion_.sum().sum() == 48
    assert bp.plot().draw().axes


def test_warnings_point_at_the_users_line_once_each():
    data = NUMBERS.assign(flat=1.0, b=NUMBERS["b"].mask(NUMBERS.index == "r01"))
    classes = CLASSES.mask(CLASSES.index == "r00", "lone")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        Biplot(data, classes).pca().alpha_bags().cva().rotate(5).means().plot()
    ours = [warning for warning in caught if warning.category is BiplotWarning]
    assert [str(warning.message)[:7] for warning in ours] == ["Left ou", "Dropped", "No bag "]
    assert {warning.filename for warning in ours} == {__file__}


def test_an_array_has_no_labels_so_a_shuffled_series_goes_by_position():
    data = NUMBERS.assign(kind=CLASSES).reset_index(drop=True).sample(frac=1, random_state=0)
    expected, values = Biplot(data).cva("kind").scores_, data[list("abcde")].to_numpy()
    assert_same(Biplot(values).cva(data["kind"]).scores_, expected)
    assert_same(Biplot(data).regress(pd.DataFrame(expected.to_numpy())).scores_, expected)
    with pytest.warns(BiplotWarning, match="aligned by label"):
        Biplot(pd.DataFrame(values), data["kind"])


def test_labels_that_are_nearly_alike():
    composed = CLASSES.replace("p", "é")
    assert (
        len(fit("cva", classes=composed.mask(CLASSES.index == "r00", "e\u0301")).mean_scores_) == 4
    )
    for twin in ("p.", "ｐ", "<b>p</b>"):
        with pytest.warns(BiplotWarning, match="kept as separate levels"):
            fit("cva", classes=CLASSES.mask(CLASSES.index == "r00", twin))


def test_likely_mistakes_are_pointed_out():
    with pytest.warns(BiplotWarning, match="pd.cut"):
        Biplot(NUMBERS, groups="a")
    with pytest.warns(BiplotWarning, match="precomputed"):
        Biplot(1 - np.eye(4)).pco()
    with pytest.warns(BiplotWarning, match="both the classes and a variable"):
        Biplot(MIXED).aod(MIXED["u"])
    assert "use scaled=True" in repr(Biplot(NUMBERS * [1, 1, 100, 1, 1]).pca())


def test_missing_groups_join_a_group_that_is_already_called_missing():
    groups = np.array(["p", "(missing)", None] * 16, dtype=object)
    means = Biplot(NUMBERS, groups=groups).pca().mean_scores_
    filled = np.where(pd.isna(groups), "(missing)", groups)
    assert_same(means, Biplot(NUMBERS, groups=filled).pca().mean_scores_)
