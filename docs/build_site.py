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
from sphinx.cmd.build import build_main

from biplotpy import Biplot

DOCS = Path(__file__).parent
# These are for readers of the repository. The site makes its own of each.
NOT_COPIED = ("gallery.md", "reference.md", "class-separation.md")


def _for_the_site(text):
    """Point a page's links at the site's own pages."""
    text = re.sub(r"\]\((?:\.\./)?vignettes/(\w+)\.py\)", r"](/vignettes/\1.ipynb)", text)
    text = re.sub(
        r"\]\((?:docs/)?class-separation\.md\)", "](/vignettes/class_separation.ipynb)", text
    )
    text = re.sub(r"\]\((?:\.\./)?data/README\.md\)", "](/data.md)", text)
    # The site has no page for the repository's other files.
    text = re.sub(r"\[([^]]+)\]\((?:LICENSE|\.\./[^)]+)\)", r"\1", text)
    return text.replace("](docs/", "](").replace('src="docs/', 'src="')


def _gallery():
    parts = ["# Gallery\n\nEach figure is the default output of the chain above it, after\n"]
    parts.append(f"```python\n{build_gallery.SETUP}```\n")
    for name, heading, chain in build_gallery.FIGURES:
        code = build_gallery.code(chain)
        parts.append(
            f"## {heading}\n\n```python\n{code}\n```\n\n![{heading}](gallery/{name}.png)\n"
        )
    return "\n".join(parts)


def _method_page(name):
    """Its docstring and example, and a figure of the gallery that uses it."""
    page = f"# {name}\n\n```{{eval-rst}}\n.. automethod:: biplotpy.Biplot.{name}\n```\n"
    using = [own for own in build_gallery.FIGURES if f".{name}(" in own[2] and name != "plot"]
    for figure, heading, chain in using[:1]:
        page += f"\n## From the gallery\n\n```python\n{build_gallery.code(chain)}\n```\n"
        page += f"\n![{heading}](../gallery/{figure}.png)\n"
    return page


def _reference(source):
    (source / "methods").mkdir()
    parts = [build_reference.OPENING, "```{eval-rst}\n.. autoclass:: biplotpy.Biplot\n```\n"]
    for topic, listed in build_reference.TOPICS.items():
        names = listed.split()
        rows = []
        for name in names:
            (source / f"methods/{name}.md").write_text(_method_page(name), encoding="utf-8")
            summary = inspect.getdoc(getattr(Biplot, name)).splitlines()[0].replace("``", "`")
            rows.append(f"| [`{name}`](methods/{name}.md) | {summary} |")
        hidden = "\n".join(f"methods/{name}" for name in names)
        parts.append("\n".join([f"## {topic}\n", "| Method | Does |", "|---|---|", *rows]))
        parts.append(f"\n```{{toctree}}\n:hidden:\n\n{hidden}\n```\n")
    (source / "reference.md").write_text("\n".join(parts + build_reference.results()), "utf-8")


def _write_source(source):
    for page in DOCS.glob("*.md"):
        if page.name not in NOT_COPIED:
            (source / page.name).write_text(_for_the_site(page.read_text("utf-8")), "utf-8")
    readme = (DOCS.parent / "README.md").read_text("utf-8")
    contents = (DOCS / "site/contents.md").read_text("utf-8")
    (source / "index.md").write_text(f"{_for_the_site(readme)}\n{contents}", "utf-8")
    shutil.copy(DOCS.parent / "data/README.md", source / "data.md")
    shutil.copytree(DOCS / "gallery", source / "gallery")
    (source / "gallery.md").write_text(_gallery(), "utf-8")
    _reference(source)
    (source / "vignettes").mkdir()
    with ThreadPoolExecutor(2) as kernels:
        for name, notebook in zip(
            notebooks.NAMES, kernels.map(notebooks.executed, notebooks.NAMES)
        ):
            nbformat.write(notebook, source / f"vignettes/{name}.ipynb")


def build(scratch):
    # myst-nb leaves its working files beside the output, so that too is in the scratch folder.
    source, output = scratch / "source", scratch / "html"
    source.mkdir()
    _write_source(source)
    settings = ["-W", "--keep-going", "-q", "-c", str(DOCS / "site"), "-d", str(scratch / "trees")]
    status = build_main([*settings, str(source), str(output)])
    shutil.rmtree(DOCS / "_site", ignore_errors=True)
    shutil.copytree(output, DOCS / "_site")
    return status


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(build(Path(folder)))
