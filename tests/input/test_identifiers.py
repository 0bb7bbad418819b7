"""Rows are matched by a column of identifiers, in whichever table it is."""

import io

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import CLASSES, COUNTS, MAP, NUMBERS, SECOND, assert_same, quietly, with_warnings

ORDER = np.random.default_rng(0).permutation(48)
DATA, SOIL = NUMBERS.rename_axis("sample"), SECOND.rename_axis("sample")
MATCHED = "The rows were matched by"

TABLES = {
    "rda": (SOIL, lambda data, table: Biplot(data).rda(table).scores_),
    "formula": (SOIL, lambda data, table: Biplot(data).rda(table, formula="depth + soil").scores_),
    "covariates": (
        SOIL,
        lambda data, table: Biplot(data).pca().covariates(table, n=9).covariates_["r2"],
    ),
    "pls": (SOIL[["depth"]], lambda data, table: Biplot(data).pls(table).scores_),
    "scores": (MAP.add_prefix("z"), lambda data, table: Biplot(data).regress(table).scores_),
}
COLUMNS = {
    "classes": (CLASSES, lambda data, values: Biplot(data).cva(values).scores_),
    "groups": (CLASSES, lambda data, values: Biplot(data, groups=values).pca().mean_scores_),
    "weights": (COUNTS["a"], lambda data, values: Biplot(data).pca(weights=values).scores_),
    "strata": (
        CLASSES,
        lambda data, values: (
            Biplot(data).rda(SECOND.to_numpy()[:, :2]).anova(strata=values, n=19).anova_.fillna(0)
        ),
    ),
}


def in_a_column(table, name="sample"):
    return table.rename_axis(name).reset_index()


@pytest.mark.parametrize(("table", "result"), TABLES.values(), ids=TABLES)
@pytest.mark.parametrize("data", [DATA, in_a_column(DATA, "Name")], ids=["index", "column"])
def test_a_second_table_is_matched_by_its_column(table, result, data):
    actual, said = with_warnings(lambda: result(data, in_a_column(table.iloc[ORDER])))
    assert MATCHED in said
    assert_same(actual, with_warnings(lambda: result(DATA, table))[0])


@pytest.mark.parametrize(("values", "result"), (TABLES | COLUMNS).values(), ids=TABLES | COLUMNS)
def test_labelled_values_are_matched_by_a_column_of_the_data(values, result):
    actual, said = with_warnings(lambda: result(in_a_column(DATA), values.iloc[ORDER]))
    assert MATCHED in said
    assert_same(actual, with_warnings(lambda: result(DATA, values))[0])


def test_the_same_order_and_the_remedy_need_no_warning():
    right = Biplot(DATA).rda(SOIL).scores_
    assert_same(Biplot(DATA).rda(in_a_column(SOIL)).scores_, right)
    assert_same(Biplot(DATA).rda(in_a_column(SOIL.iloc[ORDER]).set_index("sample")).scores_, right)


@pytest.mark.parametrize(
    "labels",
    [
        pd.Index(np.arange(1, 49), name="plot"),
        pd.Index(np.arange(48) ** 2 + 500, name="SampleID"),
        pd.date_range("2024-01-01", periods=48, name="day"),
    ],
    ids=["from one", "codes", "dates"],
)
def test_labels_of_other_types_in_a_saved_file(labels):
    saved = pd.read_csv(io.StringIO(SOIL.set_axis(labels).iloc[ORDER].to_csv()))
    with pytest.warns(BiplotWarning, match=MATCHED):
        bp = Biplot(DATA.set_axis(labels)).rda(saved)
    assert_same(bp.scores_, Biplot(DATA).rda(SOIL).scores_)


def test_several_columns_hold_the_levels_of_an_index():
    labels = pd.MultiIndex.from_product([list("abcdef"), range(8)], names=["site", "visit"])
    table = SOIL.set_axis(labels).iloc[ORDER].reset_index()
    with pytest.warns(BiplotWarning, match=MATCHED):
        bp = Biplot(DATA.set_axis(labels)).rda(table, formula="depth + slope + soil")
    assert_same(bp.scores_, Biplot(DATA).rda(SOIL).scores_)


