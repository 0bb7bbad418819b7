"""The manual is current, and what it shows runs."""

import importlib
import inspect
import re
from pathlib import Path

import jupytext
import pytest
from scipy.spatial.distance import pdist, squareform

from biplotpy import Biplot, options
from tests.cases import CELLS, CLASSES, COUNTS, LEVELS, MAP, MIXED, NUMBERS, quietly

ROOT = Path(__file__).parents[1]


@pytest.fixture
def builder(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    return importlib.import_module


def test_the_first_vignette_runs_in_a_kernel(builder):
    """The site's build runs and checks them all."""
    notebook = builder("notebooks").executed("quickstart")
    assert any(
        "CVA" in own.get("text", "") for cell in notebook.cells for own in cell.get("outputs", ())
    )


def test_the_saved_vignette_has_todays_code_and_words():
    cells = jupytext.read(ROOT / "vignettes/class_separation.py").cells
    page = (ROOT / "docs/class-separation.md").read_text(encoding="utf-8")
    assert all(cell.source in page for cell in cells), "run docs/build.py"


def test_the_reference_has_every_method(builder):
    listed = " ".join(builder("build_reference").TOPICS.values()).split()
    methods = [name for name, _ in inspect.getmembers(Biplot, inspect.isfunction) if name[0] != "_"]
    assert sorted(listed) == methods


def test_every_chain_of_the_guide_runs():
    page = (ROOT / "docs/which-biplot.md").read_text(encoding="utf-8")
    numbers, counts = NUMBERS.abs(), COUNTS + 20
    sections = [
        {"df": numbers.assign(population=range(1, len(numbers) + 1)), "scores": MAP},
        {"df": numbers.assign(species=CLASSES), "new": numbers[:2]},
        {"counts": counts, "distances": squareform(pdist(numbers))},
    ]
    mixed = MIXED.assign(answer=LEVELS["w"], grade=NUMBERS["a"].rank() // 20)
    for names, text in zip(sections, page.split("\n## ")[1:], strict=True):
        chains = re.findall(r"\| `(Biplot.*)` \|", text)
        assert len(chains) > 4
        for chain in chains:
            df = CELLS.rename(columns={"Freq": "count"}) if "three_way" in chain else mixed
            df = mixed.select_dtypes(exclude="number") if "mca" in chain else df
            with quietly():
                found = eval(chain, {"Biplot": Biplot, "df": df, "new": mixed[:2]} | names)
                assert len(repr(found.summary()) if isinstance(found, Biplot) else found)


def test_nothing_suggests_installing_by_name():
    """Another project has the name on the index."""
    files = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("biplotpy/**/*.py")]
    for path in [*files, *ROOT.glob("vignettes/*.py")]:
        assert not re.search(
            r"""install\s+["']?biplotpy\b(?! with| from)|["']biplotpy\[""", path.read_text("utf-8")
        ), path


@pytest.mark.parametrize("page", ["gallery", "reference"])
def test_generated_pages_are_current(page, builder):
    expected = builder(f"build_{page}").page()
    assert (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8") == expected, (
        "run docs/build.py"
    )


def test_links_and_pictures_exist():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r'(?:\]\(|src=")([\w./-]+)', page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_page_of_limits_has_the_defaults():
    page = (ROOT / "docs/input.md").read_text(encoding="utf-8")
    for name in options.__slots__:
        if name.startswith("max"):
            assert f"| `{name}` | {getattr(options, name):,} |" in page
