"""The state of a chain, and the one way in which a call makes a new one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, TypeVar

from .._errors import noting, warn, warning_once
from .._input.source import Source
from .._layers.analysis import Analysis
from .._layers.context import Context
from .._layers.defaults import DEFAULT_LAYERS
from .._layers.layer import L, Layer, Layers
from .._methods.classes.cva import cva
from .._methods.ordination import Ordination
from .._methods.pca import pca
from .._methods.refitting import Recipe

# With Self instead, a notebook's completer loses the methods after two calls.
B = TypeVar("B", bound="Chain")


def _with_recipe(
    method: Callable[..., Ordination], source: Source, arguments: Sequence[Any]
) -> Ordination:
    fit = method(source, *arguments)
    if fit.interactions is not None:  # its rows are the cells of a table, which needs them all
        return fit
    return replace(fit, recipe=Recipe.of_call(method, source, arguments))


@dataclass(eq=False)
class DefaultFit:
    """The default ordination of a source, shared by the states that lack one of their own."""

    source: Source | None = None
    fit: Ordination | None = None
    warned: frozenset[str] = frozenset()
    raised: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class State:
    source: Source
    title: str | None = None
    layers: Layers = DEFAULT_LAYERS
    fit: Ordination | None = None  # before any turn of the view
    analysis: Analysis | None = None
    # The warnings that still hold, by what gave them. ``warned`` has all that were ever given.
    raised: Mapping[str, Sequence[str]] = field(default_factory=dict)
    warned: frozenset[str] = frozenset()
    default: DefaultFit = field(default_factory=DefaultFit)
    from_r: bool = False  # whether any call so far was in biplotEZ's spelling
    # The steps of a fitted pipeline that began the chain, which no other ordination repeats.
    pipeline_steps: tuple[str, ...] = ()

    def settled(self) -> "State":
        """Compute and check all that can be, so that a mistake fails in its own call."""
        if self.fit is None:
            self._check_before_fit()
            return self
        with warning_once(self.warned) as said, noting() as raised:
            analysis = Analysis(self.source, self.fit, self.layers, self.analysis)
            Context(analysis).check(final=False)
        return replace(self, analysis=analysis, warned=frozenset(said)).having_raised(layers=raised)

    def having_raised(self, **by_origin: Sequence[str]) -> "State":
        """Record warnings, in place of any earlier ones of the same origin."""
        return replace(self, raised={**self.raised, **by_origin})

    def standing_warnings(self) -> list[str]:
        """From the data to the layers, whatever the order of the calls."""
        origins = dict.fromkeys(["data", "classes", "groups", "fit", *sorted(self.raised)])
        return [said for origin in origins for said in self.raised.get(origin, ())]

    def _check_before_fit(self) -> None:
        source = self.source
        groups, means = source.groups or source.classes, source.classes or source.groups
        if any(layer.makes_groups for layer in self.layers):
            groups = means = None
        for layer in self.layers:
            layer.check_before_fit(source, groups, means)

    def fitted(
        self,
        method: Callable[..., Ordination],
        *arguments: Any,
        classes: Any = None,
        refits: bool = True,
    ) -> "State":
        """``refits`` is whether the method has a meaning on only some of the rows."""
        with warning_once(self.warned) as said:
            with noting() as of_classes:
                source = self.source.with_classes(classes)
            with noting() as of_fit:
                if refits:
                    self._warn_of_pipeline_steps()
                    fit = _with_recipe(method, source, arguments)
                else:
                    fit = method(source, *arguments)
        state, layers = self.having_raised(fit=of_fit), self.layers
        if classes is not None:
            state = state.having_raised(classes=of_classes)
            layers = Layers(layer.after_fit(self.analysis, fit) for layer in layers)
        return state._with_fit(source, fit, layers, frozenset(said))

    def _warn_of_pipeline_steps(self) -> None:
        if self.pipeline_steps:
            warn(
                f"This ordination starts again from the {'scaled ' * self.source.scaled}data, "
                f"without the pipeline's {' and '.join(self.pipeline_steps)}. To keep that, "
                "start from Biplot(model[:-1].transform(data))."
            )

    def _with_fit(
        self, source: Source, fit: Ordination, layers: Layers, warned: frozenset[str]
    ) -> "State":
        return replace(
            self, source=source, fit=fit, layers=layers, warned=warned, default=DefaultFit()
        ).settled()

    def with_default_fit(self) -> "State":
        return self if self.fit is not None else self._by_default

    @cached_property
    def _by_default(self) -> "State":
        default = self.default
        if default.fit is None or default.source is not self.source:
            with warning_once(self.warned) as said, noting() as raised:
                method = pca if self.source.classes is None else cva
                fit = _with_recipe(method, self.source, [(0, 1)])
            default.source, default.fit, default.warned = self.source, fit, frozenset(said)
            default.raised = raised
        state = self.having_raised(fit=default.raised)
        return state._with_fit(self.source, default.fit, self.layers, self.warned | default.warned)

    def analysed(self) -> Analysis:
        analysis = self.with_default_fit().analysis
        assert analysis is not None
        return analysis


class Chain:
    """What the mixins share."""

    _state: State

    def _from(self: B, state: State) -> B:
        new = object.__new__(type(self))
        object.__setattr__(new, "_state", state)
        return new

    def _layer(self, kind: type[L]) -> L:
        return self._state.layers[kind]

    def _with(self: B, *layers: Layer[Any]) -> B:
        """A new chain, in which these layers replace any of their kind."""
        state = self._state
        return self._from(replace(state, layers=Layers([*state.layers, *layers])).settled())


def keeping_warnings(method: Callable[..., Any], origin: str) -> Callable[..., Any]:
    """Wrap a chain method, to record what it warns of while it reads its arguments."""

    @wraps(method)
    def call(chain: Chain, *arguments: Any, **keywords: Any) -> Any:
        with noting() as raised:
            found = method(chain, *arguments, **keywords)
        if isinstance(found, Chain) and (raised or origin in found._state.raised):
            return found._from(found._state.having_raised(**{origin: raised}))
        return found

    return call
