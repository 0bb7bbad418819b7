"""Drives an interactive figure in a browser, and reads what it shows in the data's units."""

import os
import re
import shutil
from itertools import combinations

import numpy as np
import pytest

from biplotpy import Biplot
from tests.cases import REGION, STATES

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_browser = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("BIPLOTPY_NEEDS_BROWSER"),
    reason="no Chromium on the PATH, so the interactive figure is not tried in a browser",
)
AWKWARD = "</script><i>$AK$ {plot_id}"
NAMED = Biplot(STATES.rename(index={"Alaska": AWKWARD}), REGION.to_numpy(), scaled=True).cva()
PLOT = "document.querySelector('.js-plotly-plot')"
READ_DRAWING = """panel => {
    const all = (node, selector) => [...node.querySelectorAll(selector)];
    const corners = ({x, y, width, height}) => [x, y, x + width, y + height];
    const ends = (node) =>
        node.getAttribute("d").match(/[^ML]+/g).map(pair => pair.split(",").map(Number));
    const word = (node) => ({
        text: [...node.children].map(line => line.textContent).join(" "),
        box: corners(node.getBBox()),
    });
    const drawing = all(document, ".biplot-panel")[panel];
    return {
        words: all(drawing, "text").map(word),
        axes: Object.fromEntries(all(drawing, ".biplot-axis").map(axis => [axis.dataset.name, {
            opacity: Number(getComputedStyle(axis).opacity),
            line: ends(axis.querySelector(".line")),
            ticks: all(axis, ".tick").map(tick => [tick.dataset.text, ends(tick)]),
            ...Object.fromEntries(["name", "number"].map(k => [k, all(axis, "." + k).map(word)])),
            ...Object.fromEntries(
                ["perpendicular", "foot", "prediction"]
                    .map(k => [k, all(axis, "." + k).map(ends)])),
        }])),
    };
}"""


def number(text):
    return float(
        re.sub("[kM]", lambda unit: {"k": "e3", "M": "e6"}[unit[0]], text.replace(",", ""))
    )


def assert_written(texts, values):
    """Each text is its value, to the digits that it has."""
    for text, value in zip(texts, values, strict=True):
        assert abs(number(text) - value) <= 0.5001 * 10 ** -len(text.partition(".")[2])


class FigurePage:
    """Pixels are counted from the figure's corner, and converted by plotly's own scales."""

    def __init__(self, page):
        self.page = page

    def run(self, body, given=None):
        return self.page.evaluate(f"given => {{ const plot = {PLOT}; {body} }}", given)

    def _axes(self, panel):
        return self.run(
            """return ["xaxis", "yaxis"].map(name => plot._fullLayout[name + given])
                .map(axis => [axis._offset, axis._length, ...axis.range]);""",
            panel + 1 if panel else "",
        )

    def frame(self, panel=0):
        """Its bottom left and top right corners, and the data's values there."""
        (left, width, *x), (top, height, *y) = self._axes(panel)
        return np.array([[left, top + height], [left + width, top]]), np.transpose([x, y])

    def pixel(self, points, panel=0):
        corners, limits = self.frame(panel)
        shares = (np.asarray(points) - limits[0]) / (limits[1] - limits[0])
        return corners[0] + shares * (corners[1] - corners[0])

    def data(self, pixels, panel=0):
        corners, limits = self.frame(panel)
        shares = (np.asarray(pixels) - corners[0]) / (corners[1] - corners[0])
        return limits[0] + shares * (limits[1] - limits[0])

    def move(self, pixel):
        corner = self.run("const {x, y} = plot.getBoundingClientRect(); return [x, y];")
        self.page.mouse.move(*(np.array(corner) + pixel).tolist())

    def click(self, pixel):
        self.move(pixel)
        self.run("plot._mouseDownTime = 0;")  # or plotly takes two for a double click
        self.page.mouse.down()
        self.page.mouse.up()

    def drag(self, start, end, release=True):
        self.move(start)
        self.page.mouse.down()
        self.move(end)
        if release:
            self.page.mouse.up()
            self.page.wait_for_selector(".dragcover", state="detached")

    def relayout(self, changes):
        self.run("return Plotly.relayout(plot, given).then(() => null);", changes)

    def seen(self, panel=0):
        return self.page.evaluate(READ_DRAWING, panel)

    def card(self):
        """Its title, and each variable's texts; or None."""
        return self.run(
            """const card = plot.querySelector(".biplot-card");
            const rows = [...card?.querySelectorAll("[data-key]") ?? []]
                .map(row => [...row.children].map(cell => cell.textContent));
            return card && [
                card.firstChild.textContent,
                Object.fromEntries(rows.map(([name, ...texts]) => [name, texts])),
            ];"""
        )

    def overprinted(self):
        """The pairs of words that share more than a pixel each way."""
        return [
            (one["text"], other["text"])
            for one, other in combinations(self.seen()["words"], 2)
            if (
                np.minimum(one["box"][2:], other["box"][2:])
                - np.maximum(one["box"][:2], other["box"][:2])
            ).min()
            > 1
        ]
