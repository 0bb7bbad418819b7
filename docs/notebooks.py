"""Run the vignettes as notebooks, and save some of them as pages."""

import base64
import re
import tempfile
from pathlib import Path

import jupytext
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
NAMES = sorted(path.stem for path in (ROOT / "vignettes").glob("*.py"))
# These vignettes are also kept as pages, so that readers of the repository see their figures.
SAVED_PAGES = {"quickstart": "quickstart.md", "class_separation": "class-separation.md"}
# What a vignette's text claims, checked in its own kernel.
CLAIMS = {
    "distance_biplots": """
from matplotlib.path import Path
bag = flowers.bags_.query("group == 'versicolor'")[["x", "y"]]
assert Path(bag).contains_points(flowers.new_scores_).all()
assert (flowers.typicality_["p_value"] < 0.05).tolist() == [False, True]
""",
    "trials": """
assert bp.ideal().ideal_["distance"].idxmin() == "Cas"
assert "finds 4 components above noise" in " ".join(str(ammi.summary()).split())
""",
    "three_way_tables": "assert clustered.hierarchy_.k == 3",
    "quickstart": """
import os
assert os.path.getsize("biplot.png") > 50_000
assert pca.explained_["cumulative"].round(2)["PC2"] == 0.65
assert round(pca.predict().loc["Alabama", "Murder"], 1) == 13.3
assert predictivity.index[[0, -1]].tolist() == ["Murder", "Population"]
assert cva.error_rates_.round(2).tolist() == [0.08, 0.24, 0.22]
assert cva.predict_class(new_state).tolist() == ["South"]
""",
}
_SETUP = f"""
import os, sys
os.environ.pop("MPLBACKEND", None)
sys.path.insert(0, {str(ROOT)!r})
import biplotpy
biplotpy.options.progress = False
"""


def executed(name):
    """Run a vignette. It fails if it warns, a figure does not show, or a claim is false."""
    text = (ROOT / "vignettes" / f"{name}.py").read_text(encoding="utf-8")
    notebook = jupytext.reads(text, "py:percent")
    first, last = jupytext.reads(
        f"# %%{_SETUP}\n# %%\n{CLAIMS.get(name, 'pass')}", "py:percent"
    ).cells
    notebook.cells = [first, *notebook.cells, last]
    with tempfile.TemporaryDirectory() as folder:
        settings = {"kernel_name": "python3", "resources": {"metadata": {"path": folder}}}
        NotebookClient(notebook, extra_arguments=["--log-level=ERROR"], **settings).execute()
    notebook.cells = notebook.cells[1:-1]
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        warnings = [output.text for output in cell.outputs if "Warning" in output.get("text", "")]
        assert not warnings, f"{name} warns: {warnings}"
        if re.search(r"\.plot\([^\n]*\)\s*\)?$", cell.source) and "save" not in cell.source:
            assert any("image/png" in output.get("data", {}) for output in cell.outputs), (
                cell.source
            )
    return notebook


def as_on_a_page(text):
    """Change a vignette's links to pages so that they work from the folder of those pages."""
    return text.replace("](../docs/", "](")


def save_as_markdown(notebook, page):
    """Write a page that shows in a repository, with its figures in a folder of its name."""
    folder, parts, figures = page.with_suffix(""), [], 0
    folder.mkdir(exist_ok=True)
    for old in folder.glob("*.png"):
        old.unlink()
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(as_on_a_page(cell.source))
            continue
        parts.append(f"```python\n{cell.source}\n```")
        for output in cell.outputs:
            data = output.get("data", {"text/plain": output.get("text", "")})
            if "image/png" in data:
                figures += 1
                (folder / f"{figures:02}.png").write_bytes(base64.b64decode(data["image/png"]))
                parts.append(
                    f'<img src="{folder.name}/{figures:02}.png" width="640" alt="The figure of the code above">'
                )
            else:
                parts.append(f"```text\n{data['text/plain'].rstrip()}\n```")
    page.write_text("\n\n".join(parts) + "\n", encoding="utf-8")
