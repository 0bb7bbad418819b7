"""Imports point only backwards along the flow of the data."""

import ast
import graphlib
from pathlib import Path

import pytest

import biplotpy
from biplotpy._layers.layer import Layer

PACKAGE = Path(biplotpy.__file__).parent
ORDER = [
    "_linalg",
    "_statistics",
    "_geometry",
    "_distances",
    "_input",
    "_methods",
    "_canvas",
    "_layers",
    "_scene",
    "_render",
    "_report",
    "_families",
    "_chain",
]
PLOTTING = {"plotnine", "plotly", "adjustText"}


@pytest.mark.parametrize("layer", ORDER)
def test_a_layer_imports_only_earlier_ones(layer):
    imported = set()
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module:
                depth = len(path.relative_to(PACKAGE).parts)
                if node.level in (0, depth):
                    imported.add(node.module.split(".")[0])
    assert not imported & set(ORDER[ORDER.index(layer) + 1 :])
    if layer in ORDER[: ORDER.index("_input")]:
        assert not imported & {"pandas", "matplotlib"}
    if ORDER.index(layer) < ORDER.index("_render"):
        assert not imported & PLOTTING


@pytest.mark.parametrize(
    "machinery",
    ["_layers/layer", "_layers/analysis", "_layers/context", "_scene/build", "_chain/state"],
)
def test_the_machinery_names_no_layer(machinery):
    tree = ast.parse((PACKAGE / f"{machinery}.py").read_text(encoding="utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    names = {alias.name for node in imports for alias in node.names}
    kinds, layers = [Layer], set()
    while kinds:
        children = kinds.pop().__subclasses__()
        kinds += children
        layers |= {kind.__name__ for kind in children}
    assert len(layers) > 15
    assert not names & layers


def imports_of(path):
    """The modules of the package that a file imports, as paths."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for target in (base, *(base / alias.name for alias in node.names)):
                if target.with_suffix(".py").is_file():
                    yield target.with_suffix(".py")


@pytest.mark.parametrize("package", ["_input", "_methods", "_families"])
def test_there_is_no_circle_of_imports(package):
    imports = {path: set(imports_of(path)) for path in (PACKAGE / package).rglob("*.py")}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > len(imports)


@pytest.mark.parametrize("family", ["pls", "trials"])
def test_a_family_is_imported_only_by_its_own_mixin(family):
    folder, mixin = PACKAGE / "_families" / family, PACKAGE / "_chain" / "mixins" / f"{family}.py"
    importers = {
        path
        for path in PACKAGE.rglob("*.py")
        if path.parent != folder and any(target.parent == folder for target in imports_of(path))
    }
    assert importers == ({mixin} if folder.exists() else set())
