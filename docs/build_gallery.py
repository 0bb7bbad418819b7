"""Write the gallery's page, and draw its figures, their thumbnails and two screenshots."""

import shutil
import tempfile
from pathlib import Path

from gallery_examples import EXAMPLES, SECTIONS
from PIL import Image

from biplotpy import Biplot, datasets

OPENING = """\
# Gallery

Every example is complete, so you can copy it and run it. A notebook shows the figure by itself. In a script, call
`.show()` or `.save("figure.png")` on the result.
"""
_THUMBNAIL_PIXELS = (360, 300)
_THUMBNAILS_IN_A_ROW = 4


def _cell(example):
    return (
        f'<td align="center" valign="top" width="25%"><a href="gallery/{example.name}.png">'
        f'<img src="gallery/thumbnails/{example.name}.jpg" width="180" alt="{example.heading}"></a>'
        f"<br>{example.heading}</td>"
    )


def page():
    """The page for readers of the repository. The site has a page for each example instead."""
    parts = [OPENING, "Click a thumbnail to enlarge it, or a title below it to see the code.\n"]
    for section, examples in SECTIONS.items():
        parts.append(f"## {section}\n\n<table>")
        for start in range(0, len(examples), _THUMBNAILS_IN_A_ROW):
            cells = map(_cell, examples[start : start + _THUMBNAILS_IN_A_ROW])
            parts += ["<tr>", *cells, "</tr>"]
        parts.append("</table>\n")
        parts += [
            f"<details><summary>{example.heading}</summary>\n\n{example.description}\n\n"
            f"```python\n{example.code}\n```\n\n</details>\n"
            for example in examples
        ]
    return "\n".join(parts)


def draw(folder):
    for example in EXAMPLES:
        example.figure().save(folder / f"{example.name}.png", dpi=130)
    draw_thumbnails(folder)
    take_screenshots(folder)


def draw_thumbnails(folder):
    """Shrink each figure to fit one common size, so that the thumbnails form an even grid."""
    (folder / "thumbnails").mkdir(exist_ok=True)
    width, height = _THUMBNAIL_PIXELS
    for example in EXAMPLES:
        figure = Image.open(folder / f"{example.name}.png").convert("RGB")
        figure.thumbnail(_THUMBNAIL_PIXELS, Image.Resampling.LANCZOS)
        thumbnail = Image.new("RGB", _THUMBNAIL_PIXELS, "white")
        thumbnail.paste(figure, ((width - figure.width) // 2, (height - figure.height) // 2))
        thumbnail.save(folder / f"thumbnails/{example.name}.jpg", quality=80, subsampling=0)


def interactive_biplot():
    """The biplot of docs/interactive.md, which is a screenshot there and live on the site."""
    bp = Biplot(datasets.state_x77(), scaled=True).cva(datasets.state_region())
    return bp.samples(label=False)


def _report():
    bp = Biplot(datasets.iris()).cva("Species").alpha_bags().classify().fit_measures()
    return bp.summary()


# Convert a sample's scores to pixels on the page.
_TO_PIXELS = """([x, y]) => {
    const plot = document.querySelector(".js-plotly-plot");
    const {xaxis, yaxis} = plot._fullLayout;
    const {left, top} = plot.getBoundingClientRect();
    return [left + xaxis._offset + xaxis.l2p(x), top + yaxis._offset + yaxis.l2p(y)];
}"""


def take_screenshots(folder):
    """Save the top of an HTML report, and the interactive figure after a click on a sample."""
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        print("Chromium is not on the PATH, so report.png and interactive.png are not redrawn.")
        return
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        report, figure = Path(scratch, "report.html"), Path(scratch, "interactive.html")
        _report().save(report)
        bp = interactive_biplot()
        bp.interactive().write_html(figure)
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        tab = browser.new_page(viewport={"width": 900, "height": 1400}, offline=True)
        tab.goto(report.as_uri())
        tab.screenshot(path=folder / "report.png")

        tab.set_viewport_size({"width": 900, "height": 800})
        tab.goto(figure.as_uri())
        tab.wait_for_selector(".biplot-axis")
        tab.wait_for_timeout(1000)  # the script first fits the plot to the page
        tab.mouse.click(*tab.evaluate(_TO_PIXELS, bp.scores_.loc["Alabama"].tolist()))
        tab.wait_for_selector(".biplot-card")
        tab.mouse.move(0, 0)
        tab.wait_for_selector(".hovertext", state="detached")
        tab.screenshot(path=folder / "interactive.png")
        browser.close()
