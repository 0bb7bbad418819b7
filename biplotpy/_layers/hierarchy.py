"""Ward's hierarchical clustering of the rows, or of the levels of one categorical variable."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._distances.space import Space
from .._errors import BiplotError, counted, warn
from .._input import Factor, format_labels
from .._linalg.linear import principal_axes
from .._methods.ordination import Ordination
from .._options import check_limit
from .._statistics import ward
from . import Analysis, Column, Fact, Layer, Section
from .regions.categories import chosen_variables

_ZERO_HEIGHT = 1e-13  # A height below this share of the largest is rounding error.
_TIE_TOLERANCE = 1e-9  # Jumps that differ by less than this share are tied, and the lowest k wins.
MAX_SUGGESTED_K = 30


@dataclass(frozen=True, eq=False)
class Tree:
    """A dendrogram, and the clusters into which it is cut."""

    # This has the layout of SciPy's linkage matrix, but not SciPy's Ward heights, which are
    # distances. A height here is the increase in within-cluster inertia that the merge causes.
    linkage: Array
    leaves: pd.Index
    leaf_clusters: Array  # Clusters are numbered from 0, in order of decreasing mass.
    clusters: Factor  # This gives the cluster of each row.
    description: str
    cautions: tuple[str, ...] = ()

    @property
    def k(self) -> int:
        return len(self.clusters.levels)

    @property
    def quality(self) -> Array:
        """The between-cluster inertia divided by the total inertia, for k = 1, 2, ..."""
        between = np.append(0, self.linkage[::-1, 2].cumsum())
        return between / between[-1]


class Clustering(Layer[Tree]):
    call = "hierarchy"
    makes_groups = True

    k: int | None
    variable: Any  # The categorical variable whose levels are clustered, or None for the rows.
    metric: str | None
    dims: int | None
    # The tree of an earlier fit, if the user passed its clusters as the classes of the present fit.
    earlier_tree: Tree | None = None

    def after_fit(self, earlier: Analysis | None, fit: Ordination) -> "Clustering":
        """Keep the earlier tree if its clusters are the classes of the new fit."""
        tree = earlier.result(Clustering) if earlier else None
        are_the_classes = tree is not None and tree.clusters.same_as(fit.table.classes)
        return replace(self, earlier_tree=tree if are_the_classes else None)

    def groups(self, analysis: Analysis) -> Factor:
        return self.compute(analysis).clusters

    def compute(self, analysis: Analysis) -> Tree:
        return self.earlier_tree or analysis.cached(_tree, analysis.unrotated_fit, self)

    def cautions(self, analysis: Analysis) -> list[str]:
        return list(self.compute(analysis).cautions)

    def methods(self, analysis: Analysis) -> str:
        space = "in all the dimensions" if self.dims is None else f"on {self.dims} components"
        if self.metric is not None:
            space += f", with the {self.metric} metric"
        if self.earlier_tree is not None:
            space += " of an earlier ordination, to give the classes"
        cut = "at its largest relative jump" if self.k is None else f"into {self.k:,} clusters"
        return (
            f"The {self.compute(analysis).description} were clustered {space} (Ward 1963), and "
            f"the tree was cut {cut}."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        tree = self.compute(analysis)
        yield Fact(
            "clusters",
            f"Ward's hierarchical clustering of {tree.description} was cut into "
            f"{counted(tree.k, 'cluster')}. The differences between the clusters explain "
            f"{tree.quality[tree.k - 1]:.1%} of the inertia (the total variation).",
        )
        members = (tree.leaves[tree.leaf_clusters == code] for code in range(tree.k))
        columns = {
            "rows": analysis.fit.sizes(tree.clusters),
            "members": [format_labels(names, 4) for names in members],
        }
        table = pd.DataFrame(columns, tree.clusters.levels.rename("cluster"))
        headings = {"members": Column("Members")}
        yield Section("clusters", "Clusters", table, headings, "groups", shown=table[["members"]])


def _tree(fit: Ordination, request: Clustering) -> Tree:
    if request.metric == "chi2" and fit.geometry.profiles is None:
        raise BiplotError(
            'metric="chi2" is for tables of counts or categories, as in ca(), mca() and '
            f"three_way(). After {fit.method}, leave metric out to use the distance of the fit."
        )
    if request.variable is None:
        leaves, masses = fit.table.index, fit.table.masses
        leaf_of_row = np.arange(len(leaves))
        check_limit(
            "max_hierarchy_rows",
            len(leaves),
            "The time that hierarchy() needs grows with the square of the number of rows, and "
            f"there are {len(leaves):,} rows",
            "Cluster a sample of them",
        )
        leaf_noun = "rows"
    else:
        if len(chosen := chosen_variables(fit, request.variable, "hierarchy(of=)")) != 1:
            raise BiplotError("The argument of= must name exactly one categorical variable.")
        variable = fit.table.factors[chosen[0]]
        leaves, leaf_of_row = variable.levels, variable.codes
        masses = np.bincount(leaf_of_row, fit.table.masses)
        leaf_noun = f"levels of {variable.name}"
    if request.k is not None and request.k > len(leaves):
        raise BiplotError(
            f"k={request.k} is impossible with {len(leaves):,} {leaf_noun}. Choose k from 1 "
            f"to {len(leaves):,}."
        )

    if request.variable is None:
        # The fit's own space has the chi-squared distance for a table of counts or categories.
        # ``profiles`` has the plain Euclidean distance between the same rows, or is None.
        profiles = fit.geometry.profiles
        space = profiles if request.metric == "euclidean" and profiles else fit.space
        linkage = _row_linkage(fit, space, request.dims)
    else:
        points = _level_profiles(fit, variable, chi2=request.metric != "euclidean")
        scores = _principal_scores(points, masses, request.dims)
        linkage = ward.ward(ward.CoordinateClusters(scores), masses)
    if not linkage[-1, 2] > 0:
        raise BiplotError(f"The {leaf_noun} do not differ, so there is nothing to cluster.")

    # A merge of equal leaves loses nothing, and says nothing about the number of clusters.
    heights = linkage[linkage[:, 2] > _ZERO_HEIGHT * linkage[-1, 2], 2]
    k = request.k or _suggested_k(heights)
    cautions = []
    if k > len(heights) + 1:
        cautions.append(
            f"Only {len(heights) + 1:,} of the {leaf_noun} differ from each other, so k={k} puts "
            f"identical ones in different clusters. Use k={len(heights) + 1} or less."
        )
    codes = _renumber_by_mass(ward.cut(linkage, k), masses)
    clusters = Factor("Cluster", codes[leaf_of_row], pd.Index(np.arange(1, k + 1)))
    where = "" if request.dims is None else f", on {counted(request.dims, 'component')}"
    description = f"{len(leaves):,} {leaf_noun}{where}"
    return Tree(linkage, leaves, codes, clusters, description, tuple(cautions))


def _renumber_by_mass(codes: Array, masses: Array) -> Array:
    """Renumber the clusters from the heaviest down. Tied ones go in order of their first leaf."""
    first_leaves = np.unique(codes, return_index=True)[1]
    cluster_masses = np.bincount(codes, masses).round(12)
    heaviest_first = np.lexsort((first_leaves, -cluster_masses))
    return heaviest_first.argsort()[codes]


def _suggested_k(heights: Array) -> int:
    """Return the k with the largest ratio of successive heights, among the last merges.

    The first merges are tiny, and their ratios are noise.
    """
    n_merges = max(min(MAX_SUGGESTED_K, (len(heights) + 1) // 2), 2)
    last_heights = heights[::-1][:n_merges]
    if len(last_heights) < 2:
        return 2
    jumps = last_heights[:-1] / last_heights[1:]
    return 2 + int((jumps >= jumps.max() * (1 - _TIE_TOLERANCE)).argmax())


def _row_linkage(fit: Ordination, space: Space, dims: int | None) -> Array:
    table, masses = fit.table, fit.table.masses
    if dims is None and not space.has_coordinates:
        return ward.ward(ward.DistanceClusters(space.weighted_row_sum, masses), masses)
    points = space.coordinates() if dims is None else _row_components(fit, space, dims)
    if fit.geometry.profiles is None or table.numeric:
        return ward.ward(ward.CoordinateClusters(points), masses)
    codes = table.factor_codes()
    _, first_rows, patterns = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    return ward.ward_of_repeats(points, masses, first_rows[patterns.ravel()])


def _row_components(fit: Ordination, space: Space, dims: int) -> Array:
    if fit.geometry.components is not None:
        return _leading(fit.geometry.components(dims), dims)
    if space.has_coordinates or fit.table.weights is not None:
        return _principal_scores(space.coordinates(), fit.table.masses, dims)
    spectrum = space.leading(dims)
    vectors = _leading(spectrum.vectors, dims)
    return vectors * np.sqrt(spectrum.values[: vectors.shape[1]])


def _principal_scores(points: Array, masses: Array, dims: int | None) -> Array:
    """The points on their first ``dims`` principal components, or unchanged if that is None."""
    if dims is None:
        return points
    points = points - masses @ points
    rotation = principal_axes([points * np.sqrt(masses)[:, None]], points.shape[1])[1]
    return points @ _leading(rotation, dims)


def _leading(components: Array, dims: int) -> Array:
    if components.shape[1] < dims:
        warn(f"There are only {counted(components.shape[1], 'component')}, so all are used.")
    return components[:, :dims]


def _level_profiles(fit: Ordination, variable: Factor, chi2: bool) -> Array:
    """Each level's profile over the combinations of all the other categorical variables."""
    others = [factor.codes for factor in fit.table.factors if factor is not variable]
    if not others:
        raise BiplotError(
            "hierarchy(of=) compares the levels by their profiles over the other categorical "
            "variables, but there are no others. Leave out of= to cluster the rows instead."
        )
    combination = np.unique(np.column_stack(others), axis=0, return_inverse=True)[1].ravel()
    shape = (len(variable.levels), int(combination.max()) + 1)
    n_cells = shape[0] * shape[1]
    check_limit("max_cells", n_cells, f"The profiles have {n_cells:,} cells", "Use fewer variables")
    cell_of_row = variable.codes * shape[1] + combination
    table = np.bincount(cell_of_row, fit.table.masses, n_cells).reshape(shape)
    profiles = table / table.sum(axis=1, keepdims=True)
    return profiles / np.sqrt(table.sum(axis=0)) if chi2 else profiles
