"""Detect circular tests, which must find a difference because the fit already used the classes."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from ..._arrays import Array
from ..._distances.anova import decompose, nearest_means
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._errors import listed
from ..._input import Factor, Table
from ..._input.factors import is_constant_within
from ..._input.second_tables import SecondTable
from ..._linalg.linear import group_means, principal_axes
from ..._methods.abilities import ModelSeparation
from ..._methods.ordination import Ordination
from .. import Analysis
from ..hierarchy import Clustering, Tree
from . import class_tests, overfitting

_ROWS_PER_LEVEL = 4  # With fewer, a variable's levels may nest in the classes by chance.
_FEW_ROWS, _MAX_ROWS_CHECKED = 12, 200
_MAX_ERROR_DROP = 0.15  # A map that lowers the error rate by more has probably seen the classes.


@dataclass(frozen=True)
class Reason:
    cause: str
    remedy: str

    def of(self, test: str) -> str:
        return f"{self.cause}, which makes {test} circular. {self.remedy}"


CLUSTERS = Reason(
    "The clusters were found in these data",
    "Even clusters of pure noise differ from each other, so test them on other variables.",
)
_FITTED_TO_NOISE = Reason(
    "The map was fitted to classes whose differences are over half due to chance",
    "Use pco() to draw the ellipses on a map that was not fitted to the classes.",
)
_REMEDIES = {
    "classes": "Use cva().classify() or pco().permutation_test() on the variables.",
    "groups": "Give them as classes, and use pco().permutation_test() on the variables.",
}


def cautions(analysis: Analysis, test: str) -> list[str]:
    """Warn if a result about the differences between the classes is bound to be too good."""
    clustering = analysis.layers.get(Clustering)
    tree = clustering and clustering.earlier_tree
    reason = analysis.cached(_reason, analysis.unrotated_fit, tree)
    return [reason.of(test)] if reason else []


def ellipse_cautions(analysis: Analysis) -> list[str]:
    """Warn of circular confidence ellipses. Their groups need not be the classes."""
    fit, groups, test = analysis.unrotated_fit, analysis.groups, "the confidence ellipses"
    if groups is None:
        return []
    if groups.same_as(fit.table.classes):
        if cautions_of_classes := cautions(analysis, test):
            return cautions_of_classes
    elif analysis.clusters is not None:
        return [CLUSTERS.of(test)]
    reason = analysis.cached(_reason_of_groups, fit, groups)
    return [reason.of(test)] if reason else []


def resampling_cautions(fit: Ordination) -> list[str]:
    """Warn of the levels that every resample sets apart, though they differ mostly by chance."""
    if not fit.is_supervised:
        return []
    factors = [factor for factor in [fit.table.classes or fit.table.groups] if factor is not None]
    factors += () if fit.external is None else fit.external.table.factors
    names = {f.name: f for f in factors if _reason_of_groups(fit, f)}
    if not names:
        return []
    return [
        f"The map is overfitted: it would set even random levels of {listed(names)} apart, and so "
        "would each resample. Their bootstrap regions are too small, and do not show that they "
        "differ. Use a permutation test for that."
    ]


def second_table_cautions(table: Table, second: SecondTable, test: str) -> list[str]:
    """Warn of the columns of a second table that are among the variables, under any name."""
    names = [name for name, values in second.numbers.items() if _is_a_variable(table, values)]
    for factor in second.factors:
        if _variables_that_are_the_classes(table, factor.with_missing_level()):
            names.append(factor.name)
    if not names:
        return []
    cause = f"{listed(names)} in {second.argument} is also among the variables"
    remedy = "Remove it from the data, or give the name of that column instead of its values."
    return [Reason(cause, remedy).of(test)]


def used_by_the_map(fit: Ordination, second: SecondTable) -> list[Hashable]:
    """Name the columns of a second table that are the fit's own constraints or classes."""
    used = SecondTable("", {}) if fit.external is None else fit.external.table
    factors = list(used.factors)
    if fit.separation is not None and fit.table.classes is not None:
        factors.append(fit.table.classes)
    names = [
        name
        for name, values in second.numbers.items()
        if any(_are_linear(other[:, None], values)[0] for other in used.numbers.values())
    ]
    for factor in second.factors:
        if any(_are_nested(factor.with_missing_level(), other) for other in factors):
            names.append(factor.name)
    return names


