"""Columns that are not measurements, and repeated labels that choose rows, give warnings."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from biplotpy._chain.mixins.output import _scene
from tests.cases import CLASSES, COUNTS, NUMBERS, assert_same

pytestmark = pytest.mark.filterwarnings("ignore:The distance is not Euclidean")

_generator = np.random.default_rng(3)
NON_MEASUREMENTS = {
    "counter": np.arange(1, 49),
    "shuffled counter with holes": _generator.permutation(55)[:48] + 100,
    "weekly dates": 44_256 + 7 * np.arange(48),
    "repeated serial dates": _generator.choice([44_256, 44_301, 44_590], 48),
    "dates as digits": _generator.choice([20210301, 20210415, 20220109], 48),
    "long codes": 2_000_000 + 1_000 * _generator.choice(2_000, 48, replace=False),
}
METHODS = {
    "scaled": lambda data: Biplot(data, scaled=True).pca(),
    "unscaled and weighted": lambda data: Biplot(data).pca(weights=np.arange(48) % 3 + 1),
    "cva": lambda data: Biplot(data).cva(CLASSES),
    "ca": lambda data: Biplot(data).ca(),
    "bray-curtis": lambda data: Biplot(data).pco("braycurtis"),
    "cityblock": lambda data: Biplot(data).aod(CLASSES, distance="cityblock"),
    "hellinger": lambda data: Biplot(data, transformation="hellinger", missing="impute").pca(),
}


def follow_the_remedy(call, data):
    """Check that one warning names the column, and refit with the call that it proposes."""
    with pytest.warns(BiplotWarning) as caught:
        bp = call(data)
    [message] = [str(entry.message) for entry in caught if "Euclidean" not in str(entry.message)]
    assert " ".join(message.split()[:6]) in " ".join(str(bp.summary()).split())
    return call(eval("data" + re.search(r"\.drop\(columns=.*?\]\)", message)[0]))


@pytest.mark.parametrize(
    ("stray", "method"),
    [
        *((stray, "scaled") for stray in NON_MEASUREMENTS),
        *(("long codes", method) for method in METHODS),
    ],
)
def test_a_counter_date_or_code_is_named_whatever_it_is_called(stray, method):
    mended = follow_the_remedy(METHODS[method], COUNTS.assign(x=NON_MEASUREMENTS[stray]))
    assert_same(mended.scores_, METHODS[method](COUNTS).scores_)


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"scaled", "cva"}))
def test_columns_without_any_pattern_are_named_if_they_dominate(method):
    codes = np.random.default_rng(0).integers(1_000, 90_000, (2, 48))
    wide = COUNTS.join(COUNTS[::-1].set_axis(COUNTS.index).add_suffix("2"))
    for data in (wide.assign(x=codes[0]), wide.assign(x=codes[0], y=codes[1])):
        assert_same(follow_the_remedy(METHODS[method], data).scores_, METHODS[method](wide).scores_)


def test_the_sizes_in_the_messages_are_true_and_scaling_is_a_remedy():
    data = COUNTS.assign(x=np.random.default_rng(0).integers(100, 3_000, 48))
    share = data["x"].sum() / data.to_numpy().sum()
    with pytest.warns(BiplotWarning, match=f"'x' makes up {share:.1%} of the rows' totals"):
        Biplot(data).ca()
    with pytest.warns(BiplotWarning, match="over 30 times.*scaled=True"):
        Biplot(data).pca()
    assert data["x"].std() > 30 * COUNTS.std().max()
    Biplot(data, scaled=True).pca()


@pytest.mark.parametrize("method", ["ca", "bray-curtis", "hellinger"])
def test_a_constant_that_joins_the_totals_is_named(method):
    mended = follow_the_remedy(METHODS[method], COUNTS.assign(label=0.03, size=35))
    assert_same(mended.scores_, METHODS[method](COUNTS).scores_)


def test_a_name_helps_where_the_values_alone_do_not():
    with pytest.warns(BiplotWarning, match="'Subject' is named like an identifier"):
        Biplot(NUMBERS.assign(Subject=np.arange(48) // 4 * 13), scaled=True).pca()
    with pytest.warns(BiplotWarning, match="'time' has numbers like a spreadsheet's dates"):
        Biplot(NUMBERS.assign(time=30_000.5 + np.arange(48) ** 1.5), scaled=True).pca()


def test_ordinary_tables_get_no_warning():
    for name in ("state_x77", "rock", "mtcars", "uk_gas", "sunspots", "iris"):
        for scaled in (False, True):
            Biplot(getattr(datasets, name)(), scaled=scaled).pca()
    Biplot(NUMBERS.rank(), scaled=True).pca()
    with_zeros = COUNTS.where(COUNTS > 5, 0).assign(absent=0)
    Biplot(with_zeros + 0.5, transformation="clr").pca()  # a pseudo-count is no stray constant
    Biplot((COUNTS > 5).astype(int).assign(common=1)).ca()


STACKED = NUMBERS.set_axis(np.arange(48) % 24)  # as pd.concat leaves two frames
KINDS = CLASSES.reset_index(drop=True)


def test_a_new_series_meets_stacked_frames_by_position():
    with pytest.warns(BiplotWarning, match="matched by position"):
        bp = Biplot(STACKED).cva(KINDS)
    assert_same(bp.scores_, Biplot(NUMBERS).cva(CLASSES).scores_)
    assert_same(Biplot(STACKED).cva(KINDS.to_numpy()).scores_, bp.scores_)
    assert list(Biplot(STACKED).cva(KINDS.reindex(STACKED.index), dims=1).mean_scores_.index) == [
        "p",
        "q",
    ]


def test_stacked_frames_may_have_been_filtered():
    kept = np.arange(48) % 5 > 0
    with pytest.warns(BiplotWarning, match="matched by position"):
        bp = Biplot(STACKED[kept]).cva(KINDS[kept].reset_index(drop=True))
    assert_same(bp.scores_, Biplot(NUMBERS[kept]).cva(CLASSES).scores_)


def test_a_resampled_frame_is_still_aligned_by_label():
    rows = np.random.default_rng(0).integers(0, 48, 48)
    data = NUMBERS.reset_index(drop=True).iloc[rows]
    for part in (data, data[:40]):
        with pytest.warns(BiplotWarning, match="aligned by"):
            bp = Biplot(part).cva(KINDS)
        assert_same(bp.scores_, Biplot(part).cva(KINDS.to_numpy()[part.index]).scores_)


def test_a_label_of_several_rows_says_that_it_chose_them_all():
    bp = Biplot(STACKED).pca()
    for call in (
        lambda: bp.prediction([3, 5]),
        lambda: bp.samples(label_which=STACKED.index[[3, 5]]),
        lambda: bp.samples(label_text={3: "odd", 5: "odd"}),
        lambda: bp.interpolate(STACKED).new_samples(which=[3, 5]),
    ):
        with pytest.warns(BiplotWarning, match="names 3, 5, .* all those 4 rows"):
            call()
    mask = pd.Series(np.arange(48) == 27, STACKED.index)
    assert_same(bp.prediction(mask).predictions_, bp.predict().iloc[[27]])


def test_stacked_new_rows_keep_their_groups_and_masks():
    start = Biplot(NUMBERS, CLASSES).pca()
    with pytest.warns(BiplotWarning, match="matched by position"):
        bp = start.interpolate(STACKED, groups=KINDS).new_samples(which=KINDS == "s")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BiplotWarning)
        scene = _scene(bp._state, 1.1, None, None, False, False)
    marks = scene.marks[scene.marks["role"] == "new"]
    assert_same(marks[["x", "y"]], start.scores_[36:])
    assert set(marks["color"]) == {scene.group_colors[3]}


def test_new_distances_meet_repeated_labels_by_position():
    bp = Biplot(STACKED).pco(dissimilarity=squareform(pdist(STACKED)))
    assert_same(bp.transform(pd.DataFrame(cdist(STACKED[:3], STACKED))), bp.scores_[:3])


def test_dropping_a_total_spares_the_rows_that_share_its_label():
    total = COUNTS.sum().to_frame().T.assign(name="Total")
    data = pd.concat([total, COUNTS.reset_index(drop=True).assign(name="site")])
    with pytest.raises(BiplotError, match="sum of the others") as error:
        Biplot(data).pca()
    mended = eval("data" + re.search(r"\.iloc\[.*\]", str(error.value))[0])
    assert_same(Biplot(mended).pca().scores_, Biplot(COUNTS).pca().scores_)


def test_repeated_calendar_years_are_warned_of_but_years_of_age_are_not():
    with pytest.warns(BiplotWarning, match="'Year' holds calendar years"):
        Biplot(NUMBERS.assign(Year=[2007, 2008, 2009] * 16), scaled=True).pca()
    visits = Biplot(NUMBERS.assign(Year=[2007, 2008, 2009] * 16), scaled=True)
    joined = visits.samples(connected=np.arange(48) // 3, order_by="Year").pca()
    assert list(joined.loadings_.index) == list(NUMBERS)
    assert len(Biplot(NUMBERS.assign(years=[7, 8, 9] * 16), scaled=True).pca().loadings_) == 6
