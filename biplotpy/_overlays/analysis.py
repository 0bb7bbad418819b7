"""A fit together with everything that the chain has asked of it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, warn
from .._input.arguments import select
from .._input.factors import Factor
from .._methods.ordination import Measured, Ordination
from .._methods.readers import Levels
from . import additions, axes, categories, circularity, classify, outlines, readings
from .hierarchy import HierarchyRequest, Tree, hierarchy
from .permutation import PermutationRequest, out_of_reach, permutation_test
from .typicality import Typicality, TypicalityRequest, needed_origin, typicality
from .view import Reflection, Rotation, in_view

T = TypeVar("T")
DEFAULT_EXPAND = 1.12


@dataclass(frozen=True, eq=False)
class VariableRequest:
    which: Any


@dataclass(frozen=True, eq=False)
class Requests:
    """What to compute. A slot for each layer makes the order of the calls moot."""

    view: tuple[Rotation | Reflection, ...] = ()
    axis_choice: axes.AxisChoice = field(default_factory=axes.AxisChoice)
    new_axis_choice: Any = None
    translation: axes.Translation | None = None
    measures: bool = False
    classify: bool = False
    bags: outlines.BagRequest | None = None
    ellipses: outlines.EllipseRequest | None = None
    density: outlines.DensityRequest | None = None
    regions: VariableRequest | None = None
    stars: VariableRequest | None = None
    prediction: readings.PredictionRequest | None = None
    new_data: Any = None
    new_variables: pd.DataFrame | None = None
    typicality: TypicalityRequest | None = None
    permutation: PermutationRequest | None = None
    hierarchy: HierarchyRequest | None = None
    kept_tree: Tree | None = None  # one whose clusters have become the classes


@dataclass(frozen=True, eq=False)
class Analysis:
    """The results, all in the picture's frame."""

    requests: Requests
    fit: Ordination
    groups: Factor | None  # what colours the samples
    averaged: Factor | None  # whose means are drawn
    tree: Tree | None
    measures: Measured | None
    classification: classify.Classification | None
    bags: list[outlines.Outline] | None
    ellipses: list[outlines.Outline] | None
    densities: list[outlines.Outline] | None
    region_variables: list[int]
    star_variables: list[int]
    new_samples: additions.NewSamples | None
    new_variables: additions.NewVariables | None
    predictions: readings.Predictions | None
    typicality: Typicality | None
    permutation: pd.DataFrame | None
    steps: dict[str, tuple[tuple[Any, ...], Any]]  # inputs and result, for reuse
    cautions: tuple[str, ...] = ()  # why a layer's numbers cannot be trusted

    @property
    def new_scores(self) -> Array | None:
        return None if self.new_samples is None else self.fit.in_view(self.new_samples.scores)

    @property
    def class_regions(self) -> Levels | None:
        return self.classification.regions if self.classification else self.fit.class_regions

    def axis_paths(self, bounds: Array, every: bool = False) -> list[axes.AxisPath]:
        """The axes to draw, or all of them, with those of new variables last."""
        fitted = axes.all_axes(self.fit)
        chosen = np.arange(len(fitted.names))
        if not every:
            chosen = axes.choose(self.fit, self.requests.axis_choice)
        found = axes.paths(fitted, chosen, bounds)
        if self.new_variables is not None:
            added = self.new_variables.axes
            which = None if every else self.requests.new_axis_choice
            found += axes.paths(added, select(which, added.names, "new variables"), bounds)
        translation = self.requests.translation
        if translation is None:
            return found
        if not every:
            return axes.translated(found, self.fit, translation)
        drawn = {path.name: path for path in self.axis_paths(bounds)}
        return [drawn.get(path.name, path) for path in found]

    def bounds(self, expand: float = DEFAULT_EXPAND) -> Array:
        """The box [[low, high], ...] that holds everything that has a place."""
        fit, added = self.fit, self.new_variables
        parts = [fit.scores, self.new_scores, fit.columns.scores if fit.columns else None]
        parts += [
            own.points for own in (*fit.levels, *(added.levels if added else ())) if not own.axis
        ]
        parts += [np.asarray(added.columns)] if added and added.columns is not None else []
        for found in (self.bags, self.ellipses, self.densities):
            parts += [ring for outline in found or () for ring in outline.rings]
        box = _box([part for part in parts if part is not None], 1)
        if self.requests.translation is not None:
            box = _box([box.T, *(path.points for path in self.axis_paths(box))], 1.05)
        return _box([box.T], expand)

    def check_complete(self) -> None:
        """Refuse layers that still wait for a call which never came."""
        asked = self.requests
        if asked.typicality and self.typicality is None:
            raise BiplotError("typicality() needs new samples. Add .interpolate(new_data).")
        chosen = [r.which for r in (asked.bags, asked.ellipses, asked.density) if r]
        if self.groups is None and any(which is not None for which in chosen):
            raise needs_groups("which=")
        if self.averaged is None and asked.prediction and asked.prediction.means is not False:
            raise needs_groups("prediction(means=)")