def _is_a_variable(table: Table, values: Array) -> bool:
    """Whether some numbers rise or fall exactly with a variable, as they do in other units."""
    originals = [] if table.preparation is None else [table.preparation.given]
    for matrix in (table.matrix, *originals):
        # The first rows rule out nearly every column, which saves reading the rest.
        few_suffice = matrix is table.matrix and np.ptp(values[:_FEW_ROWS]) > 0
        first_rows = matrix[: _FEW_ROWS if few_suffice else _MAX_ROWS_CHECKED]
        for column in np.flatnonzero(_are_linear(first_rows, values)):
            if _are_linear(matrix[:, column][:, None], values)[0]:
                # Among many variables and few rows, some match a 0 and 1 column by chance.
                n_distinct = len(np.unique(values[~np.isnan(values)]))
                return n_distinct > 2 or (n_distinct == 2 and not _may_match_by_chance(table))
    return False


def _are_linear(columns: Array, values: Array) -> Array:
    """Mark the columns that the first values determine linearly, where both are known."""
    is_known = ~(np.isnan(columns) | np.isnan(values[: len(columns), None]))
    counts = np.maximum(is_known.sum(axis=0), 1)
    x, y = (np.where(is_known, part, 0) for part in (columns, values[: len(columns), None]))
    x, y = ((part - part.sum(axis=0) / counts) * is_known for part in (x, y))
    products, squares = (x * y).sum(axis=0), (x * x).sum(axis=0) * (y * y).sum(axis=0)
    return np.asarray(
        (products**2 >= (1 - 1e-10) * squares) & (counts > 3) & ((squares > 0) | ~y.any(axis=0))
    )


def _may_match_by_chance(table: Table) -> bool:
    """An indicator fits n rows by chance about once in 2**n times.

    With more than 2**(n - 7) variables, the chance of a false match nears 1%.
    """
    return len(table.variables) > 2.0 ** min(len(table) - 7, 64)  # The cap prevents overflow.


def _reason(fit: Ordination, tree: Tree | None) -> Reason | None:
    """Why a test of the classes would prove nothing, if that is so."""
    classes = fit.table.classes
    # A classifier is meant to have been fitted to the classes.
    if classes is None or overfitting.is_map_of_posteriors(fit):
        return None
    is_clustered = tree is not None and tree.clusters.same_as(classes)
    return _reason_if_fit_used_labels(fit, classes, "classes", is_clustered)


def _reason_of_groups(fit: Ordination, groups: Factor) -> Reason | None:
    """Why the regions around the means of these groups would prove nothing, if that is so."""
    classes, external = fit.table.classes, fit.external
    if len(groups.levels) < 2:
        return None
    noun = "classes" if groups.same_as(classes) else "groups"
    if external is not None and any(_are_nested(f, groups) for f in external.table.factors):
        if external.places_rows:
            cause = f"The fitted scores were computed from the {noun}, which are a constraint"
            return Reason(cause, 'Use scores="observed".')
        if _differ_mostly_by_chance(fit, groups):
            return _FITTED_TO_NOISE
    if overfitting.is_map_of_posteriors(fit):
        cause = f"The classifier behind the map may have been fitted to these {noun}"
        return Reason(cause, _REMEDIES[noun])
    if noun == "groups" and (reason := _reason_if_fit_used_labels(fit, groups, noun, False)):
        return reason
    validates_itself = isinstance(fit.separation, ModelSeparation)
    if classes is not None and fit.separation and _are_nested(groups, classes):
        if validates_itself and fit.geometry.is_overfitted:
            return replace(_FITTED_TO_NOISE, cause="The map was overfitted to the classes")
        if not validates_itself and _differ_mostly_by_chance(fit, classes):
            return _FITTED_TO_NOISE
    if validates_itself and noun == "classes":
        return None
    if pairs := overfitting.pairs_apart_by_chance(fit, groups):
        cause = f"The map is overfitted, and sets {pairs} apart mostly by chance"
        return replace(_FITTED_TO_NOISE, cause=cause)
    return None


