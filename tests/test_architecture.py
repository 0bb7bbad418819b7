"""Imports point only backwards along the flow of the data."""

import ast
from pathlib import Path

import pytest

import biplotpy

PACKAGE = Path(biplotpy.__file__).parent
ORDER = [
    "_geometry",
    "_distances",
    "_input",
    "_methods",
    "_overlays",
    "_scene",
    "_render",
    "_report",
    "_chain",
]
PLOTTING = {"plotnine", "plotly", "adjustText"}


@pytest.mark.parametrize("layer", ORDER)
def test_a_layer_imports_only_earlier_ones(layer):
    imported = set()
    for path in (PACKAGE / layer).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level != 1 and node.module:
                imported.add(node.module.split(".")[0])
    assert not imported & set(ORDER[ORDER.index(layer) + 1 :])
    if layer in ("_geometry", "_distances"):
        assert not imported & {"pandas", "matplotlib"}
    if ORDER.index(layer) < ORDER.index("_render"):
        assert not imported & PLOTTING
