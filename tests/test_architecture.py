"""Imports point only backwards along the flow of the data."""

import ast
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
