"""Ward's hierarchical clustering of the rows, or of the levels of one categorical variable."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from .._arrays import Array
from .._distances.space import Space
from .._errors import BiplotError, counted, warn
from .._input import arguments
from .._input.factors import Factor
from .._input.frames import format_labels
from .._linalg.linear import principal_axes
from .._methods.ordination import Ordination
from .._options import check_limit
from .._statistics import ward
from .._types import Metric
from .analysis import Analysis
from .layer import Column, Fact, Layer, Section
from .regions.categories import chosen_variables

MAX_SUGGESTED_K = 30


@dataclass(frozen=True, eq=False)
class Tree:
    """A dendrogram, and the clusters into which it is cut."""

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
        """Between-class over total inertia, for k = 1, 2, ..."""
        between = np.append(0, self.linkage[::-1, 2].cumsum())
        return between / between[-1]


@dataclass(frozen=True, eq=False, kw_only=True)
class Clustering(Layer[Tree]):
    call = "hierarchy"

    k: int | None
    of: Any
    metric: str | None
    dims: int | None
    kept: Tree | None = None  # An earlier tree is kept if its clusters have become the classes.

    @classmethod
    def from_arguments(
        cls, k: int | None, of: Any, metric: str | None, dims: int | None
    ) -> "Clustering":
        return cls(
            k=None if k is None else arguments.integer("k", k),
            of=arguments.selection(of),
            metric=None if metric is None else arguments.choice("metric", metric, get_args(Metric)),
            dims=None if dims is None else arguments.integer("dims", dims),
        )

    def after_fit(self, earlier: Analysis | None, fit: Ordination) -> "Clustering":
        """Clusters that have become the classes must not be clustered anew."""
        tree = earlier.result(Clustering) if earlier else None
        is_kept = tree is not None and tree.clusters.same_as(fit.table.classes)
        return replace(self, kept=tree if is_kept else None)

    @property
    def makes_groups(self) -> bool:
        return True

    def groups(self, analysis: Analysis) -> Factor:
        return self.compute(analysis).clusters

    def compute(self, analysis: Analysis) -> Tree:
        return self.kept or analysis.cached(_tree, analysis.unrotated_fit, self)

    def cautions(self, analysis: Analysis) -> list[str]:
        return list(self.compute(analysis).cautions)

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
    euclidean = fit.geometry.profiles is None or request.metric == "euclidean"
    if request.of is None:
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
        if len(chosen := chosen_variables(fit, request.of, "hierarchy(of=)")) != 1:
            raise BiplotError("The argument of= must name exactly one categorical variable.")
        way = fit.table.factors[chosen[0]]
        leaves, leaf_of_row = way.levels, way.codes
        masses = np.bincount(leaf_of_row, fit.table.masses)
        leaf_noun = f"levels of {way.name}"
    if request.k is not None and request.k > len(leaves):
        raise BiplotError(
            f"k={request.k} is impossible with {len(leaves):,} {leaf_noun}. Choose k from 1 "
            f"to {len(leaves):,}."
        )

    if request.of is None:
        space = fit.geometry.profiles if euclidean and fit.geometry.profiles else fit.space
        linkage = _row_linkage(fit, _row_cloud(fit, space, request.dims))
    else:
        points = _level_profiles(fit, way, chi2=request.metric != "euclidean")
        cloud = ward.CoordinateCloud(_principal_scores(points, masses, request.dims))
        linkage = ward.ward(cloud, masses)
    if not linkage[-1, 2] > 0:
        raise BiplotError(f"The {leaf_noun} do not differ, so there is nothing to cluster.")

    # A merge of equal leaves loses nothing, and says nothing about the number of clusters.
    heights = linkage[linkage[:, 2] > 1e-13 * linkage[-1, 2], 2]
    k = request.k or _suggested_k(heights)
    cautions = []
    if k > len(heights) + 1:
        cautions.append(
            f"Only {len(heights) + 1:,} of the {leaf_noun} differ from each other, so k={k} puts "
            f"identical ones in different clusters. Use k={len(heights) + 1} or less."
        )
    codes = ward.cut(linkage, k)
    _, first = np.unique(codes, return_index=True)
    codes = np.lexsort((first, -np.bincount(codes, masses).round(12))).argsort()[codes]
    clusters = Factor("Cluster", codes[leaf_of_row], pd.Index(np.arange(1, k + 1)))
    where = "" if request.dims is None else f", on {counted(request.dims, 'component')}"
    description = f"{len(leaves):,} {leaf_noun}{where}"
    return Tree(linkage, leaves, codes, clusters, description, tuple(cautions))


def _suggested_k(heights: Array) -> int:
    """The k at the largest relative jump, among the last merges.

    The first merges are tiny, and their ratios are noise.
    """
    most = max(min(MAX_SUGGESTED_K, (len(heights) + 1) // 2), 2)
    last = heights[::-1][:most]
    if len(last) < 2:
        return 2
    jumps = last[:-1] / last[1:]
    return 2 + int((jumps >= jumps.max() * (1 - 1e-9)).argmax())


def _row_linkage(fit: Ordination, cloud: ward.Clusters) -> Array:
    table = fit.table
    is_table_of_levels = fit.geometry.profiles is not None and not table.numeric
    if not (is_table_of_levels and isinstance(cloud, ward.CoordinateCloud)):
        return ward.ward(cloud, table.masses)
    codes = table.factor_codes()
    _, first, place = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    return ward.ward_of_repeats(cloud.centers.T, table.masses, first[place.ravel()])


def _row_cloud(fit: Ordination, space: Space, dims: int | None) -> ward.Clusters:
    masses = fit.table.masses
    if dims is None:
        if space.has_coordinates:
            return ward.CoordinateCloud(space.coordinates())
        return ward.DistanceCloud(space.weighted_row_sum, masses)
    if fit.geometry.components is not None:
        points = fit.geometry.components(dims)
    elif space.has_coordinates or fit.table.weights is not None:
        return ward.CoordinateCloud(_principal_scores(space.coordinates(), masses, dims))
    else:
        spectrum = space.leading(dims)
        points = spectrum.vectors[:, :dims]
        points = points * np.sqrt(spectrum.values[: points.shape[1]])
    _warn_if_fewer(points, dims)
    return ward.CoordinateCloud(points)


def _principal_scores(points: Array, masses: Array, dims: int | None) -> Array:
    """The points on their first ``dims`` principal components, or unchanged if that is None."""
    if dims is None:
        return points
    points = points - masses @ points
    rotation = principal_axes([points * np.sqrt(masses)[:, None]], points.shape[1])[1]
    _warn_if_fewer(rotation, dims)
    return points @ rotation[:, :dims]


def _warn_if_fewer(components: Array, dims: int) -> None:
    if components.shape[1] < dims:
        warn(f"There are only {counted(components.shape[1], 'component')}, so all are used.")


def _level_profiles(fit: Ordination, way: Factor, chi2: bool) -> Array:
    """Each level's profile over the combinations of all the other categorical variables."""
    others = [factor.codes for factor in fit.table.factors if factor is not way]
    if not others:
        raise BiplotError(
            "hierarchy(of=) compares the levels by their profiles over the other categorical "
            "variables, but there are no others. Leave out of= to cluster the rows instead."
        )
    combination = np.unique(np.column_stack(others), axis=0, return_inverse=True)[1].ravel()
    shape = (len(way.levels), int(combination.max()) + 1)
    size = shape[0] * shape[1]
    check_limit("max_cells", size, f"The profiles have {size:,} cells", "Use fewer variables")
    table = np.bincount(way.codes * shape[1] + combination, fit.table.masses, size).reshape(shape)
    profiles = table / table.sum(axis=1, keepdims=True)
    return profiles / np.sqrt(table.sum(axis=0)) if chi2 else profiles
