"""The interactive figure agrees with predict() and prediction(), and its legend works."""

import json

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, datasets
from tests.cases import NUMBERS, ORDINATIONS, SECOND, WITH_AXES, fit, quietly, slow
from tests.render.browsing import assert_written, needs_browser

DUNE, SOIL = datasets.dune(), datasets.dune_env()
WHEAT = Biplot(datasets.wheat()).gge("gen", "env", "yield")


def written(variable, part):
    texts = variable[part]
    return texts.split(" ") if isinstance(texts, str) else texts


@pytest.mark.parametrize("name", ORDINATIONS)
def test_the_card_has_the_predicted_and_the_observed_values(name):
    with quietly():
        bp = fit(name)
        variables = json.loads(bp.interactive()._model)["variables"]
    predicted, data = bp.predict(), ORDINATIONS[name][0]
    assert {variable["name"] for variable in variables} == set(predicted)
    for variable in variables:
        column = predicted[variable["name"]]
        if column.dtype != float:
            assert written(variable, "read") == column.astype(str).tolist()
            continue
        assert_written(written(variable, "read"), column)
        assert_written(written(variable, "observed"), data.join(SECOND)[variable["name"]])


@needs_browser
@pytest.mark.parametrize(
    "name",
    [name if name == "ammi" else pytest.param(name, marks=slow) for name in [*WITH_AXES, "ca"]],
)
def test_a_click_writes_on_an_axis_what_prediction_reads_there(opened, name):
    with quietly():
        bp = fit(name).axes(["a", "b"], layout="center")
        view = opened(bp.interactive())
        expected = bp.prediction([5]).predictions_.iloc[0]
    view.click(view.pixel(bp.scores_.iloc[5]))
    readings = view.run(
        """return [...plot.querySelectorAll(".reading")]
            .map(text => [text.parentNode.dataset.name, text.textContent]);"""
    )
    names, texts = zip(*readings)
    assert_written(texts, expected[list(names)])
    assert_written([view.card()[1]["a"][0]], [bp.predict()["a"].iloc[5]])


@pytest.mark.parametrize(
    "make",
    [
        lambda: Biplot(DUNE, transformation="hellinger").rda(SOIL[["A1", "Management"]]),
        lambda: fit("rda").arrows(),
        lambda: fit("rda").axes(),
        lambda: Biplot(DUNE).cca(SOIL[["A1", "Use"]]),
        lambda: Biplot(DUNE).pco("braycurtis").columns().covariates(SOIL, n=99),
        lambda: fit("pls"),
        lambda: WHEAT.winners(),
        lambda: WHEAT.stability(),
        lambda: fit("ammi"),
    ],
)
def test_every_entry_of_the_legend_has_something_to_hide(make):
    with quietly():
        traces = make().interactive().data
    entries = {trace.legendgroup: trace.name for trace in traces if trace.showlegend}
    drawn = {trace.legendgroup for trace in traces if pd.notna(np.array(trace.x)).any()}
    assert len(entries) > 1
    assert [entries[key] for key in entries.keys() - drawn] == []


@needs_browser
def test_the_name_of_an_arrow_is_hidden_with_it(opened):
    view = opened(Biplot(DUNE).cca(SOIL[["A1", "Use"]]).interactive())
    assert "A1" in view.seen()["axes"]
    view.page.locator(".legend .traces", has_text="Constraint").locator(".legendtoggle").click()
    view.page.wait_for_selector(".biplot-axis", state="detached")


@needs_browser
def test_on_a_phone_the_samples_fill_the_figure_and_the_card_spares_the_caption(opened):
    bp = Biplot(datasets.state_x77(), scaled=True).cva(datasets.state_region())
    view = opened(bp.interactive())
    view.page.set_viewport_size({"width": 340, "height": 850})
    view.page.wait_for_function(
        """span => {
            const {range} = document.querySelector('.js-plotly-plot')._fullLayout.xaxis;
            return range[1] - range[0] < 1.3 * span;
        }""",
        arg=np.ptp(bp.scores_["CV1"]),
    )
    view.click(view.pixel(bp.scores_.iloc[0]))
    card = view.page.locator(".biplot-card").bounding_box()
    assert card["y"] + card["height"] < view.page.locator(".annotation-text").bounding_box()["y"]


def test_a_name_in_the_legend_is_no_template():
    groups = np.resize(["a %{y}", "b"], len(NUMBERS))
    names = {trace.name for trace in Biplot(NUMBERS, groups=groups).interactive().data}
    assert "a %\u200b{y}" in names
