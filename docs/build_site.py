"""Build the manual as a site, in docs/_site. Any warning is an error."""

import inspect
import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import build_gallery
import build_reference
import nbformat
import notebooks
from gallery_examples import EXAMPLES, SECTIONS
from sphinx.cmd.build import build_main

from biplotpy import Biplot

DOCS = Path(__file__).parent
FRONT_PICTURES = "cva", "nmds", "pls", "winners"
# These pages are for readers of the repository. The site makes its own version of each.
NOT_COPIED = ("gallery.md", "recipes.md", "reference.md", *notebooks.SAVED_PAGES.values())
LIVE_FIGURE = """\
The figure below is live. Click a sample to try it, or <a href="live-figure.html">open it on its own page</a>.

<iframe class="live-figure" src="live-figure.html" title="An interactive CVA biplot of the US states"></iframe>"""


def _for_the_site(text):
    """Point a page's links at the site's own pages."""
    text = re.sub(r"\]\((?:\.\./)?docs/", "](/", text).replace('src="docs/', 'src="')
    text = re.sub(r"\]\((?:\.\./)?vignettes/(\w+)\.py\)", r"](/vignettes/\1.ipynb)", text)
    for vignette, page in notebooks.SAVED_PAGES.items():
        text = re.sub(rf"\]\(/?{re.escape(page)}\)", f"](/vignettes/{vignette}.ipynb)", text)
    text = re.sub(r"recipes\.md#(how-do-i-[\w-]+)", r"\1.md", text)
    text = re.sub(r"\]\((?:\.\./)?data/README\.md\)", "](/data.md)", text)
    # The site has no page for the repository's other files.
    text = re.sub(r"\[([^]]+)\]\((?:LICENSE|\.\./[^)]+)\)", r"\1", text)
    return re.sub(r'<img src="gallery/interactive\.png"[^>]*>', LIVE_FIGURE, text)


def _thumbnails(examples):
    """A list of links, which the style sheet lays out as a grid."""
    links = [
        f"- [![{example.heading}](/gallery/thumbnails/{example.name}.jpg)"
        f"{example.heading}](/examples/{example.name}.md)"
        for example in examples
    ]
    return "\n".join(["```{container} thumbnails", *links, "```\n"])


def _uses(example, method):
    # Every example ends in plot, so that call says nothing about it.
    return method != "plot" and f".{method}(" in example.chain


def _example_page(example):
    methods = [name for name in build_reference.METHODS if _uses(example, name)]
    links = ", ".join(f"[`{name}`](/methods/{name}.md)" for name in methods)
    return (
        f"---\norphan: true\n---\n\n# {example.heading}\n\n{example.description}\n\n"
        f"![{example.heading}](/gallery/{example.name}.png)\n\n```python\n{example.code}\n```\n\n"
        f"Methods in this example: {links}.\n\n[Back to the gallery](/gallery.md)\n"
    )


def _gallery(source):
    shutil.copytree(DOCS / "gallery", source / "gallery")
    (source / "examples").mkdir()
    for example in EXAMPLES:
        (source / f"examples/{example.name}.md").write_text(_example_page(example), "utf-8")
    parts = [build_gallery.OPENING, "Click a thumbnail to see the full figure and its code.\n"]
    parts += [f"## {section}\n\n{_thumbnails(examples)}" for section, examples in SECTIONS.items()]
    (source / "gallery.md").write_text("\n".join(parts), "utf-8")


def _method_page(name):
    """The method's docstring, and the examples of the gallery that use it."""
    page = f"# {name}\n\n```{{eval-rst}}\n.. automethod:: biplotpy.Biplot.{name}\n```\n"
    examples = [example for example in EXAMPLES if _uses(example, name)]
    return page + (f"\n## Gallery examples\n\n{_thumbnails(examples[:8])}" if examples else "")


