"""Reads ordinations that other packages have stored, with their own names and percentages."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, suggestion

# The method and the prefix of its dimensions, by scanpy's key.
_KNOWN_KEYS = {"X_pca": ("PCA", "PC"), "X_tsne": ("t-SNE", "tSNE"), "X_umap": ("UMAP", "UMAP")}


@dataclass(frozen=True, eq=False)
class StoredMap:
    """A map that was made elsewhere. Without a method, it is only coordinates."""

    coordinates: Any
    method: str = ""
    prefix: str = ""  # This names the dimensions, in place of any names of the coordinates.
    eigenvalues: Array = field(default_factory=lambda: np.empty(0))
    shares: Array = field(default_factory=lambda: np.empty(0))
    shares_of: str = "the variance"


def annotated_maps(data: Any) -> dict[str, StoredMap]:
    """Copy the dense tables in the ``obsm`` of an AnnData."""
    maps = {}
    for key, stored in getattr(data, "obsm", {}).items():
        name = key.removeprefix("X_")
        method, prefix = _KNOWN_KEYS.get(key, (name, name))
        record = getattr(data, "uns", {}).get("pca", {}) if method == "PCA" else {}
        values, shares = (np.array(record.get(part, ())) for part in ("variance", "variance_ratio"))
        if isinstance(stored, pd.DataFrame):
            maps[key] = StoredMap(stored.reset_index(drop=True).copy(), method)
        elif isinstance(stored, np.ndarray):
            maps[key] = StoredMap(stored.copy(), method, prefix, values, shares)
    return maps


def as_stored_map(scores: Any, maps: dict[str, StoredMap]) -> StoredMap:
    """Take a key of ``obsm``, scikit-bio's ``OrdinationResults``, or plain coordinates."""
    if isinstance(scores, str) and maps:
        if scores not in maps:
            raise BiplotError(f"obsm has no dense table {scores!r}. {suggestion(scores, maps)}")
        return maps[scores]
    if not hasattr(scores, "short_method_name"):
        return StoredMap(scores)
    samples, shares = scores.samples, scores.proportion_explained
    if list(samples.index) == [str(number) for number in range(len(samples))]:
        samples = samples.reset_index(drop=True)  # scikit-bio numbers unnamed samples as text.
    parts = () if shares is None else (np.array(scores.eigvals), np.array(shares))
    return StoredMap(samples, scores.short_method_name, "", *parts)