def test_labels_may_differ_in_case_and_punctuation():
    table = in_a_column(SOIL.iloc[ORDER].add_prefix("A.", axis=0))
    with pytest.warns(BiplotWarning, match=MATCHED):
        bp = Biplot(DATA.add_prefix("a-", axis=0)).rda(table)
    assert_same(bp.scores_, Biplot(DATA).rda(SOIL).scores_)


def test_identifiers_count_for_more_than_the_numbers_of_lines():
    data = in_a_column(DATA).assign(No=range(1, 49))[5:]
    table = in_a_column(SOIL.iloc[ORDER]).assign(No=range(1, 49))
    bp, said = with_warnings(lambda: Biplot(data).rda(table, formula="depth + slope"))
    assert "the column 'sample' of constraints and the column 'sample' of the data" in said
    assert_same(bp.scores_, Biplot(DATA[5:]).rda(SOIL, formula="depth + slope").scores_)


@pytest.mark.parametrize("wrong", ["r5", "r06"], ids=["misspelt", "repeated"])
def test_a_wrong_label_is_refused_only_if_the_order_differs(wrong):
    table = in_a_column(SOIL.rename(index={"r05": wrong}))
    assert_same(Biplot(DATA).rda(table).scores_, Biplot(DATA).rda(SOIL).scores_)
    with pytest.raises(BiplotError, match="lacks or repeats 'r05'"):
        Biplot(DATA).rda(table.iloc[ORDER].reset_index(drop=True))


def test_ranks_are_not_taken_for_labels():
    data = DATA.set_axis(range(1, 49))
    table = SOIL.reset_index(drop=True).assign(rank=ORDER + 1)
    with pytest.warns(BiplotWarning, match="not used to match the rows"):
        bp = Biplot(data).rda(table, formula="depth + slope")
    assert_same(bp.scores_, Biplot(DATA).rda(SOIL, formula="depth + slope").scores_)


def test_row_numbers_that_a_filter_left_are_not_matched_to_a_counter():
    data, table = DATA.reset_index(drop=True)[1:], SOIL.reset_index(drop=True)
    bp, _ = with_warnings(lambda: Biplot(data).rda(table.assign(id=range(1, 49))))
    assert_same(bp.scores_, Biplot(DATA[1:]).rda(SOIL).scores_)


@pytest.mark.parametrize("index", [False, True])
def test_blank_lines_of_a_second_table_are_dropped(index):
    lines = SOIL.to_csv(index=index).splitlines()
    text = "\n".join([*lines[:9], ",,", *lines[9:], ",,"])
    table = pd.read_csv(io.StringIO(text), index_col=0 if index else None)
    with pytest.warns(BiplotWarning, match="2 empty rows from constraints"):
        assert_same(Biplot(DATA).rda(table).scores_, Biplot(DATA).rda(SOIL).scores_)


@pytest.mark.parametrize(
    ("text", "wrong", "right", "remedy"),
    [
        (SOIL.to_csv(sep=";"), {}, {"sep": ";"}, 'sep=";"'),
        (SOIL.to_csv(sep="\t"), {"index_col": 0}, {"sep": "\t"}, r'sep="\\t"'),
        ("Soils\n" + SOIL.to_csv(), {}, {"skiprows": 1}, "skiprows=1"),
        (
            SOIL.to_csv(index=False).replace("\n", "\ncm,degrees,\n", 1),
            {},
            {"skiprows": [1]},
            r"skiprows=\[1\]",
        ),
    ],
    ids=["semicolons", "tabs", "title", "units"],
)
def test_a_misread_second_table_names_the_option(text, wrong, right, remedy):
    with pytest.raises(BiplotError, match=remedy):
        Biplot(DATA).rda(pd.read_csv(io.StringIO(text), **wrong))
    bp = Biplot(DATA).rda(pd.read_csv(io.StringIO(text), **right))
    assert_same(bp.scores_, Biplot(DATA).rda(SOIL).scores_)


@pytest.mark.parametrize(
    "result",
    [
        lambda table: Biplot(DATA).rda(table, given="soil").scores_,
        lambda table: (
            Biplot(DATA).pca().anova(table, formula="depth", strata="soil", n=19).anova_.fillna(0)
        ),
        lambda table: Biplot(DATA).pca().interpolate(new_variables=table).loadings_,
    ],
    ids=["given", "strata", "new variables"],
)
def test_every_part_of_a_table_is_matched_by_its_column(result):
    with pytest.warns(BiplotWarning, match=MATCHED):
        assert_same(result(in_a_column(SOIL.iloc[ORDER])), result(SOIL))