def _are_nested(first: Factor, second: Factor) -> bool:
    return is_constant_within(first.codes, second.codes) or is_constant_within(
        second.codes, first.codes
    )


def _differ_mostly_by_chance(fit: Ordination, classes: Factor) -> bool:
    if len(fit.table.variables) <= fit.rank or classes.counts.max() == 1:
        return False
    space = class_tests.class_blind_space(fit, "ellipses()")
    totals = space.class_totals(classes.codes, len(classes.levels))
    return bool(decompose(totals, classes.counts)[2] < overfitting.MIN_PSEUDO_F)


def _reason_if_fit_used_labels(
    fit: Ordination, labels: Factor, noun: str, is_clustered: bool
) -> Reason | None:
    """Return a reason if the fit was influenced by these classes or groups."""
    if names := _variables_that_are_the_classes(fit.table, labels):
        cause = f"The {noun} are among the variables, as {listed(names)}"
        return Reason(cause, "Remove those variables from the data.")
    if is_clustered:
        return CLUSTERS
    if _look_like_clusters(fit, labels):
        return Reason(
            f"The {noun} {listed([labels.name])} look like clusters found in these data",
            f"{CLUSTERS.remedy} If they were found elsewhere, give them another name.",
        )
    remedy = _REMEDIES[noun]
    if fit.geometry.supervised:
        remedy += " If the model was fitted to none of these rows, the result stands."
        return Reason(f"The map was fitted to a target, presumably these {noun}", remedy)
    if fit.geometry.supervised is None and _looks_supervised(fit, labels):
        return Reason(f"The map seems to have been fitted to the {noun}", remedy)
    return None


def _variables_that_are_the_classes(table: Table, classes: Factor) -> list[Hashable]:
    """Name the variables that encode the classes.

    The values are also checked as they were given, since imputation and row transformations would
    hide the match.
    """
    n_classes = len(classes.levels)
    if len(table) < 2 * n_classes:
        return []
    copies: list[Hashable] = []
    class_values: dict[Hashable, Array] = {}
    for factor in table.factors:
        has_their_name = factor.name == classes.name
        for codes, known in _with_and_without_missing(factor, classes):
            is_finer = is_constant_within(codes, classes.codes[known])
            is_coarser = is_constant_within(classes.codes[known], codes)
            has_rows = len(codes) >= _ROWS_PER_LEVEL * np.count_nonzero(np.bincount(codes))
            if (is_finer and has_rows) or (has_their_name and (is_finer or is_coarser)):
                copies.append(factor.name)
                break
            if is_coarser:
                class_values[factor.name] = _value_by_class(classes.codes[known], codes, n_classes)
    for name, column in _numeric_columns(table):
        if name != classes.name and not _is_fixed_by_class(column[:_MAX_ROWS_CHECKED], classes):
            continue  # The first rows rule out nearly every column, which saves reading the rest.
        known = ~np.isnan(column)
        values, codes = column[known], classes.codes[known]
        if len(values) < 2 * n_classes or name in copies:
            continue
        if name == classes.name and _is_cut_from(values, codes):
            copies.append(name)
        elif is_constant_within(codes, values) and np.ptp(values) > 0:
            class_values[name] = _value_by_class(codes, values, n_classes)
    # Codes, or indicator columns, give the classes only if they tell them all apart.
    # Among many variables and few rows, some do so by chance.
    if class_values and not copies and not _may_match_by_chance(table):
        n_distinct = len(np.unique(np.column_stack(list(class_values.values())), axis=0))
        return list(class_values) if n_distinct == n_classes else []
    return copies


def _with_and_without_missing(
    factor: Factor, classes: Factor
) -> Iterator[tuple[Array, Array | slice]]:
    """A factor's codes and their rows: all of them, and then those that are not missing."""
    yield factor.codes, slice(None)
    known = factor.codes != factor.missing_code
    if not known.all() and len(np.unique(classes.codes[known])) > 1:
        yield factor.codes[known], known


