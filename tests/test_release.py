"""What has been released stays, and the types tell what may be passed."""

import inspect
import subprocess
import sys
from pathlib import Path
from typing import Any, get_args

import pytest

from biplotpy import Biplot, _types
from biplotpy._distances import metrics
from biplotpy._families.categorical import ca
from biplotpy._families.classes import cva
from biplotpy._input import styles
from tests import released
from tests.cases import slow

ROOT = Path(__file__).parents[1]


def parsed(lines):
    return {name: set(parts) for name, *parts in (line.split(" | ") for line in lines)}


def test_nothing_released_is_removed_or_changed():
    promised = parsed((ROOT / "tests/released.txt").read_text(encoding="utf-8").splitlines())
    current = parsed(released.lines())
    assert len(promised) > 100
    assert not promised.keys() - current.keys()
    assert {name: lost for name, parts in promised.items() if (lost := parts - current[name])} == {}
    # A new parameter of a released function must have a default.
    functions = [name for name in promised if name.split(".")[0] in ("Biplot", "Summary", "gower")]
    assert not [
        param for name in functions for param in current[name] - promised[name] if "=" not in param
    ]


def test_no_public_argument_is_untyped():
    methods = [
        method for name, method in inspect.getmembers(Biplot, inspect.isfunction) if name[0] != "_"
    ]
    for method in (*methods, Biplot.__init__):
        for param in list(inspect.signature(method).parameters.values())[1:]:
            assert param.annotation not in (Any, param.empty), (
                method.__name__,
                param.name,
            )


@pytest.mark.parametrize(
    ("alias", "choices"),
    [
        (_types.Weighting, cva.WEIGHTINGS),
        (_types.ExtraDimension, cva.EXTRA_DIMENSIONS),
        (_types.Variant, ca.VARIANTS),
        (_types.DistanceName, (*metrics.BUILTIN_DISTANCES, *metrics.SCIPY_DISTANCES)),
        (_types.LineType, (*styles.LINETYPES, *styles.LINETYPES.values())),
    ],
)
def test_the_types_list_the_true_choices(alias, choices):
    assert set(get_args(alias)) == set(choices)


@slow
def test_a_type_checker_accepts_the_vignettes_and_refuses_a_wrong_choice(tmp_path):
    wrong = tmp_path / "wrong.py"
    wrong.write_text('from biplotpy import Biplot\n\nBiplot([[1]]).cva(weighting="weighed")\n')
    # Other flags than the project's would make mypy discard its cache, so the output is filtered.
    command = [sys.executable, "-m", "mypy", "vignettes", str(wrong)]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    errors = [line for line in output.splitlines() if ": error:" in line]
    [error] = [
        line for line in errors if not line.endswith(("[no-untyped-def]", "[import-untyped]"))
    ]
    assert "wrong.py" in error
    assert '"weighting"' in error
