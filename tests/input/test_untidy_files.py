"""Tables with more in them than data. Each remedy is followed, and gives the clean result."""

import ast
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import (
    CELLS,
    CLASSES,
    COUNTS,
    HAIR_EYE,
    LEVELS,
    NUMBERS,
    assert_same,
    quietly,
)

CLEAN = Biplot(NUMBERS).pca().scores_


def message_of(call):
    """Return the text of all the warnings of a call, or of its error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call()
        except BiplotError as error:
            return str(error)
    return " ".join(str(warning.message) for warning in caught)


def with_lines(data, position, *lines):
    rows = data.to_csv(index=False, lineterminator="\n").splitlines()
    return "\n".join([*rows[:position], *lines, *rows[position:]])


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


@pytest.mark.parametrize("method", ["pca", "pco"])
@pytest.mark.parametrize("censored", [3, 40])
@pytest.mark.parametrize(
    ("cell", "value"),
    [("<0.01", 0.005), ("< 0,5", 0.25), (">100", 100), ("≤2", 1), ("<LOD", 0), ("bdl", 0)],
)
def test_detection_limits(method, censored, cell, value):
    cells = NUMBERS["a"].astype(str).str.replace(".", "," if "," in cell else ".")
    data = NUMBERS.assign(a=cells.mask(np.arange(48) < censored, cell))
    message = message_of(getattr(Biplot(data), method))
    assert re.search("'a'.*detection limit", message)
    mended = data.replace(ast.literal_eval(re.search("{.*}", message)[0]))
    with quietly():
        actual = getattr(Biplot(mended), method)().scores_
    right = NUMBERS.assign(a=NUMBERS["a"].mask(np.arange(48) < censored, value))
    assert_same(actual, Biplot(right).pca().scores_)


def test_other_measurements_that_read_as_text():
    text = NUMBERS["a"].astype(str)
    assert "'absent' among its numbers" in message_of(
        Biplot(NUMBERS.assign(a=text.mask(np.arange(48) < 30, "absent"))).pca
    )
    assert ".str.replace('cm', '')" in message_of(Biplot(NUMBERS.assign(a=text + " cm")).pca)
    assert "not detected" in message_of(Biplot(NUMBERS.assign(a=text.mask(text > "9", "ND"))).pca)
    assert not message_of(Biplot(NUMBERS.assign(age=["<18", "18-65", ">65"] * 16)).pco)


@pytest.mark.parametrize("name", ["Total", "row_total", "Sum", "All", "Total (n)"])
@pytest.mark.parametrize("position", [0, 5])
def test_a_column_of_totals(name, position):
    data = COUNTS.copy()
    data.insert(position, name, COUNTS.sum(axis=1))
    remedy = re.escape(f".drop(columns=[{name!r}])")
    with pytest.raises(BiplotError, match=remedy):
        Biplot(data).ca()
    with pytest.warns(BiplotWarning, match=remedy):
        Biplot(data).pca()


def test_totals_under_other_names_or_in_other_places():
    sums = COUNTS.sum()
    with pytest.warns(BiplotWarning, match="'N' is the sum"):
        Biplot(COUNTS.assign(N=COUNTS.sum(axis=1))).ca()
    with pytest.raises(BiplotError, match=r"drop\(index=\['Total:'\]\)"):
        Biplot(pd.concat([sums.to_frame("Total:").T, COUNTS])).ca()
    with pytest.warns(BiplotWarning, match="'UK' is the sum"):
        Biplot(pd.concat([COUNTS, sums.to_frame("UK").T])).pca()
    with pytest.warns(BiplotWarning, match="Kept 'Average' among the rows"):
        Biplot(pd.concat([NUMBERS, NUMBERS.mean().round(2).to_frame("Average").T])).pca()
    assert not message_of(Biplot(COUNTS.rename(columns={"e": "Total"}, index={"r47": "Total"})).ca)
    assert not message_of(Biplot(NUMBERS.assign(f=NUMBERS.sum(axis=1))).pca)


def test_totals_that_are_rounded_or_sum_only_some():
    shares = COUNTS.div(COUNTS.sum(axis=1), axis=0).mul(100).round().assign(Total=100)
    assert ".drop(columns=['Total'])" in message_of(Biplot(shares).ca)
    assert ".drop(columns=['Total'])" in message_of(lambda: Biplot(shares).pco("braycurtis"))
    assert "'Total'" in message_of(
        Biplot(COUNTS.assign(Total=COUNTS.sum(axis=1), depth=NUMBERS["a"])).pca
    )
    scale = COUNTS.assign(total_de=COUNTS["d"] + COUNTS["e"])
    assert "'total_de'" in message_of(Biplot(scale).ca)
    assert not message_of(Biplot(scale).pca)
    parts = [COUNTS[:9], COUNTS[:9].sum().to_frame("North total").T, COUNTS[9:]]
    assert ".drop(index=['North total'])" in message_of(Biplot(pd.concat(parts)).ca)


def test_margins_of_a_three_way_table():
    table = CELLS.astype({"Eye": str}).pivot_table("Freq", ["Hair", "Sex"], "Eye", observed=True)
    with pytest.raises(BiplotError, match="'All' of 'Eye' is the sum"):
        Biplot(table.assign(All=table.sum(axis=1)).stack()).three_way()


@pytest.mark.parametrize("line", ["cm,cm,kg,%,mg/L", ",,kg,,", "Length,Width,Mass,2020,Age"])
def test_a_row_of_units(line):
    text = with_lines(NUMBERS, 1, line)
    with quietly(), pytest.raises(BiplotError, match=r"second header.*skiprows=\[1\].*index=0"):
        Biplot(read(text)).pca()
    assert_same(Biplot(read(text, skiprows=[1])).pca().scores_, CLEAN)
    with quietly():
        assert_same(Biplot(read(text).drop(index=0)).pca().scores_, CLEAN)


@pytest.mark.parametrize("method", ["mca", "pco", "catpca"])
@pytest.mark.parametrize("lines", [["Response,Response,Response"], ["Age?,Sex?,Job?", "Q1,Q2,Q3"]])
def test_further_headers_of_a_survey(method, lines):
    text = with_lines(LEVELS, 1, *lines)
    skipped = re.search(r"skiprows=(\[.*?\])", message_of(getattr(Biplot(read(text)), method)))[1]
    actual = getattr(Biplot(read(text, skiprows=ast.literal_eval(skipped))), method)()
    assert_same(actual.scores_, getattr(Biplot(LEVELS), method)().scores_)


def test_a_header_repeated_where_two_files_were_joined():
    assert "Row 20" in message_of(Biplot(read(with_lines(NUMBERS, 21, "a,b,c,d,e"))).pca)
    assert "repeats the header" in message_of(
        Biplot(read(with_lines(NUMBERS, 21, "a,b,c,d,e"))).pca
    )
    assert "rows 20 repeat the header" in message_of(
        Biplot(read(with_lines(LEVELS, 21, "u,v,w"))).mca
    )


@pytest.mark.parametrize("comment", ["# exported today", "# site 4, run 2", "#a,b,c"])
@pytest.mark.parametrize("position", [0, 1, 20, 49])
def test_a_comment_line(comment, position):
    text = with_lines(NUMBERS, position, comment)
    assert 'comment="#"' in message_of(lambda: Biplot(read(text)).pca())
    assert_same(Biplot(read(text, comment="#")).pca().scores_, CLEAN)


def test_a_header_that_only_starts_like_a_comment():
    assert not message_of(Biplot(read("#" + with_lines(NUMBERS, 0))).pca)
    assert not message_of(Biplot(read("#" + with_lines(LEVELS, 0))).mca)


@pytest.mark.parametrize(("title", "width"), [("Table 1", 2), ("Table 1, by site", 5)])
def test_a_short_title(title, width):
    with pytest.raises(BiplotError, match="skiprows=1"):
        Biplot(read(with_lines(NUMBERS.iloc[:, :width], 0, title)))


def test_a_footnote():
    assert ".drop(index=48)" in message_of(
        Biplot(read(with_lines(NUMBERS, 49, "Source: ours"))).pca
    )


def test_a_row_of_text_after_transposing():
    listing = NUMBERS.T.rename_axis("gene").reset_index()
    with quietly(), pytest.raises(BiplotError, match=r"Row 'gene'.*set_index\('gene'\)\.T"):
        Biplot(listing.T).pca()
    assert_same(Biplot(listing.set_index("gene").T).pca().scores_, CLEAN)


def test_classes_in_a_row_of_a_table_that_needs_transposing():
    turned = NUMBERS.assign(kind=CLASSES).T
    assert "pass data.T" in message_of(Biplot(turned).pca)
    assert "pass data.T" in message_of(lambda: Biplot(turned, "kind"))
    assert_same(Biplot(turned.T, "kind").pca().scores_, CLEAN)


@pytest.mark.parametrize(
    "name",
    ["ID No", "id_number", "Sample No.", "SampleID", "ID#", "No.", "S/N", "Subject", "Plot nr"],
)
def test_names_of_identifiers(name):
    with pytest.warns(BiplotWarning, match="looks like an identifier"):
        assert_same(Biplot(NUMBERS.assign(**{name: range(101, 149)})).pca().scores_, CLEAN)


def test_an_identifier_that_was_saved_as_text():
    with pytest.warns(BiplotWarning, match="looks like an identifier"):
        assert_same(Biplot(NUMBERS.assign(ID=np.arange(48).astype(str))).pca().scores_, CLEAN)


def test_what_is_only_named_like_an_identifier():
    steps = np.arange(12)
    votes = pd.DataFrame({"Yes": steps**3 % 50 + 3, "No": steps**2 + 1, "Acid": 5 + steps % 2})
    assert list(Biplot(votes).ca().column_scores_.index) == ["Yes", "No", "Acid"]
    with pytest.warns(BiplotWarning, match="'id'.*used as a variable"):
        assert "id" in Biplot(NUMBERS.assign(id=np.arange(48) // 4)).pca().loadings_.index


MATRIX = pd.DataFrame(squareform(pdist(NUMBERS)), NUMBERS.index, NUMBERS.index)
BELOW = np.tri(48, k=-1, dtype=bool)


@pytest.mark.parametrize("side", [BELOW, BELOW.T], ids=["lower", "upper"])
def test_a_triangle_of_distances(side):
    for matrix in (MATRIX.where(side, 0), MATRIX.mask(side.T)):
        assert_same(Biplot(matrix).pco("precomputed").scores_, CLEAN)
        assert "precomputed" in message_of(Biplot(matrix.fillna(0)).pco)
    assert_same(Biplot(NUMBERS).pco(dissimilarity=MATRIX.where(side)).scores_, CLEAN)
    d = MATRIX.where(side)
    assert "d.combine_first(d.T).fillna(0)" in message_of(lambda: Biplot(d).pco("precomputed"))
    d = d.dropna(how="all").dropna(how="all", axis=1)
    assert_same(Biplot(d.combine_first(d.T).fillna(0)).pco("precomputed").scores_, CLEAN)


@pytest.mark.parametrize(
    "values", [np.arange(48).clip(0, 11) / 4, np.arange(48).clip(0, 19)], ids=["fractions", "whole"]
)
def test_continuous_groups(values):
    with pytest.warns(BiplotWarning, match='pd.cut.*astype\\("category"\\)'):
        Biplot(NUMBERS, groups=values)
    assert "pd.cut" in message_of(lambda: Biplot(NUMBERS, groups=values.astype(str)))
    assert not message_of(lambda: Biplot(NUMBERS, groups=pd.Categorical(values)))


def test_doses_and_numbered_classes_are_not_continuous():
    assert not message_of(lambda: Biplot(NUMBERS, groups=np.arange(48) % 12 / 4))
    assert not message_of(lambda: Biplot(NUMBERS, groups=np.arange(48) // 2))


def test_a_triangle_as_ragged_lists_and_a_condensed_matrix_as_the_data():
    ragged = [MATRIX.iloc[row, : row + 1].tolist() for row in range(48)]
    assert_same(Biplot(NUMBERS).pco(dissimilarity=ragged).scores_, CLEAN)
    short = [row[:-1] for row in ragged]
    assert "add the last column" in message_of(lambda: Biplot(NUMBERS).pco(dissimilarity=short))
    completed = MATRIX.where(BELOW).iloc[:, :-1].assign(last=0)
    assert_same(Biplot(NUMBERS).pco(dissimilarity=completed).scores_, CLEAN)
    assert "squareform" in message_of(lambda: Biplot(pdist(NUMBERS)).pco("precomputed"))


def test_new_rows_in_columns():
    assert "pass its .T" in message_of(lambda: Biplot(NUMBERS).pca().transform(NUMBERS.T))


def test_a_three_way_table_from_xarray_or_nested_lists():
    counts = CELLS.set_index(["Hair", "Eye", "Sex"])["Freq"].sort_index()
    right = Biplot(counts).three_way()
    nested = counts.to_numpy().reshape(4, 4, 2).tolist()
    assert_same(Biplot(nested).three_way().scores_, right.scores_)
    pytest.importorskip("xarray")
    actual = Biplot(counts.to_xarray()).three_way().scores_
    assert_same(actual.loc[right.scores_.index], right.scores_)
    with pytest.raises(BiplotError, match="Select one variable"):
        Biplot(counts.to_frame().to_xarray())


def test_booleans_count_in_ca():
    data = COUNTS.assign(a=COUNTS["a"] > 8)
    assert_same(Biplot(data).ca().scores_, Biplot(data.astype(int)).ca().scores_)


def test_new_counts_in_a_column_that_was_empty():
    with quietly():
        bp = Biplot(HAIR_EYE.assign(Grey=0)).ca()
    assert_same(bp.transform(HAIR_EYE.assign(Grey=0)), bp.scores_)
    with pytest.warns(BiplotWarning, match="counts in 'Grey'"):
        bp.transform(HAIR_EYE.assign(Grey=9))


def test_blanks_that_may_mean_absent():
    with pytest.warns(BiplotWarning, match="missing values in 'seen' mean absent"):
        Biplot(NUMBERS.assign(seen=[1, None] * 24)).pca()


def test_a_constant_column_counts_in_pca_about_zero():
    data = NUMBERS.copy()
    data.insert(1, "flat", 20.0)
    bp = Biplot(data, center=False).pca().fit_measures()
    left, singular, right = np.linalg.svd(data, full_matrices=False)
    fitted = pd.DataFrame(left[:, :2] * singular[:2] @ right[:2], columns=data.columns)
    assert_same(bp.eigenvalues_, singular**2 / 47)
    assert_same(bp.predict(), fitted[NUMBERS.columns])
    assert_same(bp.transform(data), bp.scores_)
    for axis, actual in enumerate(
        (bp.measures_.axis_predictivity, bp.measures_.sample_predictivity)
    ):
        share = (fitted**2).sum(axis=axis) / (data.to_numpy() ** 2).sum(axis=axis)
        assert_same(actual, share.drop("flat", errors="ignore"))
    assert "flat (constant: it counts" in repr(bp)
