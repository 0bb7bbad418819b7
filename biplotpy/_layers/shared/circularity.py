"""Tests of classes that are bound to succeed, because the fit already knew the classes."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..._arrays import Array
from ..._distances.anova import nearest_means
from ..._distances.space import Space
from ..._distances.terms import Euclidean
from ..._errors import listed
from ..._geometry.linear import principal_axes
from ..._input.factors import Factor
from ..._input.table import Table
from ..._methods.ordination import Ordination
from ..analysis import Analysis
from ..hierarchy import Clustering, Tree

_ROWS_A_LEVEL = 4  # with fewer, a variable's levels may fall inside the classes by chance
_MOST_TRIED = 200


@dataclass(frozen=True)
class Reason:
    cause: str
    remedy: str

    def of(self, test: str) -> str:
        return f"{self.cause}, which makes {test} circular. {self.remedy}"


CLUSTERS = Reason(
    "The clusters were found in these data",
    "Clusters of pure noise differ too: judge them on other variables.",
)
_ON_THE_VARIABLES = "Use cva().classify() or pco().permutation_test() on the variables."


def cautions(analysis: Analysis, test: str) -> list[str]:
    """Say so if a result that judges whether the classes differ is bound to flatter them."""
    clustering = analysis.layers.get(Clustering)
    found = analysis.step(_reason, analysis.base, clustering and clustering.kept)
    return [found.of(test)] if found else []


def _reason(fit: Ordination, tree: Tree | None) -> Reason | None:
    """Why a test of the classes would prove nothing, if that is so."""
    classes = fit.table.classes
    # A classifier is meant to know them.
    if classes is None or (fit.separation and fit.separation.regions):
        return None
    if names := _variables_that_are_the_classes(fit.table, classes):
        return Reason(
            f"The classes are among the variables, as {listed(names)}",
            "Leave that out of the data.",
        )
    if tree is not None and tree.clusters.same_as(classes):
        return CLUSTERS
    if _look_like_clusters(fit, classes):
        return Reason(
            f"The classes {listed([classes.name])} look like clusters found in these data",
            f"{CLUSTERS.remedy} If they were found elsewhere, give them another name.",
        )
    if fit.geometry.supervised:
        return Reason("The map was fitted to a target, presumably these classes", _ON_THE_VARIABLES)
    if fit.geometry.supervised is None and _map_knows(fit, classes):
        return Reason("The map seems to have been fitted to the classes", _ON_THE_VARIABLES)
    return None


def _variables_that_are_the_classes(table: Table, classes: Factor) -> list:
    count = len(classes.levels)
    if len(table) < 2 * count:
        return []
    found, marks = [], {}
    first = np.unique(classes.codes, return_index=True)[1]
    for factor in table.factors:
        is_finer = _determines(factor.codes, classes.codes)
        is_coarser = _determines(classes.codes, factor.codes)
        has_their_name = factor.name == classes.name
        if (is_finer and len(table) >= _ROWS_A_LEVEL * len(factor.levels)) or (
            has_their_name and (is_finer or is_coarser)
        ):
            found.append(factor.name)
        elif is_coarser:
            marks[factor.name] = factor.codes[first]
    for name, column in zip(table.numeric, table.values.T):
        if name == classes.name and _is_cut_from(column, classes):
            found.append(name)
        elif np.array_equal(column[first][classes.codes], column):
            marks[name] = column[first]
    # Codes, or indicator columns, give the classes only if they tell them all apart.
    # Among many variables and few rows, some do so by chance.
    is_chance = len(table.variables) > 2.0 ** min(len(table) - 7, 64)
    if marks and not found and not is_chance:
        told_apart = len(np.unique(np.column_stack(list(marks.values())), axis=0))
        return list(marks) if told_apart == count else []
    return found


def _determines(codes: Array, others: Array) -> bool:
    """Whether rows with one code always share the other."""
    by_code = np.zeros(codes.max() + 1, dtype=others.dtype)
    by_code[codes] = others
    return np.array_equal(by_code[codes], others)


def _is_cut_from(column: Array, classes: Factor) -> bool:
    """Whether each class is one stretch of the variable's values."""
    in_order = classes.codes[np.argsort(column, kind="stable")]
    return np.count_nonzero(np.diff(in_order)) == len(classes.levels) - 1


def _look_like_clusters(fit: Ordination, classes: Factor) -> bool:
    """Labels carry no history, so go by their name, and by how well they fit these data."""
    if "cluster" not in str(classes.name).lower():
        return False
    assigned = nearest_means(fit.space, classes.codes, fit.table.masses)[0]
    error = np.average(assigned != classes.codes, weights=fit.table.weights)
    return bool(error < (1 - 1 / len(classes.levels)) / 2)


def _map_knows(fit: Ordination, classes: Factor) -> bool:
    """Whether a ready map is the canonical one, or parts the classes as the variables cannot."""
    table, points = fit.table, fit.space.coordinates()
    standard = (table.values - table.mean) / table.deviation
    (of_map, map_rank), (of_data, rank) = (_best_fit(own, classes) for own in (points, standard))
    if map_rank < rank and abs(of_data - of_map) < 1e-7:
        return True
    ways = [standard, table.values - table.mean]
    on_map = _left_out_error(points, classes)
    from_data = min(_left_out_error(own, classes) for own in ways)
    if from_data - on_map < max(0.15, 1.2 / np.sqrt(len(table))):
        return False
    # A map such as t-SNE's can bring out classes that only neighbours reveal.
    return min(_neighbour_error(own, classes) for own in ways) - on_map > 0.15


def _best_fit(centered: Array, classes: Factor) -> tuple[float, int]:
    """The largest squared canonical correlation with the classes, and the rank."""
    singular, rotation = principal_axes([centered], centered.shape[1])
    white = centered @ (rotation / singular)
    sums = np.zeros((len(classes.levels), len(singular)))
    np.add.at(sums, classes.codes, white)
    return float(np.linalg.norm(sums / np.sqrt(classes.counts)[:, None], 2) ** 2), len(singular)


def _left_out_error(points: Array, classes: Factor) -> float:
    space, masses = Space((Euclidean(points),)), np.ones(len(points))
    return float(np.mean(nearest_means(space, classes.codes, masses)[1] != classes.codes))


def _neighbour_error(points: Array, classes: Factor) -> float:
    """The error of the nearest other row's class, for rows spread over the table."""
    rows = np.linspace(0, len(points) - 1, min(len(points), _MOST_TRIED)).astype(int)
    nearest = []
    for row in rows:
        distances = cdist(points[[row]], points, "sqeuclidean")[0]
        distances[row] = np.inf
        nearest.append(distances.argmin())
    return float(np.mean(classes.codes[nearest] != classes.codes[rows]))
