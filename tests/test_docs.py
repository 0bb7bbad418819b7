"""The vignettes run in a real kernel, and the generated pages are current."""

import importlib
import re
from pathlib import Path

import jupytext
import pytest
from nbclient import NotebookClient

from biplotpy import options

ROOT = Path(__file__).parents[1]
VIGNETTES = sorted(path.stem for path in (ROOT / "vignettes").glob("*.py"))
# What a vignette's text claims, checked in its own kernel.
CLAIMS = {
    "distance_biplots": """
from matplotlib.path import Path
bag = flowers.bags_.query("group == 'versicolor'")[["x", "y"]]
assert Path(bag).contains_points(flowers.new_scores_).all()
assert (flowers.typicality_["p_value"] < 0.05).tolist() == [False, True]
""",
    "three_way_tables": "assert clustered.hierarchy_.k == 3",
    "quickstart": "import os; assert os.path.getsize('biplot.png') > 50_000",
}


@pytest.mark.parametrize("name", VIGNETTES)
def test_vignette_runs_and_shows_its_figures(name, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    text = (ROOT / "vignettes" / f"{name}.py").read_text(encoding="utf-8")
    notebook = jupytext.reads(f"{text}\n# %%\n{CLAIMS.get(name, '')}", "py:percent")
    NotebookClient(
        notebook, kernel_name="python3", resources={"metadata": {"path": tmp_path}}
    ).execute()
    for cell in notebook.cells:
        outputs = cell.get("outputs", [])
        assert not [own for own in outputs if "BiplotWarning" in own.get("text", "")]
        if (
            cell.cell_type == "code"
            and re.search(r"\.plot\([^\n]*\)\s*\)?$", cell.source)
            and "save" not in cell.source
        ):
            assert any("image/png" in own.get("data", {}) for own in outputs), cell.source


@pytest.mark.parametrize("page", ["gallery", "reference"])
def test_generated_pages_are_current(page, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    expected = importlib.import_module(f"build_{page}").page()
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