def needs_groups(what: str) -> BiplotError:
    return BiplotError(
        f"{what} needs classes or groups, and this biplot has none. Give "
        "Biplot(data, classes=...) or groups=..., or add .hierarchy()."
    )


def _box(parts: list[Array], expand: float) -> Array:
    low = np.min([[column.min() for column in part.T] for part in parts], axis=0)
    high = np.max([[column.max() for column in part.T] for part in parts], axis=0)
    half = np.maximum(high - low, 0.05 * (high - low).max()) * expand / 2
    return ((low + high) / 2)[:, None] + np.outer(half, [-1, 1])


def _category_layers(fit: Ordination, asked: Requests) -> tuple[list[int], list[int]]:
    """The variables with regions, and those with stars."""
    regions = stars = None
    if asked.regions:
        regions = categories.chosen_variables(fit, asked.regions.which, "category_regions()")
        categories.check_regions_can_be_drawn(fit, "category_regions()")
    if asked.stars:
        stars = categories.chosen_variables(fit, asked.stars.which, "stars()")
    default = (regions or stars or list(range(len(fit.levels)))) if fit.shows_cells else []
    if regions is None:
        regions = default if fit.rank < 3 else []
    return regions, default if stars is None else stars


def _tests_of_classes(analysis: Analysis) -> list[str]:
    """The results that pass judgement on whether the classes differ."""
    asked, classes = analysis.requests, analysis.fit.table.classes
    tests = []
    if asked.classify:
        tests.append("the error rates")
    if asked.permutation:
        tests.append("the permutation test")
    elif analysis.measures and "pseudo_f" in analysis.measures:
        tests.append("the pseudo-F")
    outlines_classes = classes is not None and classes.same_as(analysis.groups)
    if asked.ellipses and asked.ellipses.of_mean and outlines_classes:
        tests.append("the confidence ellipses")
    return tests


def _cautions(analysis: Analysis) -> list[str]:
    """What each layer has to say against its own numbers."""
    fit, asked, tree = analysis.fit, analysis.requests, analysis.tree
    found = list(tree.cautions) if tree else []
    if analysis.typicality:
        found += analysis.typicality.cautions
    if asked.permutation:
        found += out_of_reach(fit, asked.permutation)
    has_confidence = asked.ellipses is not None and asked.ellipses.of_mean
    if has_confidence and tree and not tree.clusters.same_as(fit.table.classes):
        found.append(circularity.CLUSTERS.of("the confidence ellipses"))
    if fit.has_fractional_weights and (has_confidence or asked.classify or asked.permutation):
        found.append(
            "The weights are not whole numbers, so tests, leave-one-out and confidence ellipses "
            "take each row as one observation. If they stand for counts, give the counts."
        )
    return found


def analyse(base: Ordination, asked: Requests, earlier: Analysis | None = None) -> Analysis:
    """Compute what is asked, reusing each earlier result whose inputs are the same."""
    steps: dict[str, tuple[tuple[Any, ...], Any]] = {}

    def step(function: Callable[..., T], *inputs: Any) -> T:
        done = earlier.steps.get(function.__name__) if earlier else None
        if done is None or any(old is not new for old, new in zip(done[0], inputs)):
            done = inputs, function(*inputs)
        steps[function.__name__] = done
        return done[1]

    def layer(function: Callable[..., T], *inputs: Any) -> T | None:
        """A step whose last input is its request, if there is one."""
        return None if inputs[-1] is None else step(function, *inputs)

    table = base.table
    tree = asked.kept_tree or layer(hierarchy, base, asked.hierarchy)
    clusters = tree.clusters if tree else None
    groups = clusters or table.groups or table.classes
    averaged = clusters or table.classes or table.groups
    fit = step(in_view, base, asked.view)

    if asked.translation:
        axes.check_translation(fit, asked.translation)
    if asked.typicality:
        needed_origin(fit)
    regions, stars = _category_layers(fit, asked)
    new = layer(additions.new_samples, base, asked.new_data)
    added = layer(additions.new_variables, fit, asked.new_variables)
    classification = None
    if asked.classify:
        classification = step(classify.classify, fit, step(classify.assignments, base))
    analysis = Analysis(
        requests=asked,
        fit=fit,
        groups=groups,
        averaged=averaged,
        tree=tree,
        measures=step(Ordination.measures, base) if asked.measures else None,
        classification=classification,
        bags=layer(outlines.alpha_bags, fit, groups, asked.bags),
        ellipses=layer(outlines.ellipses, fit, groups, asked.ellipses),
        densities=layer(outlines.densities, fit, groups, asked.density),
        region_variables=regions,
        star_variables=stars,
        new_samples=new,
        new_variables=added,
        predictions=layer(readings.predictions, fit, added, averaged, asked.prediction),
        typicality=layer(typicality, base, new, asked.typicality) if new else None,
        permutation=layer(permutation_test, base, asked.permutation),
        steps=steps,
    )
    tests = _tests_of_classes(analysis)
    reason = step(circularity.reason, base, asked.kept_tree) if tests else None
    cautions = (*(reason.of(test) for test in tests if reason), *_cautions(analysis))
    for caution in cautions:
        warn(caution)
    return replace(analysis, cautions=cautions)
