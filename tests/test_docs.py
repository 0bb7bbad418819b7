"""The manual is current, and what it shows runs."""

import ast
import importlib
import inspect
import re
from pathlib import Path

import jupytext
import pytest
from scipy.spatial.distance import pdist, squareform

import biplotpy
from biplotpy import Biplot, datasets, options
from biplotpy._chain.from_r.names import RESULTS
from tests.cases import CELLS, CLASSES, COUNTS, LEVELS, MAP, MIXED, NUMBERS, SECOND, quietly

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# The gallery's build runs its examples, and test_recipes.py runs the recipes. The page for
# developers shows a part of a private module.
NOT_RUN = ("gallery.md", "recipes.md", "development.md")


def examples_of(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), flags=re.M | re.S)


@pytest.fixture
def builder(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    return importlib.import_module


def test_the_saved_vignettes_have_todays_code_and_words(builder):
    notebooks = builder("notebooks")
    for vignette, page in notebooks.SAVED_PAGES.items():
        cells = jupytext.read(ROOT / f"vignettes/{vignette}.py").cells
        text = (ROOT / "docs" / page).read_text(encoding="utf-8")
        assert all(notebooks.as_on_a_page(cell.source) in text for cell in cells), (
            "run docs/build.py"
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.name not in NOT_RUN and examples_of(page)],
    ids=lambda page: page.name,
)
def test_the_examples_of_a_page_run_as_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for example in examples_of(page):
        exec(compile(example, page.name, "exec"), namespace)


def test_each_example_of_the_gallery_defines_the_names_that_it_uses():
    for example in examples_of(ROOT / "docs/gallery.md"):
        defined, used = set(), set()
        for node in ast.walk(ast.parse(example)):
            if isinstance(node, ast.alias):
                defined.add(node.asname or node.name)
            elif isinstance(node, ast.Name):
                (defined if isinstance(node.ctx, ast.Store) else used).add(node.id)
        assert used <= defined | {"str", "float"}, example


def test_the_reference_shows_related_methods_and_sources(builder):
    def method():
        """Fit something [1]_.

        See Also
        --------
        Biplot.cva : Separate
            the classes.
        numpy.mean

        References
        ----------
        .. [1] Author (2000). A title
           on two lines.
        .. [2] Author (2001).

        Examples
        --------
        >>> pass
        """

    assert builder("build_reference")._entry("method", method).split("\n\n")[2:] == [
        "Fit something [1].",
        "**See also**",
        "- [`Biplot.cva`](#cva): Separate the classes.\n- `numpy.mean`",
        "**References**",
        "- [1] Author (2000). A title on two lines.\n- [2] Author (2001).\n",
    ]


def test_the_page_for_r_users_has_every_result_name():
    page = (ROOT / "docs/from-r.md").read_text(encoding="utf-8")
    section = page.split("## Names of results")[1].split("\n## ")[0]
    assert set(RESULTS) <= set(re.findall(r"`(\w+)`", section.replace(".", "_")))


def test_the_citation_has_the_current_version():
    for path in (ROOT / "CITATION.cff", ROOT / "docs/citing.md"):
        versions = re.findall(r"[Vv]ersion\W+(\d[\w.]*\w)", path.read_text("utf-8"))
        assert set(versions) - {"1.2.0"} == {biplotpy.__version__}  # 1.2.0 is the CFF format


def test_the_reference_has_every_method(builder):
    listed = " ".join(builder("build_reference").TOPICS.values()).split()
    methods = [name for name, _ in inspect.getmembers(Biplot, inspect.isroutine) if name[0] != "_"]
    assert sorted(listed) == methods


@pytest.mark.slow
def test_every_chain_of_the_guide_runs():
    page = (ROOT / "docs/which-biplot.md").read_text(encoding="utf-8")
    numbers, counts = NUMBERS.abs(), COUNTS + 20
    sections = [
        {"df": numbers.assign(population=range(1, len(numbers) + 1)), "scores": MAP},
        {"df": numbers.assign(species=CLASSES), "new": numbers[:2]},
        {"counts": counts, "distances": squareform(pdist(numbers))},
        {"df": numbers, "counts": counts, "env": SECOND, "blocks": [0, 1, 2, 3] * 12},
        {"plots": datasets.sorghum()},
    ]
    mixed = MIXED.assign(answer=LEVELS["w"], grade=NUMBERS["a"].rank() // 20)
    for names, text in zip(sections, page.split("\n## ")[1:], strict=True):
        chains = re.findall(r"\| `(Biplot.*)` \|", text)
        assert len(chains) > 4
        for chain in chains:
            df = CELLS.rename(columns={"Freq": "count"}) if "three_way" in chain else mixed
            df = mixed.select_dtypes(exclude="number") if "mca" in chain else df
            with quietly():
                result = eval(chain, {"Biplot": Biplot, "df": df, "new": mixed[:2]} | names)
                assert len(repr(result.summary()) if isinstance(result, Biplot) else result)


def test_nothing_suggests_installing_by_name():
    """Another project has the name on the index."""
    files = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("biplotpy/**/*.py")]
    for path in [*files, *ROOT.glob("vignettes/*.py")]:
        assert not re.search(
            r"""install\s+["']?biplotpy\b(?! with| from)|["']biplotpy\[""", path.read_text("utf-8")
        ), path


@pytest.mark.parametrize("page", ["gallery", "reference", "what-works"])
def test_generated_pages_are_current(page, builder):
    expected = builder(f"build_{page.replace('-', '_')}").page()
    assert (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8") == expected, (
        "run docs/build.py"
    )


def test_the_manual_stays_short():
    pages = [page for page in PAGES[1:] if page.stem not in ("gallery", "reference")]
    assert sum(len(page.read_text("utf-8").split()) for page in pages) < 40_000


def test_links_and_pictures_exist():
    for page in PAGES:
        for target in re.findall(r'(?:\]\(|src=")([\w./-]+)', page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_page_of_limits_has_the_defaults():
    page = (ROOT / "docs/input.md").read_text(encoding="utf-8")
    for name in options.__slots__:
        if name.startswith("max"):
            assert f"| `{name}` | {getattr(options, name):,} |" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_row_of_a_table_has_the_same_number_of_cells(page):
    for table in re.findall(r"(?:^\|.*\n)+", page.read_text("utf-8"), flags=re.M):
        borders = {len(re.findall(r"(?<!\\)\|", row)) for row in table.splitlines()}
        assert len(borders) == 1, table
