"""The immutable state of a chain, and the base class through which methods make a new one."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, TypeVar

from .._errors import MissingResultError, listed, recording_warnings, warn, warning_once
from .._families.classes.cva import cva
from .._families.numeric.pca import pca
from .._input import Factor, Source
from .._layers import Analysis, Context, Layer
from .._layers.defaults import DEFAULT_LAYERS
from .._layers.layer import L, Layers
from .._methods.ordination import Ordination
from .._methods.recipe import Recipe

# Methods return B because, with typing.Self, a notebook's completer loses the
# methods after two calls.
T = TypeVar("T")
B = TypeVar("B", bound="Chain")


def _with_recipe(
    method: Callable[..., Ordination], source: Source, arguments: Sequence[Any], refits: bool = True
) -> Ordination:
    """Fit an ordination, and record the call so that it can be repeated."""
    fit, call = method(source, *arguments), Recipe.from_arguments(method, source, arguments)
    if not source.center and fit.parts.is_centered:
        warn(
            f"center=False has no effect on {fit.method}. Only pca() can find its dimensions "
            "around zero. Leave out center=False."
        )
    # The rows of a three-way table are its cells, and it cannot be refitted without some.
    return replace(fit, call=call, recipe=call if refits and fit.cases is None else None)


@dataclass(eq=False)
class DefaultFit:
    """A cache of the default ordination, shared by the states that have no ordination yet."""

    source: Source | None = None
    fit: Ordination | None = None
    warned: frozenset[str] = frozenset()
    warnings: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class State:
    """Everything that a ``Biplot`` holds: its data, ordination, layers and warnings."""

    source: Source
    title: str | None = None
    layers: Layers = DEFAULT_LAYERS
    fit: Ordination | None = None  # This is the fit before any rotation or reflection.
    analysis: Analysis | None = None
    # ``warnings`` holds the warnings that still apply, by the step that gave them, for the summary.
    # ``warned`` holds all that were ever given, so that none is given twice.
    warnings: Mapping[str, Sequence[str]] = field(default_factory=dict)
    warned: frozenset[str] = frozenset()
    default: DefaultFit = field(default_factory=DefaultFit)
    from_r: bool = False  # This is True once any call has used biplotEZ's spelling.
    # If a fitted pipeline began the chain, these are its steps that a later ordination will skip.
    pipeline_steps: tuple[str, ...] = ()
    calls: tuple[str, ...] = ()  # These are the calls so far, as text for the report.

    def checked(self) -> "State":
        """Compute and check all that can be, so that a mistake fails in its own call."""
        claimed = {
            name: use for layer in self.layers for name, use in layer.claimed_columns().items()
        }
        if claimed != self.source.set_aside:
            return self._with_columns_set_aside(claimed)
        if self.fit is None:
            for layer in self.layers:
                layer.check_before_fit(self.source, *self.factors_before_fit())
            return self
        with warning_once(self.warned) as warned, recording_warnings() as warnings:
            analysis = Analysis(self.source, self.fit, self.layers, self.analysis)
            Context(analysis).check(final=False)
        state = replace(self, analysis=analysis, warned=frozenset(warned))
        return state.with_warnings(layers=warnings)

    def _with_columns_set_aside(self, claimed: dict[Hashable, str]) -> "State":
        """Fit again without the columns that layers have claimed, so that call order is free."""
        state = replace(self, source=replace(self.source, set_aside=claimed))
        if self.fit is None or (call := self.fit.call) is None:
            return state.checked()
        if released := [name for name in self.source.set_aside if name not in claimed]:
            warn(
                f"This call replaces the earlier one, so {listed(released)} is a variable of the "
                "ordination again. To keep it out, name all the columns in one call."
            )
        return state.with_ordination(call.method, *call.arguments, refits=bool(self.fit.recipe))

    def with_warnings(self, **by_origin: Sequence[str]) -> "State":
        """Record warnings, in place of any earlier ones of the same origin."""
        return replace(self, warnings={**self.warnings, **by_origin})

    def current_warnings(self) -> list[str]:
        """List the warnings in the order data, fit, layers, whatever the order of the calls."""
        origins = dict.fromkeys(["data", "classes", "groups", "fit", *sorted(self.warnings)])
        return [message for origin in origins for message in self.warnings.get(origin, ())]

    def factors_before_fit(self) -> tuple[Factor | None, Factor | None]:
        """Return the factors of the colours and of the means, unless a layer will make them."""
        if any(layer.makes_groups for layer in self.layers):
            return None, None
        return self.source.groups or self.source.classes, self.source.classes or self.source.groups

    def with_ordination(
        self,
        method: Callable[..., Ordination],
        *arguments: Any,
        classes: Any = None,
        refits: bool = True,
    ) -> "State":
        """Fit an ordination. ``refits`` says whether it can be refitted on a subset of the rows."""
        with warning_once(self.warned) as warned:
            with recording_warnings() as class_warnings:
                source = self.source.with_classes(classes)
            with recording_warnings() as fit_warnings:
                if refits:
                    self._warn_of_pipeline_steps()
                fit = _with_recipe(method, source, arguments, refits)
        state, layers = self.with_warnings(fit=fit_warnings), self.layers
        if classes is not None:
            state = state.with_warnings(classes=class_warnings)
            layers = Layers(layer.after_fit(self.analysis, fit) for layer in layers)
        return state._with_fit(source, fit, layers, frozenset(warned))

    def _warn_of_pipeline_steps(self) -> None:
        if self.pipeline_steps:
            data = "scaled data" if self.source.scaled else "data"
            warn(
                f"This ordination starts again from the {data}, "
                f"without the pipeline's {' and '.join(self.pipeline_steps)}. To keep that "
                "preprocessing, start from Biplot(model[:-1].transform(data))."
            )

    def _with_fit(
        self, source: Source, fit: Ordination, layers: Layers, warned: frozenset[str]
    ) -> "State":
        state = replace(self, source=source, fit=fit, layers=layers, warned=warned)
        return replace(state, default=DefaultFit()).checked()

    def with_default_fit(self) -> "State":
        return self if self.fit is not None else self._default_state

    @cached_property
    def _default_state(self) -> "State":
        default = self.default
        if default.fit is None or default.source is not self.source:
            with warning_once(self.warned) as warned, recording_warnings() as warnings:
                method = pca if self.source.classes is None else cva
                fit = _with_recipe(method, self.source, [(0, 1)])
            default.source, default.fit, default.warned = self.source, fit, frozenset(warned)
            default.warnings = warnings
        state = self.with_warnings(fit=default.warnings)
        return state._with_fit(self.source, default.fit, self.layers, self.warned | default.warned)

    def analysed(self) -> Analysis:
        analysis = self.with_default_fit().analysis
        assert analysis is not None
        return analysis


class Chain:
    """The base of the mixins, which holds the state and makes changed copies of a biplot."""

    _state: State

    def _with_state(self: B, state: State) -> B:
        new = object.__new__(type(self))
        object.__setattr__(new, "_state", state)
        return new

    def _fit(self: B, method: Callable[..., Ordination], *arguments: Any, **keywords: Any) -> B:
        return self._with_state(self._state.with_ordination(method, *arguments, **keywords))

    def _layer(self, kind: type[L]) -> L:
        return self._state.layers[kind]

    def _add(self: B, *layers: Layer[Any]) -> B:
        """Return a new chain, in which these layers replace any of the same kind."""
        state = self._state
        return self._with_state(replace(state, layers=Layers([*state.layers, *layers])).checked())

    def _analysis(self, result: str) -> Analysis:
        return required(
            self._state.analysis,
            result,
            "an ordination. Add one to the chain, such as .pca() or .cva()",
        )

    def _requested(self, result: str, kind: type[L]) -> tuple[L, Analysis]:
        """Return a layer that the user must have added, together with the analysis."""
        layer = self._state.layers.get(kind)
        if not (layer and layer.is_requested):
            raise MissingResultError(f"{result} needs .{kind.call}() in the chain.")
        return layer, self._complete_analysis()

    def _complete_analysis(self) -> Analysis:
        analysis = self._state.analysed()
        analysis.check_complete()
        return analysis

    def _result(self, result: str, kind: type[Layer[T]]) -> T:
        _, analysis = self._requested(result, kind)
        return required(analysis.result(kind), result, f".{kind.call}() in the chain")


def given_arguments(variables: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a method by name, from the ``locals()`` of its first statement."""
    return {name: value for name, value in variables.items() if name != "self"}


def required(value: T | None, result: str, needs: str) -> T:
    if value is None:
        raise MissingResultError(f"{result} needs {needs}.")
    return value


def keeping_warnings(method: Callable[..., Any], origin: str) -> Callable[..., Any]:
    """Wrap a chain method to record the warnings that it gives while it reads its arguments."""

    @wraps(method)
    def call(chain: Chain, *arguments: Any, **keywords: Any) -> Any:
        with recording_warnings() as warnings:
            result = method(chain, *arguments, **keywords)
        if isinstance(result, Chain) and (warnings or origin in result._state.warnings):
            return result._with_state(result._state.with_warnings(**{origin: warnings}))
        return result

    return call
