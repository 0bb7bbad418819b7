"""A transformed fit is the fit of the transformed data, read in real units."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from tests.cases import (
    COUNTS,
    NUMBERS,
    ORDINATIONS,
    PLACING,
    READING_VARIABLES,
    STATES,
    assert_same,
    fit,
    quietly,
)
from tests.render.measuring import by_role, drawn, faults, lines
from tests.render.reading import caption, number, read

ROCK = datasets.rock()
LOGGED = Biplot(ROCK, scaled=True, transformation="log")


def shares(frame):
    return frame.div(frame.sum(axis=1), axis=0)


def root_back(frame):
    return frame.clip(lower=0) ** 2


# There, and back to what an axis reads.
WAYS = {
    "log": (np.log, np.exp),
    "log1p": (np.log1p, np.expm1),
    "sqrt": (np.sqrt, root_back),
    "relative": (shares, lambda frame: frame),
    "hellinger": (lambda frame: np.sqrt(shares(frame)), root_back),
    "clr": (lambda frame: np.log(frame).sub(np.log(frame).mean(axis=1), axis=0), np.exp),
}


@pytest.mark.parametrize(
    ("name", "kind"),
    [(name, "log") for name in READING_VARIABLES]
    + [(n, k) for n in ("pca", "cva", "pco") for k in WAYS],
)
def test_it_is_the_fit_of_the_transformed_data(name, kind):
    data, (there, back), columns = ORDINATIONS[name][0], WAYS[kind], list(NUMBERS)
    with quietly():
        bp = fit(name, transformation=kind)
        by_hand = fit(name, data.assign(**there(data[columns])))
    assert_same(bp.scores_, by_hand.scores_, 1e-7)
    assert_same(bp.predict()[columns], back(by_hand.predict()[columns]), 1e-6)
    if name in PLACING:
        assert_same(pickle.loads(pickle.dumps(bp)).transform(data[:5]), bp.scores_[:5], 1e-7)


def test_a_dict_leaves_other_columns_and_new_variables_alone():
    kinds, extra = {"perm": "log", "area": "sqrt"}, ROCK["peri"].rename("extra") ** 2
    by_hand = ROCK.assign(perm=np.log(ROCK["perm"]), area=np.sqrt(ROCK["area"]))
    bp, plain = (
        bp.pca().rotate(30).interpolate(new_variables=extra).prediction([1, 2])
        for bp in (Biplot(ROCK, scaled=True, transformation=kinds), Biplot(by_hand, scaled=True))
    )
    expected = plain.predictions_
    expected = expected.assign(perm=np.exp(expected["perm"]), area=expected["area"] ** 2)
    pd.testing.assert_frame_equal(bp.predictions_, expected)
    assert "square roots of area, and logarithms of perm." in str(bp.summary())


@pytest.mark.parametrize("kind", ["relative", "hellinger", "clr"])
def test_a_total_has_constant_columns_but_no_classes_or_identifiers(kind):
    parts = COUNTS.assign(fixed=7)
    data = parts.assign(site=np.arange(48) % 3 + 1, sample_id=np.arange(48) + 100)
    with pytest.warns(BiplotWarning, match="identifier|'fixed' has the same value") as caught:
        bp = Biplot(data, "site", transformation=kind).pca()
    assert len(caught) == 2
    assert_same(bp.scores_, Biplot(WAYS[kind][0](parts)).pca().scores_)
    assert_same(bp.transform(data), bp.scores_)


def test_a_part_that_only_new_rows_have_counts_in_their_totals():
    with pytest.warns(BiplotWarning, match="constant column: 'rare'"):
        bp = Biplot(COUNTS.assign(rare=0), transformation="relative").pca()
    new = COUNTS[:3].assign(rare=50)
    assert_same(bp.transform(new), Biplot(shares(COUNTS)).pca().transform(shares(new)))
    with pytest.warns(BiplotWarning, match="lack 'rare'"):
        assert_same(bp.transform(COUNTS), bp.scores_)


def test_a_constant_that_counts_is_transformed_and_one_that_does_not_is_no_obstacle():
    data = NUMBERS.assign(fixed=7.0)
    bp = Biplot(data, center=False, transformation="log").pca()
    assert_same(bp.scores_, Biplot(np.log(data), center=False).pca().scores_)
    assert_same(bp.transform(data), bp.scores_)
    with pytest.warns(BiplotWarning, match="constant column"):
        bp = Biplot(NUMBERS.assign(fixed=0), transformation="log").pca()
    assert_same(bp.transform(NUMBERS), Biplot(np.log(NUMBERS)).pca().scores_)


@pytest.mark.parametrize("kind", ["log", "clr"])
def test_zeros_are_named_and_the_remedies_work(kind):
    with pytest.raises(BiplotError, match=r"zeros.* in row 'Hawaii' of 'Frost'") as caught:
        Biplot(STATES, transformation=kind).pca()
    remedies = re.findall(r'"(\w+)"', str(caught.value))[1:]
    assert remedies
    for remedy in remedies:
        scores = Biplot(STATES, transformation=remedy).pca().scores_
        assert_same(scores, Biplot(WAYS[remedy][0](STATES)).pca().scores_)


@pytest.mark.parametrize("kind", ["log", "log1p", "sqrt"])
def test_negatives_are_named_and_the_remedy_works(kind):
    data = NUMBERS.assign(c=NUMBERS["c"] - 10)
    with pytest.raises(BiplotError, match="cells in 'c'") as caught:
        Biplot(data, transformation=kind).pca()
    remedy = eval(re.search(r"transformation=(\{.*\})", str(caught.value))[1])
    by_hand = WAYS[kind][0](NUMBERS).assign(c=data["c"])
    assert_same(Biplot(data, transformation=remedy).pca().scores_, Biplot(by_hand).pca().scores_)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Biplot(ROCK, transformation="ln"), "unknown"),
        (lambda: Biplot(ROCK, transformation=np.log), "unknown"),
        (lambda: Biplot(ROCK, transformation={"prem": "log"}), "Did you mean 'perm'"),
        (lambda: Biplot(ROCK, transformation={"perm": "clr"}), "whole rows"),
        (lambda: Biplot(ROCK[["perm"]], transformation="clr").pca(dims=1), "only 'perm'"),
        (lambda: Biplot(datasets.iris(), transformation={"Species": "log"}).pca(), "not use"),
        (lambda: Biplot(COUNTS.mul(np.arange(48), axis=0), transformation="relative").pca(), "r00"),
        (lambda: LOGGED.pca().transform(ROCK.assign(perm=0)), "the new data have 48"),
        (lambda: fit("ca", transformation="sqrt"), "original counts"),
        (lambda: fit("mca", transformation="log"), "categorical"),
        (lambda: fit("three_way", transformation="log"), "categorical"),
    ],
)
def test_what_has_no_meaning_is_refused(call, message):
    with pytest.raises(BiplotError, match=message):
        call()


@pytest.mark.parametrize("kind", WAYS)
@pytest.mark.parametrize("dims", [1, 2, 3])
def test_markers_are_round_and_read_their_own_values(kind, dims):
    bp = Biplot(ROCK, scaled=True, transformation=kind).pca(dims=dims)
    for name, markers in bp.markers_.groupby("variable"):
        assert len(markers) >= 3
        assert_same(bp.predict(markers.iloc[:, 2:])[name], markers["value"])
        assert all(float(f"{value:.3g}") == value for value in markers["value"])


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
def test_a_wide_log_axis_reads_ones_twos_and_fives(unit):
    markers = Biplot(ROCK * unit, scaled=True, transformation="log").pca().markers_
    values = markers.query("variable == 'perm'")["value"]
    assert len(values) >= 3
    assert {f"{value:.3e}"[:5] for value in values} <= {"1.000", "2.000", "5.000"}


@pytest.mark.parametrize(
    ("bp", "view"),
    [
        (LOGGED.pca().axes(layout="center"), {}),
        (LOGGED.pca().axes(layout="rulers"), {}),
        (LOGGED.pca().translate_axes(), {}),
        (LOGGED.pca(), {"xlim": (0, 2), "ylim": (-1, 1)}),
    ],
    ids=["center", "rulers", "translated", "zoomed"],
)
def test_values_read_off_a_drawn_log_axis_are_the_predictions(bp, view):
    reading = read(bp, **view)
    assert reading.readable == set(ROCK)
    assert faults(reading.figure, reading.texts) == []
    assert "Logarithms of all values" in caption(reading.texts)
    to_data = reading.figure.axes[0].transData.inverted()
    for name in ROCK:
        [line] = lines(reading.figure, f"axis:{name}")
        along = line[1] - line[0]
        ticks = (
            np.array([tick.mean(axis=0) for tick in lines(reading.figure, f"ticks:{name}")]) @ along
        )
        labels = [(t, box) for t, box in reading.texts if t.get_label() == f"tick:{name}"]
        places = [to_data.transform(box[:4].mean(axis=0)) @ along for _, box in labels]
        marked = ticks[np.abs(ticks - np.array(places)[:, None]).argmin(axis=1)]
        ruler = np.polyfit(marked, np.log([number(text.get_text()) for text, _ in labels]), 1)
        readings = np.exp(np.polyval(ruler, bp.scores_.to_numpy() @ along))
        np.testing.assert_allclose(readings, bp.predict()[name], 1e-6)


def test_the_numbers_of_a_long_log_axis_reach_into_its_last_decade():
    data = 10 ** pd.DataFrame({"a": np.linspace(-1, 3.95, 40), "b": np.arange(40) % 7 / 2})
    assert read(Biplot(data, transformation="log").pca()).readable == {"a", "b"}


def test_a_users_ticks_are_in_real_units():
    _, texts = drawn(LOGGED.pca().axes(ticks={"perm": [0, 30, 300, 900]}).plot())
    assert {text.get_text() for text in by_role(texts, "tick:perm")} == {"30", "300", "900"}


def test_plotly_has_real_units_in_space_and_in_its_hover_text():
    bp = LOGGED.pca(dims=3).axes(which="perm")
    traces = bp.interactive().data
    [ticks] = [trace for trace in traces if trace.mode == "text" and "1,000" in trace.text]
    points = pd.DataFrame({"x": ticks.x, "y": ticks.y, "z": ticks.z})[list(map(bool, ticks.text))]
    assert_same(bp.predict(points)["perm"], [number(text) for text in ticks.text if text], 1e-4)
    [hover] = [trace.hovertext for trace in traces if trace.hovertext]
    assert f"perm: {ROCK['perm'].iloc[40]:,.0f}" in hover[40]


def test_a_distance_for_amounts_blames_the_transformation_that_made_negatives():
    amounts = pd.DataFrame(np.random.default_rng(0).gamma(2, size=(12, 3)))
    with pytest.raises(BiplotError, match='negative values after the transformation "clr"'):
        Biplot(amounts, transformation="clr").pco("braycurtis")


@pytest.mark.parametrize("ticks", [3, 4, 5])
def test_a_log_axis_of_many_powers_skips_them_evenly(ticks):
    powers = np.random.default_rng(0).uniform(-9, 14, size=(50, 1)) + np.zeros(2)
    powers[:, 1] += np.linspace(-2, 2, 50)
    bp = Biplot(pd.DataFrame(10**powers, columns=["a", "b"]), transformation="log").pca()
    marked = bp.axes(ticks=ticks).markers_.query("variable == 'a'")["value"]
    steps = np.diff(np.log10(marked.to_numpy(dtype=float)))
    assert len(steps) >= 2
    assert_same(steps, np.full(len(steps), steps[0]))
