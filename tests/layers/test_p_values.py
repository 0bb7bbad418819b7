"""Every p-value rejects a true null about as often as its level says, or says why not."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import cdist
from sklearn.linear_model import PoissonRegressor

from biplotpy import Biplot, BiplotError, BiplotWarning
from biplotpy._distances import interpolation
from biplotpy._statistics import contingency
from tests.cases import CARS, CELLS, FARMS, NUMBERS, assert_same, quietly, summary_text

rng = np.random.default_rng


def assert_size(p_values, level, independent=None):
    """The share of rejections is within three standard errors of the level."""
    p_values = np.ravel(p_values)
    assert not np.isnan(p_values).any()
    margin = 3 * np.sqrt(level * (1 - level) / (independent or len(p_values)))
    assert abs(np.mean(p_values <= level) - level) < margin


def answers(generator):
    cells = pd.MultiIndex.from_product([list("ab"), list("cde"), list("pq")], names=list("uvk"))
    return Biplot(cells.to_frame(index=False), "k").mca(generator.poisson(12, 12) + 1)


NULLS = {
    "rows": lambda g: Biplot(g.lognormal(size=(18, 3)), np.arange(18) % 3).pco("sqrt_manhattan"),
    "repeats": answers,
    "masses": lambda g: Biplot(g.poisson(g.gamma(3, 9, (14, 1)), (14, 4)) + 1, [0, 1] * 7).ca(),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", NULLS)
def test_size_of_the_permutation_test(kind):
    tests = (NULLS[kind](rng(seed)).permutation_test(19, seed) for seed in range(70))
    assert_size([bp.permutation_["p_value"].iloc[0] for bp in tests], 0.2)


def test_a_permutation_test_that_cannot_reach_its_level_says_so():
    data = NUMBERS[:8] + 50 * (np.arange(8) % 2)[:, None]
    with pytest.warns(BiplotWarning, match="only 10 ways"):
        few = Biplot(data[:6], [0, 1] * 3).pco().permutation_test()
    assert "only 10 ways" in str(few.summary())
    assert few.permutation_["p_value"].iloc[0] == pytest.approx(0.1, abs=0.03)
    more = Biplot(data, [0, 1] * 4).pco()
    with pytest.warns(BiplotWarning, match="n=999"):
        more.permutation_test(9)
    assert more.permutation_test(999).permutation_["p_value"].iloc[0] < 0.05


@pytest.mark.parametrize(
    ("distance", "scaled", "columns", "method"),
    [
        ("gower", False, 4, {}),
        ("gower", False, 60, {}),
        ("gower", False, 60, {"method": "split", "splits": 10}),
        ("euclidean", True, 200, {}),
        ("clark", False, 8, {}),
    ],
)
def test_size_of_typicality_on_skewed_data(distance, scaled, columns, method):
    p_values = []
    for seed in range(15):
        data = rng(seed).lognormal(size=(70, columns))
        bp = Biplot(data[:29], scaled=scaled).pco(distance).interpolate(data[29:])
        with quietly():
            p_values.append(bp.typicality(**method).typicality_["p_value"])
    assert_size(p_values, 0.1, independent=15 * 17)  # new rows share their fitted ones


@pytest.mark.parametrize(
    ("distance", "scaled"), [("gower", False), ("sqrt_manhattan", True), ("euclidean", True)]
)
def test_null_errors_with_scales_of_their_own_are_nearly_those_of_refits(distance, scaled):
    data = rng(0).gamma(3, size=(14, 60))
    space = Biplot(data, scaled=scaled).pco(distance)._state.fit.space
    errors = interpolation.leave_one_out(*space.eigenpairs("", ""))
    rescaled = errors * interpolation.error_inflation(space, *space.eigenpairs("", ""), errors)
    for row in range(0, 14, 3):
        rest = Biplot(np.delete(data, row, axis=0), scaled=scaled).pco(distance)
        refit = rest.interpolate(data[[row]]).typicality(level=0.1).typicality_["error"].iloc[0]
        assert 1 - 1e-9 < rescaled[row] / refit < 1.1


def test_typicality_is_the_rank_among_the_null_errors():
    bp = Biplot(CARS[:-8]).pco("gower").interpolate(CARS[-8:]).typicality(level=0.04)
    null = interpolation.leave_one_out(*bp._state.fit.space.eigenpairs("", ""))
    expected = [(1 + (null >= error).sum()) / 25 for error in bp.typicality_["error"]]
    assert_same(bp.typicality_["p_value"], expected)
    assert "Porsche 914-2" in str(bp.summary()).split("are atypical")[1].splitlines()[0]


def test_a_distance_that_is_not_euclidean_gives_no_p_values_and_its_root_does():
    data = rng(0).poisson(3, (70, 15))
    data[-1] = [40] + [0] * 14
    with pytest.warns(BiplotWarning, match="not Euclidean"):
        bp = Biplot(data[:60]).pco("braycurtis").interpolate(data[60:])
    with pytest.warns(BiplotWarning, match="no p-values.*square root"):
        bp = bp.typicality()
    assert bp.typicality_["p_value"].isna().all()
    report = bp.summary()
    assert "no p-values" in str(report)
    assert "atypical" not in str(report)
    assert "panel" in report.plot().data
    with pytest.raises(BiplotError, match="no p-value"):
        report.plot("typicality")
    root = bp.pco(lambda a, b: np.sqrt(cdist(a, b, "braycurtis")))
    assert root.typicality_["p_value"].iloc[-1] <= 0.05


def test_typicality_names_the_rows_that_it_is_blind_to():
    cars = CARS.astype({"carb": "category"})
    new = cars[:2].assign(hp=[1e5, 110])  # the second is a fitted row
    with pytest.warns(BiplotWarning, match="cannot assess 'Mazda RX4':.*gower"):
        bp = Biplot(cars, scaled=True).pco().interpolate(new).typicality()
    assert "cannot assess" in str(bp.summary())
    assert (bp.pco("gower").typicality_["p_value"] <= 0.05).tolist() == [True, False]


def test_typicality_is_blind_to_new_mixtures_of_levels_and_along_the_span():
    farms = FARMS.assign(Rare=["x"] + ["y"] * 19)
    with pytest.warns(BiplotWarning, match=r"cannot assess.*off_plane\.$"):
        Biplot(farms).pco().interpolate(farms[1:2].assign(Manag="SF", Mois="M5")).typicality()
    wide = rng(0).normal(size=(26, 90))
    with pytest.warns(BiplotWarning, match="cannot assess"):
        Biplot(wide[1:]).pco().interpolate(0.5 * wide[:1] + 9 * (wide[1] - wide[2])).typicality()


def test_typicality_that_cannot_reach_its_level_says_so():
    bp = Biplot(NUMBERS[:12]).pco("gower").interpolate(NUMBERS[-1:] + 99)
    for method in ({}, {"method": "split", "splits": 30}):
        with pytest.warns(BiplotWarning, match="below 0.077.*raise the level"):
            assert "cannot reach" in str(bp.typicality(**method).summary())
    assert bp.typicality(level=0.1).typicality_["p_value"].iloc[0] <= 0.1
    with pytest.warns(BiplotWarning, match="Raise splits"):
        bp.typicality("split", splits=1, level=0.1)


def test_scales_that_a_distance_keeps_fixed_are_flagged_on_wide_data():
    data = rng(0).lognormal(size=(25, 100))
    with pytest.warns(BiplotWarning, match="too small"):
        Biplot(data[:20], scaled=True).pco("clark").interpolate(data[20:]).typicality()


@pytest.mark.parametrize("empty_margin", [False, True])
def test_three_way_p_value_is_that_of_a_poisson_regression(empty_margin):
    cells = CELLS[~(empty_margin & (CELLS["Hair"] == "Red") & (CELLS["Eye"] == "Blue"))]
    pairs = [("Hair", "Eye"), ("Hair", "Sex"), ("Eye", "Sex")]
    design = np.hstack(
        [pd.get_dummies(cells[a].astype(str) + cells[b].astype(str)) for a, b in pairs]
    )
    design = design.astype(float)
    model = PoissonRegressor(alpha=0, tol=1e-10, max_iter=2_000).fit(design, cells["Freq"])
    chi2 = ((cells["Freq"] - model.predict(design)) ** 2 / model.predict(design)).sum()
    df = len(cells) - np.linalg.matrix_rank(design)
    bp = Biplot(cells).three_way("Freq")
    assert bp.interactions_.table["p_value"].iloc[3] == pytest.approx(stats.chi2.sf(chi2, df), 1e-4)
    assert f"chi-squared = {chi2:.4g}, df = {9 - empty_margin})" in summary_text(bp)


def test_size_and_power_of_the_three_way_test_among_strong_pairs():
    generator = rng(0)
    shapes = ((3, 3, 1), (3, 1, 2), (1, 3, 2))
    means = 40 * np.exp(sum(generator.normal(0, 0.6, shape) for shape in shapes))

    def p_values(means, count):
        tables = generator.poisson(means, (count, 3, 3, 2)).astype(float)
        return np.array([contingency.three_way_interaction(table).p_value for table in tables])

    assert_size(p_values(means, 300), 0.05)
    means[0, 0, 0] *= 6
    assert np.mean(p_values(means, 20) <= 0.05) > 0.8


@pytest.mark.parametrize("rows", [25, 2_000])
def test_size_of_the_test_of_a_pair(rows):
    chances = np.outer([0.6, 0.3, 0.07, 0.03], [0.7, 0.25, 0.05])
    p_values = []
    for counts in rng(0).multinomial(rows, chances.ravel(), 200).reshape(-1, 4, 3):
        counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
        p_values.append(contingency.independence(counts.astype(float)).p_value)
    assert_size(p_values, 0.1)


def test_small_counts_get_an_exact_p_value_or_none():
    pair = np.array([[1, 2], [0, 40]])
    assert contingency.independence(pair).p_value == pytest.approx(3 / 43, abs=0.015)
    bp = Biplot(rng(0).poisson(0.8, (3, 3, 3))).three_way()
    assert bp.interactions_.table["p_value"].isna().tolist() == [False] * 3 + [True]
    assert "no p-value for" in str(bp.summary())
    assert "simulated" in repr(bp.interactions_)


def test_shares_have_no_p_values_to_trust():
    with pytest.warns(BiplotWarning, match="whole counts"):
        assert "whole counts" in str(
            Biplot(CELLS.iloc[:, :3]).three_way(CELLS["Freq"] / 592).summary()
        )
