"""The biplot of a three-way table, and its interactions."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2_contingency

from biplotpy import Biplot, BiplotError
from tests.cases import CELLS, HAIR_EYE, assert_same

WAYS = ["Hair", "Eye", "Sex"]
COUNTS = CELLS.set_index(WAYS)["Freq"]
CUBE = CELLS["Freq"].to_numpy().reshape((4, 4, 2), order="F")
FIT = Biplot(CELLS).three_way("Freq")


@pytest.mark.parametrize(
    ("data", "count"),
    [
        (CELLS.loc[CELLS.index.repeat(CELLS["Freq"]), WAYS], None),
        (COUNTS, None),
        (CUBE, None),
        (pd.concat([CELLS, CELLS]).assign(Freq=lambda both: both["Freq"] / 2), "Freq"),
        (CELLS.sample(frac=1, random_state=0), "Freq"),
        (CELLS.assign(Eye=CELLS["Eye"].cat.add_categories("Violet")), "Freq"),
    ],
    ids=["raw rows", "series", "array", "repeated cells", "shuffled", "unused level"],
)
def test_every_form_of_the_table_gives_one_result(data, count):
    bp = Biplot(data).three_way(count)
    assert_same(bp.scores_, FIT.scores_)
    assert_same(bp.interactions_.inertia, FIT.interactions_.inertia)


def test_inertias_are_the_chi_squared_statistics():
    table, whole = FIT.interactions_.table, chi2_contingency(CUBE)
    assert_same(table["chi2"].sum(), whole.statistic)
    assert table["df"].sum() == whole.dof
    pair = chi2_contingency(HAIR_EYE)
    assert table.loc["Hair × Eye", ["chi2", "df", "p_value"]].tolist() == pytest.approx(
        [pair.statistic, pair.dof, pair.pvalue], rel=1e-9, abs=0
    )


@pytest.mark.parametrize("empty", [[], [2, 7, 30]])
def test_reconstruction_returns_the_counts_with_empty_cells_too(empty):
    counts = COUNTS.copy()
    counts.iloc[empty] = 0
    bp = Biplot(counts).three_way()
    assert len(bp.scores_) == 32 - len(empty)
    whole, pairs = (bp.interactions_.reconstruct(order) for order in (3, 2))
    assert whole.index.tolist() == counts.index.tolist()
    assert_same(whole, counts)
    for two in (["Hair", "Eye"], ["Eye", "Sex"]):
        assert_same(*(cells.groupby(two, observed=True).sum() for cells in (pairs, counts)))


def test_terms_are_standardised_and_spell_out_the_formula():
    margins = {way: COUNTS.groupby(way, observed=True).sum() / 592 for way in WAYS}
    ratio = np.ones(32)
    for _, term in FIT.interactions_.terms.iterrows():
        product = term["coefficient"]
        for way in WAYS:
            if isinstance(term[way], dict):
                function = np.array(list(term[way].values()))
                assert [margins[way] @ function, margins[way] @ function**2] == pytest.approx(
                    [0, 1]
                )
                product = product * CELLS[way].astype(str).map(term[way]).to_numpy()
        ratio += product
    assert_same(FIT.interactions_.reconstruct(1) * ratio, COUNTS)


def test_a_way_can_colour_the_cells():
    assert list(Biplot(CELLS, groups="Sex").three_way("Freq").mean_scores_.index) == [
        "Male",
        "Female",
    ]


@pytest.mark.parametrize(
    ("data", "count", "message"),
    [
        (CELLS.replace(32, -32), "Freq", "negative"),
        (CELLS, None, "4 ways.*count="),
        (CELLS.drop(columns="Sex"), "Freq", "2 ways.*ca()"),
        (np.ones((2, 2, 2, 2)), None, "4 ways"),
        (CELLS, "Frq", "Did you mean 'Freq'"),
        (CELLS.assign(Freq="many"), "Freq", "'many'"),
    ],
)
def test_tables_that_cannot_serve(data, count, message):
    with pytest.raises(BiplotError, match=message):
        Biplot(data).three_way(count)
