"""Arrows that are chosen and coloured by importance, variables as points, and joined samples."""

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, BiplotError
from tests.cases import CLASSES, COUNTS, NUMBERS, REGION, SCALED, SECOND, STATES, quietly
from tests.render.scenes import arrow_tips, marks, scene_of

KINDS = pd.Series(["people"] * 6 + ["land"] * 2, STATES.columns, name="Kind")
VISITS = NUMBERS.assign(subject=np.arange(48) % 8, day=np.random.default_rng(0).permutation(48))


def drawn(bp, call):
    scene = scene_of(bp)
    return set(arrow_tips(scene)) if call == "arrows" else {axis.text for axis in scene.axes}


@pytest.mark.parametrize("call", ["arrows", "axes"])
def test_top_by_ranks_by_vip_contribution_or_given_numbers(call):
    model = Biplot(STATES, REGION, scaled=True).plsda().rotate(20).fit_measures()
    pca = SCALED.pca()
    values, vectors = np.linalg.eigh(STATES.corr())
    contributions = pd.Series(vectors[:, -2:] ** 2 @ values[-2:], STATES.columns)
    for bp, top_by, expected in [
        (model, "vip", model.measures_.vip),
        (pca, "contribution", contributions),
        (pca, STATES.mean()[::-1], STATES.mean()),
    ]:
        assert drawn(getattr(bp, call)(top=3, top_by=top_by), call) == {*expected.nlargest(3).index}


def test_categories_colour_the_arrows_and_have_a_legend():
    colors = {"people": "#aa0000", "land": "#0000aa"}
    scene = scene_of(SCALED.pca().arrows(color_by=KINDS[::-1], color=colors))
    labels = scene.labels[scene.labels["role"] == "arrow"]
    assert dict(zip(labels["text"], labels["color"].str.lower())) == KINDS.map(colors).to_dict()
    assert {"Kind: people", "Kind: land"} <= set(scene.shapes["entry"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"top_by": "contribution"}, "Give top too"),
        ({"top": 2, "top_by": "vip"}, r"variables. Choose from 'predictivity', 'contribution'\."),
        ({"top": 2, "top_by": KINDS}, "by numbers"),
        ({"top": 2, "top_by": {"Murder": 1, "frost": 2}}, "only 1 variable"),
        ({"color_by": KINDS.add_prefix("x")}, "labels are not those"),
    ],
)
@pytest.mark.parametrize("call", ["arrows", "axes"])
def test_what_cannot_rank_or_colour_is_refused(call, arguments, message):
    with pytest.raises(BiplotError, match=message):
        getattr(SCALED.pca(), call)(**arguments)


@pytest.mark.parametrize("scaled", [False, True])
def test_columns_are_at_the_tips_of_the_arrows(scaled):
    bp = Biplot(COUNTS, scaled=scaled).pca().rotate(15)
    tips = arrow_tips(scene_of(bp.arrows()))
    assert bp.columns().column_scores_.to_numpy() == pytest.approx(np.array([*tips.values()]))


def test_an_arrow_whose_column_is_not_drawn_has_its_own_name():
    scene = scene_of(SCALED.pca().columns(["Murder", "Area"]).arrows(["Murder", "Frost"]))
    assert set(arrow_tips(scene)) == {"Frost"}


def test_negative_values_have_no_abundance():
    with pytest.raises(BiplotError, match="'abundance' is not a measure"):
        Biplot(NUMBERS - NUMBERS.mean()).pca().columns(top=2, top_by="abundance")


@pytest.mark.parametrize("scaled", [False, True])
def test_scaling_2_divides_the_sites_and_stretches_the_species(scaled):
    start = Biplot(COUNTS, scaled=scaled, transformation="hellinger")
    plain, second = start.rda(SECOND).columns(), start.rda(SECOND, correlation=True).columns()
    roots = np.sqrt(plain.eigenvalues_.to_numpy()[:2])
    assert second.scores_.to_numpy() == pytest.approx(plain.scores_.to_numpy() / roots)
    ratios = (second.column_scores_ / (plain.column_scores_ * roots)).to_numpy()
    assert ratios == pytest.approx(ratios[0, 0])
    assert second.transform(COUNTS).to_numpy() == pytest.approx(second.scores_.to_numpy())
    assert second.rotate(50).predict().to_numpy() == pytest.approx(plain.predict().to_numpy())
    fitted = start.rda(SECOND, correlation=True, scores="fitted").scores_
    assert fitted.cov().to_numpy() == pytest.approx(np.eye(2), abs=1e-9)


def test_each_subject_is_joined_in_order_and_its_heads_point_forwards():
    with quietly():
        bp = Biplot(VISITS).pca().samples(connected="subject", order_by="day")
    assert bp.scores_.equals(Biplot(NUMBERS).pca().scores_)  # Neither column is a variable.
    shapes = scene_of(bp).shapes.query("role == 'connection'")
    lines, heads = (
        [path[["x", "y"]].to_numpy() for _, path in part.groupby("piece")]
        for _, part in shapes.groupby("arrow")
    )
    visits = VISITS.sort_values("day").groupby("subject")
    expected = np.array([bp.scores_.loc[rows.index] for _, rows in visits])
    assert np.array(lines) == pytest.approx(expected)
    steps = np.diff(expected, axis=1).reshape(-1, 2)
    assert len(heads) >= len(lines)
    for start, end in heads:
        assert np.isclose(steps, 100 * (end - start)).all(axis=1).any()


def test_an_order_in_text_is_refused_and_its_remedy_works():
    bp, months = Biplot(NUMBERS).pca(), np.tile(["March", "April", "May"], 16)
    with pytest.raises(BiplotError, match=r"pd\.Categorical"):
        bp.samples(connected=CLASSES, order_by=months)
    ordered = pd.Categorical(months, ["March", "April", "May"])
    by_name, by_number = (
        scene_of(bp.samples(connected=CLASSES, order_by=order))
        for order in (ordered, np.arange(48) % 3)
    )
    assert by_name.shapes.equals(by_number.shapes)
    assert len(marks(by_name, "sample")) == 48
