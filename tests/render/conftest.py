"""The browser in which the interactive figures are tried."""

import pytest

from tests.render.browsing import CHROMIUM, NAMED, FigurePage

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--enable-unsafe-swiftshader",
    "--disable-gpu-compositing",  # which is slow where the GPU is emulated
]


@pytest.fixture(scope="module")
def states():
    return NAMED.alpha_bags().prediction("Ohio", which="Frost").axes(layout="rulers").interactive()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def tab(browser, states, tmp_path_factory):
    """One saved file, opened offline. Later figures use its plotly.js, which is slow to load."""
    path = tmp_path_factory.mktemp("figure") / "figure.html"
    states.write_html(path, post_script="document.title = typeof {plot_id}.data", div_id="mine")
    page, problems = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.goto(path.as_uri())
    page.wait_for_selector(".biplot-axis")
    page.wait_for_function("document.title === 'object'")  # the user's own script has run too
    return page, problems


@pytest.fixture
def opened(tab):
    page, problems = tab

    def open_figure(figure):
        if not isinstance(figure, str):
            figure = figure.to_html(
                {"plotGlPixelRatio": 1}, include_plotlyjs=False, full_html=False
            )
        page.set_viewport_size({"width": 950, "height": 850})
        page.evaluate(
            """html => {
                document.querySelectorAll(".js-plotly-plot").forEach(plot => Plotly.purge(plot));
                const fragment = document.createRange().createContextualFragment(html);
                document.body.replaceChildren(fragment);
            }""",
            figure,
        )
        page.wait_for_selector(".biplot-panel", state="attached")
        return FigurePage(page)

    yield open_figure
    reported, problems[:] = list(problems), []
    # Plotly 5.24.0 itself asks for the style of its maps, and does as well without.
    assert [problem for problem in reported if not str(problem).endswith("/maplibre-gl.css")] == []