def test_the_pairing_by_position_can_be_kept():
    table = SOIL.reset_index(drop=True).assign(upstream=np.roll(DATA.index, 1))
    with pytest.warns(BiplotWarning, match="by position, drop the column 'upstream' of constr"):
        Biplot(DATA).rda(table, formula="depth + slope")
    assert_same(
        Biplot(DATA).rda(table.drop(columns="upstream")).scores_, Biplot(DATA).rda(SOIL).scores_
    )


def numbered(ours, theirs, first):
    labels = np.arange(48) + first
    table = SOIL.set_axis(labels).iloc[ORDER]
    return in_a_column(DATA.set_axis(labels), ours), in_a_column(table, theirs)


@pytest.mark.parametrize(
    ("ours", "theirs", "first"),
    [("Unnamed: 0", "site", 1), ("id", "site", 101), ("site", "station", 1), ("site", "plot", 0)],
)
def test_numbered_labels_under_different_names_give_a_warning(ours, theirs, first):
    data, table = numbered(ours, theirs, first)
    said = with_warnings(lambda: Biplot(data).rda(table, formula="depth + slope + soil"))[1]
    assert "would pair the rows in another order" in said
    with quietly():  # An index that counts from 0 asks for confirmation.
        bp = Biplot(data.set_index(ours)).rda(table.set_index(theirs))
    assert_same(bp.scores_, Biplot(DATA).rda(SOIL).scores_)


@pytest.mark.parametrize("first", [0, 1])
def test_a_counter_that_pairs_the_rows_is_to_become_the_index(first):
    data, table = numbered("site", "site", first)
    said = with_warnings(lambda: Biplot(data).rda(table))[1]
    assert MATCHED in said
    assert "keep it, and call .set_index('site') on both" in said
    with quietly():
        bp = Biplot(data.set_index("site")).rda(table.set_index("site"))
    assert_same(bp.scores_, Biplot(DATA).rda(SOIL).scores_)


@pytest.mark.parametrize(
    "result",
    [
        lambda table: Biplot(DATA).rda(table, formula="depth", given=table["soil"]).scores_,
        lambda table: Biplot(DATA).rda(table, formula="depth", given=table[["slope"]]).scores_,
        lambda table: (
            Biplot(DATA).pca().anova(table, formula="depth", strata=table["soil"], n=99).anova_
        ).fillna(0),
    ],
    ids=["series", "frame", "strata"],
)
def test_a_column_that_was_cut_from_a_table_is_matched_as_the_table_is(result):
    with pytest.warns(BiplotWarning, match=MATCHED):
        assert_same(result(in_a_column(SOIL.iloc[ORDER])), result(SOIL))


def test_other_values_with_the_index_of_a_matched_table_give_a_warning():
    def fitted(table, given):
        return with_warnings(lambda: Biplot(DATA).rda(table, formula="depth", given=given).scores_)

    table, squares = in_a_column(SOIL.iloc[ORDER]), SOIL["slope"] ** 2
    assert "same index as constraints" in fitted(table, table["slope"] ** 2)[1]
    indexed = table.set_index("sample")
    for remedied in [
        (indexed, indexed["slope"] ** 2),
        (table, squares.to_numpy()),
        (table, in_a_column(squares)),
    ]:
        scores, said = fitted(*remedied)
        assert "same index" not in said
        assert_same(scores, fitted(SOIL, squares)[0])


def test_strata_of_covariates_and_folds_are_matched_as_their_table_is():
    def results(table):
        tests = Biplot(DATA).pca().covariates(table, strata=table["part"], n=99).covariates_
        model = Biplot(DATA).pls(table, folds=table["part"], n_components=2)
        return [*tests["p_value"].dropna(), *model.validation_["q2"]]

    table = SOIL[["depth", "slope"]].assign(part=np.arange(48) % 4)
    with quietly():
        assert_same(results(in_a_column(table.iloc[ORDER])), results(table))
