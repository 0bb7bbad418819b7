"""What PCO and AoD share: the space of a distance, and Gower's add-a-point formula."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._distances.metrics import Distance, mismatch_terms, numeric_term
from .._distances.space import Space, Spectrum
from .._distances.terms import Mismatch
from .._errors import BiplotError, warn
from .._input.new_rows import Rows
from .._input.table import Table
from .readers import Axes, Levels, with_splines


def table_space(table: Table, distance: Distance, cat_distance: str) -> Space:
    """Numeric and categorical columns together: their squared distances add."""
    variables = len(table.variables)
    if not table.numeric and distance not in ("euclidean", "gower"):
        raise BiplotError(
            "distance= is for numeric columns, and the data have none. Leave it out, "
            'and choose cat_distance="matching" or "chi2".'
        )
    kind = "gower" if distance == "gower" else cat_distance
    terms = mismatch_terms([f.codes for f in table.factors], table.masses, kind, variables)
    if table.numeric:
        terms.insert(0, numeric_term(table.values, table.scale, distance, variables))
    return Space(tuple(terms))


def describe(table: Table, distance: Distance, cat_distance: str) -> str:
    """Name the distance for a caption."""
    if distance == "gower":
        return "Distance: Gower."
    names = {"euclidean": "Euclidean", "sqrt_manhattan": "square-root Manhattan"}
    numeric = "the user's own" if callable(distance) else names.get(distance, distance)
    categorical = {"chi2": "chi-squared"}.get(cat_distance, cat_distance)
    parts = [numeric] * bool(table.numeric) + [categorical] * bool(table.factors)
    return f"Distance: {' and '.join(parts)}."


def check_euclidean(spectrum: Spectrum) -> None:
    if spectrum.negative < -1e-6:
        warn(
            "The distance is not Euclidean: there are negative eigenvalues, the largest "
            f"{-100 * spectrum.negative:.2g}% of the first in size. Quality is a share "
            "of the positive ones. The square root of the distance is often Euclidean."
        )


def finish_axes(axes: Axes, kind: str, table: Table, scores: Array) -> Axes:
    if kind != "splines":
        return axes
    if not table.numeric:
        raise BiplotError(
            'axes="splines" needs numeric variables, and the data have none. Leave it out.'
        )
    return with_splines(axes, table.values, scores)


@dataclass(frozen=True, eq=False)
class GowerMap:
    """A row with squared distances d lands at ``shift - d @ weights / 2``."""

    space: Space
    weights: Array  # (n, r); each column adds up to 0
    shift: Array

    def place(self, rows: Rows) -> Array:
        return self.shift - self.space.new_times(rows.values, rows.codes, self.weights) / 2

    def category_levels(self, table: Table, scores: Array, origin: Array) -> tuple[Levels, ...]:
        """Each level's point: the centroid of all the rows, were they at that level."""
        terms = [term for term in self.space.terms if isinstance(term, Mismatch)]
        found = []
        for factor, term in zip(table.factors, terms):
            pull = term.level_times(self.weights)[:-1]
            usual = np.bincount(factor.codes, table.masses) @ pull
            points = table.masses @ scores - (pull - usual) / 2
            # Squared lengths in the whole space, less what all the levels share.
            offsets = term.weights * (1 - 2 * np.bincount(factor.codes, origin))
            found.append(Levels(factor.name, factor.levels, points, points, offsets))
        return tuple(found)
