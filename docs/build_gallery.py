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
        f'<img src="gallery/thumbnails/{example.name}.png" width="180" alt="{example.heading}"></a>'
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
        with_palette = thumbnail.quantize(128, Image.Quantize.MAXCOVERAGE)  # for a small file
        with_palette.save(folder / f"thumbnails/{example.name}.png", optimize=True)


def interactive_figure():
    """The figure of docs/interactive.md, which is a screenshot there and live on the site."""
    return Biplot(datasets.state_x77(), scaled=True).cva(datasets.state_region()).interactive()


def _report():
    bp = Biplot(datasets.iris()).cva("Species").alpha_bags().classify().fit_measures()
    return bp.summary()


# The position on the page of the sample that lies farthest to the right.
_SAMPLE_POSITION = """() => {
    const boxes = [...document.querySelectorAll(".scatterlayer .point")]
        .map(point => point.getBoundingClientRect());
    const box = boxes.reduce((right, other) => other.x > right.x ? other : right);
    return [box.x + box.width / 2, box.y + box.height / 2];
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
        interactive_figure().write_html(figure)
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        tab = browser.new_page(viewport={"width": 900, "height": 1400}, offline=True)
        tab.goto(report.as_uri())
        tab.screenshot(path=folder / "report.png")

        tab.set_viewport_size({"width": 900, "height": 720})
        tab.goto(figure.as_uri())
        tab.wait_for_selector(".scatterlayer .point")
        # plotly finds the sample while the mouse hovers, and ignores a click that comes sooner.
        position = tab.evaluate(_SAMPLE_POSITION)
        tab.mouse.move(*position)
        tab.wait_for_selector(".hovertext")
        tab.mouse.click(*position)
        tab.mouse.move(0, 0)
        tab.wait_for_selector(".biplot-card")
        tab.wait_for_selector(".hovertext", state="detached")
        tab.screenshot(path=folder / "interactive.png")
        browser.close()
