"""Run the layers on a fitted ordination, and keep their results."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .._arrays import Array
from .._errors import BiplotError, record_warnings, recording_warnings, warn
from .._input import Factor, Source
from .._linalg.linear import group_means
from .._methods.ordination import Ordination
from .layer import Layer, Layers

T = TypeVar("T")
DEFAULT_EXPAND = 1.12  # The panel is this much larger than the data, to leave a margin.
_MIN_SIDE = 0.05  # Each side of a box is at least this share of the longest, so none is empty.


class Analysis:
    """The results of all the layers.

    ``unrotated_fit`` is the fit as the method returned it, and ``fit`` is the same fit as it is
    plotted. ``groups`` colour the samples, and ``mean_factor`` is the factor whose means are drawn.
    """

    def __init__(
        self, source: Source, base: Ordination, layers: Layers, earlier: "Analysis | None"
    ):
        self.source = source
        self.unrotated_fit = self.fit = base
        self._earlier = earlier._steps if earlier else {}
        self._steps: dict[Callable[..., Any], tuple[tuple[Any, ...], Any, list[str]]] = {}
        self._results: dict[type, Any] = {}
        self.layers = layers = self._for_the_family(layers)
        self.clusters = next(filter(None, (layer.groups(self) for layer in layers)), None)
        self.groups = self.clusters or base.table.groups or base.table.classes
        self.mean_factor = self.clusters or base.table.classes or base.table.groups
        for layer in layers:
            self.fit = layer.plotted_fit(self)
        for layer in layers:
            self.result(type(layer))
        texts = (text for layer in layers for text in layer.cautions(self))
        self.cautions = tuple(dict.fromkeys(texts))
        for caution in self.cautions:
            warn(caution)
        self._earlier = {}

    def _for_the_family(self, layers: Layers) -> Layers:
        """Refuse the layers that the fit's family does not allow, and put in its own."""
        family, adapted = self.fit.family, []
        for layer in layers:
            if layer.is_requested and (refusal := family.refusals.get(layer.call)):
                raise BiplotError(refusal.format(method=self.fit.method))
            own = next((kind for kind in family.substitutes if issubclass(kind, type(layer))), None)
            adapted.append(layer if own is None else self.cached(own.in_place_of, layer))
        return Layers([*adapted, *family.layers])

    def cached(self, function: Callable[..., T], *inputs: Any) -> T:
        """Call a function, unless an earlier call of the chain did so with the same objects."""
        entry = self._steps.get(function) or self._earlier.get(function)
        if entry is None or list(map(id, entry[0])) != list(map(id, inputs)):
            with recording_warnings() as warnings:
                entry = inputs, function(*inputs), warnings
        record_warnings(entry[2])  # The warnings hold for as long as the result is used.
        self._steps[function] = entry
        return entry[1]

    def result(self, kind: type[Layer[T]]) -> T | None:
        """What a layer has computed, if the chain has that layer."""
        if kind not in self._results and (layer := self.layers.get(kind)) is not None:
            self._results[kind] = layer.compute(self)
        return self._results.get(kind)

    def box(self, scores: Array | None = None) -> Array:
        """The box [[low, high], ...] around the samples (or ``scores``) and the layers' points."""
        parts = [part for layer in self.layers for part in layer.extent(self)]
        return expanded_box([self.fit.scores if scores is None else scores, *parts], 1)

    def check_complete(self) -> None:
        for layer in self.layers:
            layer.check_complete(self)


def needs_groups(what: str) -> BiplotError:
    return BiplotError(
        f"{what} needs classes or groups, and this biplot has none. Give "
        "Biplot(data, classes=...) or groups=..., or add .hierarchy()."
    )


def expanded_box(parts: list[Array], expand: float) -> Array:
    """The box around some sets of points, enlarged by the factor ``expand``."""
    low = np.min([[column.min() for column in part.T] for part in parts], axis=0)
    high = np.max([[column.max() for column in part.T] for part in parts], axis=0)
    half = np.maximum(high - low, _MIN_SIDE * (high - low).max()) * expand / 2
    return ((low + high) / 2)[:, None] + np.outer(half, [-1, 1])


def bounding_box(parts: list[Array]) -> Array:
    """The smallest box [[low, high], ...] that holds all these sets of points."""
    points = np.vstack(parts)
    return np.column_stack([points.min(axis=0), points.max(axis=0)])


def mean_points(fit: Ordination, factor: Factor) -> Array:
    """The plotted mean of each level of a factor."""
    return group_means(fit.scores, factor.codes, len(factor.levels), fit.table.weights)