def _numeric_columns(table: Table) -> Iterator[tuple[Hashable, Array]]:
    """Each column as the fit has it, and then as it was given, with its missing values."""
    yield from zip(table.numeric, table.values.T)
    if table.preparation is not None:
        yield from zip(table.preparation.columns, table.preparation.given.T)


def _is_fixed_by_class(first_rows: Array, classes: Factor) -> bool:
    known = np.flatnonzero(~np.isnan(first_rows))
    return not len(known) or is_constant_within(classes.codes[known], first_rows[known])


def _value_by_class(codes: Array, values: Array, n_classes: int) -> Array:
    """The one value of each class, which is infinite for a class that has only missing values."""
    by_class = np.full(n_classes, np.inf)
    by_class[codes] = values
    return by_class


def _is_cut_from(column: Array, codes: Array) -> bool:
    """Whether each class is one interval of the variable's values."""
    in_order = codes[np.argsort(column, kind="stable")]
    return np.count_nonzero(np.diff(in_order)) == len(np.unique(codes)) - 1


def _look_like_clusters(fit: Ordination, classes: Factor) -> bool:
    """Whether the classes are named like clusters, and the nearest mean predicts them well."""
    if "cluster" not in str(classes.name).lower():
        return False
    assigned = nearest_means(fit.space, classes.codes, fit.table.masses)[0]
    error = np.average(assigned != classes.codes, weights=fit.table.weights)
    # The error must be under half of that of a random guess.
    return bool(error < (1 - 1 / len(classes.levels)) / 2)


def _looks_supervised(fit: Ordination, classes: Factor) -> bool:
    """Whether a given map is the CVA map, or separates the classes better than the data do."""
    table, points = fit.table, fit.space.coordinates()
    standardized = (table.values - table.mean) / table.deviation
    map_r2, map_rank = _canonical_r2(points, classes)
    versions, preparation = [standardized], table.preparation
    if preparation is not None and any(preparation.transformation.kinds.values()):
        # A ready map may have been fitted to the variables in their own units.
        values = preparation.completed[:, np.ptp(preparation.completed, axis=0) > 0]
        versions.append((values - values.mean(axis=0)) / values.std(axis=0))
    for variables in versions:
        data_r2, rank = _canonical_r2(variables, classes)
        if map_rank < rank and abs(data_r2 - map_r2) < 1e-7:
            return True
    scalings = [standardized, table.values - table.mean]
    map_error = _left_out_error(points, classes)
    data_error = min(_left_out_error(values, classes) for values in scalings)
    # With few rows the bar is higher: the standard error of an error rate is up to 0.5 / sqrt(n).
    if data_error - map_error < max(_MAX_ERROR_DROP, 1.2 / np.sqrt(len(table))):
        return False
    # A map such as t-SNE's can bring out classes that only neighbours reveal.
    neighbour_error = min(_neighbour_error(values, classes) for values in scalings)
    return neighbour_error - map_error > _MAX_ERROR_DROP


def _canonical_r2(centered: Array, classes: Factor) -> tuple[float, int]:
    """The largest squared canonical correlation with the classes, and the rank."""
    singular, loadings = principal_axes([centered], centered.shape[1])
    means = group_means(centered @ (loadings / singular), classes.codes, len(classes.levels))
    return float(np.linalg.norm(means * np.sqrt(classes.counts)[:, None], 2) ** 2), len(singular)


def _left_out_error(points: Array, classes: Factor) -> float:
    space, masses = Space((Euclidean(points),)), np.ones(len(points))
    return float(np.mean(nearest_means(space, classes.codes, masses)[1] != classes.codes))


def _neighbour_error(points: Array, classes: Factor) -> float:
    """The error of the nearest other row's class, for rows spread over the table."""
    rows = np.linspace(0, len(points) - 1, min(len(points), _MAX_ROWS_CHECKED)).astype(int)
    nearest = []
    for row in rows:
        distances = cdist(points[[row]], points, "sqeuclidean")[0]
        distances[row] = np.inf
        nearest.append(distances.argmin())
    return float(np.mean(classes.codes[nearest] != classes.codes[rows]))