def _reference(source):
    (source / "methods").mkdir()
    parts = [
        build_reference.opening("methods/{}.md"),
        "```{eval-rst}\n.. autoclass:: biplotpy.Biplot\n```\n",
    ]
    for topic, listed in build_reference.TOPICS.items():
        names = listed.split()
        rows = []
        for name in names:
            (source / f"methods/{name}.md").write_text(_method_page(name), encoding="utf-8")
            summary = inspect.getdoc(getattr(Biplot, name)).split("\n\n")[0].replace("``", "`")
            rows.append(f"| [`{name}`](methods/{name}.md) | {' '.join(summary.split())} |")
        hidden = "\n".join(f"methods/{name}" for name in names)
        parts.append("\n".join([f"## {topic}\n", "| Method | Description |", "|---|---|", *rows]))
        parts.append(f"\n```{{toctree}}\n:hidden:\n\n{hidden}\n```\n")
    # On the site, each method that a See Also section links to has a page of its own.
    results = re.sub(r"\]\(#(\w+)\)", r"](methods/\1.md)", "\n".join(build_reference.results()))
    (source / "reference.md").write_text("\n".join([*parts, results]), "utf-8")


def _recipes(source):
    """Give each recipe a page of its own, so that a search finds the question."""
    opening, *sections = _for_the_site((DOCS / "recipes.md").read_text("utf-8")).split("\n## ")
    setup = opening.split("```python")[1].split("```")[0]
    index = ["# How do I...?"]
    for section in sections:
        heading, *recipes = section.split("\n### ")
        pages = []
        for recipe in recipes:
            question, answer = recipe.split("\n", 1)
            pages.append(re.sub(r"[^\w-]", "", question.lower().replace(" ", "-")))
            page = f"# {question}\n" + answer.replace("```python", f"```python{setup}", 1)
            (source / f"{pages[-1]}.md").write_text(page, "utf-8")
        index += [f"## {heading}", "\n".join(["```{toctree}", *pages, "```"])]
    (source / "recipes.md").write_text("\n\n".join(index), "utf-8")


def _front_page():
    """The README, with a strip of pictures in place of its figure and its commands."""
    readme = (DOCS.parent / "README.md").read_text("utf-8")
    opening, rest = readme[: readme.index("<img")], readme[readme.index("## A first example") :]
    by_name = {example.name: example for example in EXAMPLES}
    strip = _thumbnails([by_name[name] for name in FRONT_PICTURES])
    installation = (
        "To get the package, see [Installation](install.md). Do not install it from PyPI."
    )
    contents = (DOCS / "site/contents.md").read_text("utf-8")
    return f"{opening}{strip}\n{installation}\n\n{_for_the_site(rest)}\n{contents}"


def _write_source(source):
    for page in DOCS.glob("*.md"):
        if page.name not in NOT_COPIED:
            (source / page.name).write_text(_for_the_site(page.read_text("utf-8")), "utf-8")
    (source / "index.md").write_text(_front_page(), "utf-8")
    shutil.copy(DOCS.parent / "data/README.md", source / "data.md")
    _gallery(source)
    _recipes(source)
    _reference(source)
    (source / "vignettes").mkdir()
    with ThreadPoolExecutor(2) as kernels:
        for name, notebook in zip(
            notebooks.NAMES, kernels.map(notebooks.executed, notebooks.NAMES)
        ):
            for cell in notebook.cells:
                if cell.cell_type == "markdown":
                    cell.source = _for_the_site(cell.source)
            nbformat.write(notebook, source / f"vignettes/{name}.ipynb")


def build(scratch):
    # myst-nb leaves its working files beside the output, so that too is in the scratch folder.
    source, output = scratch / "source", scratch / "html"
    source.mkdir()
    _write_source(source)
    settings = ["-W", "--keep-going", "-q", "-c", str(DOCS / "site"), "-d", str(scratch / "trees")]
    status = build_main([*settings, str(source), str(output)])
    # Without a height of its own, the figure fills its frame on any screen.
    live_figure = build_gallery.interactive_biplot().interactive().update_layout(height=None)
    live_figure.write_html(output / "live-figure.html", default_height="96vh")
    shutil.rmtree(DOCS / "_site", ignore_errors=True)
    shutil.copytree(output, DOCS / "_site")
    return status


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(build(Path(folder)))
