"""Locate the data files that come with the package."""

from pathlib import Path


def data_file(name: str) -> Path:
    """Find a file of ``data/``, which a wheel carries inside the package."""
    package = Path(__file__).parent
    shipped = package / "_data"
    return (shipped if shipped.is_dir() else package.parent / "data") / name
