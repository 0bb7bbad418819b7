import os
import shutil
import sys

import pytest

from biplotpy import Biplot, BiplotError
from tests.cases import REGION, SCALED, STATES, assert_same

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_browser = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("BIPLOTPY_NEEDS_BROWSER"),
    reason="no Chromium on the PATH, so the interactive figure is not tried in a browser",
)
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--enable-unsafe-swiftshader",
]


@pytest.mark.parametrize("dims", [2, 3])
def test_the_samples_are_where_the_scores_are(dims):
    bp = SCALED.cva(REGION, dims=dims)
    [west] = [own for own in bp.interactive().data if own.name == "West" and own.showlegend]
    assert_same([west[c] for c in "xyz"[:dims]], bp.scores_[REGION == "West"].T)


def test_without_plotly_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly.graph_objects", None)
    with pytest.raises(BiplotError, match="pip install plotly"):
        SCALED.interactive()


@pytest.fixture
def opened(tmp_path):
    from playwright.sync_api import sync_playwright

    problems = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)

        def open_figure(figure):
            figure.write_html(path := tmp_path / "figure.html")
            page = browser.new_page(offline=True, viewport={"width": 1000, "height": 800})
            page.on("pageerror", problems.append)
            page.on("requestfailed", problems.append)
            page.goto(path.as_uri())
            page.wait_for_selector(".legend .traces")
            return page

        yield open_figure
        browser.close()
    assert problems == []


@needs_browser
def test_hover_and_legend_in_a_browser(opened):
    bp = (
        Biplot(STATES.rename(index={"Alaska": "<i>$AK$"}), REGION.to_numpy(), scaled=True)
        .cva()
        .alpha_bags()
    )
    page = opened(bp.interactive())
    x, y = page.evaluate(
        """([x, y]) => {
            const plot = document.querySelector(".js-plotly-plot");
            const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
            return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
        }""",
        bp.scores_.iloc[1].tolist(),
    )
    page.mouse.move(x, y, steps=3)
    hover = page.wait_for_selector(".hovertext").text_content()
    assert "<i>$AK$" in hover
    assert "Class: West" in hover
    assert f"Murder: {bp.predict()['Murder'].iloc[1]:.1f}" in hover

    page.locator(".legend .traces", has_text="West").locator(".legendtoggle").click()
    traces = "document.querySelector('.js-plotly-plot').data"
    hidden = f"{traces}.filter(t => t.visible === 'legendonly')"
    page.wait_for_function(f"{hidden}.length > 0")
    assert page.evaluate(f"{hidden}.map(t => t.name)") == ["West"] * 4  # bag, samples, mean, names


@needs_browser
def test_three_dimensions_in_a_browser(opened):
    page = opened(SCALED.cva(REGION, dims=3).ellipses().interactive())
    assert page.wait_for_selector("#scene canvas, .gl-container canvas", state="attached")
    assert page.locator(".legend .traces").count() == 5
