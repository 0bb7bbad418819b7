"""Run the examples in the docstrings as a reader would, with no names defined for them."""

import gc

import matplotlib
import pytest

matplotlib.use("Agg")


def pytest_collection_modifyitems(items):
    """Start with the slow tests, so that no core waits for one of them at the end."""
    items.sort(key=lambda item: item.get_closest_marker("slow") is None)


def pytest_collection_finish():
    """The modules and the tests last until the end, so the garbage collector need not scan them."""
    gc.freeze()
    gc.set_threshold(10_000)  # pandas makes so many small objects that the default is wasteful.


@pytest.fixture(autouse=True)
def examples_in_a_temporary_directory(request, monkeypatch):
    """Some examples save a file under a plain name, which must not land in the repository."""
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))
