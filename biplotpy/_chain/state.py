"""The state of a chain, and the one way in which a call makes a new one."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from .._errors import warning_once
from .._input.source import Source
from .._methods.cva import cva
from .._methods.ordination import Ordination
from .._methods.pca import pca
from .._overlays.analysis import Analysis, Requests, analyse
from .._scene import checks
from .._scene.looks import Context
from .._scene.styles import Styles

# With Self instead, a notebook's completer loses the methods after two calls.
B = TypeVar("B", bound="Chain")


@dataclass(eq=False)
class DefaultFit:
    """The default ordination of a source, shared by the states that lack one of their own."""

    source: Source | None = None
    fit: Ordination | None = None
    warned: frozenset[str] = frozenset()


@dataclass(frozen=True, eq=False)
class State:
    source: Source
    styles: Styles
    requests: Requests = field(default_factory=Requests)
    fit: Ordination | None = None  # before any turn of the view
    analysis: Analysis | None = None
    warned: frozenset[str] = frozenset()
    default: DefaultFit = field(default_factory=DefaultFit)

    def settled(self) -> "State":
        """Compute and check all that can be, so that a mistake fails in its own call."""
        if self.fit is None:
            checks.check_before_fit(self.source, self.requests, self.styles)
            return self
        with warning_once(self.warned) as said:
            analysis = analyse(self.fit, self.requests, self.analysis)
            checks.check(Context(self.source, analysis, self.styles), final=False)
        return replace(self, analysis=analysis, warned=frozenset(said))

    def fitted(
        self, method: Callable[..., Ordination], *arguments: Any, classes: Any = None
    ) -> "State":
        with warning_once(self.warned) as said:
            source = self.source.with_classes(classes)
            fit = method(source, *arguments)
        requests = self.requests
        if classes is not None:
            # Clusters that have become the classes must not be clustered anew.
            tree = self.analysis.tree if self.analysis else None
            kept = tree is not None and tree.clusters.same_as(fit.table.classes)
            requests = replace(requests, kept_tree=tree if kept else None)
        return self._with_fit(source, fit, requests, frozenset(said))

    def _with_fit(
        self, source: Source, fit: Ordination, requests: Requests, warned: frozenset[str]
    ) -> "State":
        return replace(
            self, source=source, fit=fit, requests=requests, warned=warned, default=DefaultFit()
        ).settled()

    def with_default_fit(self) -> "State":
        return self if self.fit is not None else self._by_default

    @cached_property
    def _by_default(self) -> "State":
        default = self.default
        if default.fit is None or default.source is not self.source:
            with warning_once(self.warned) as said:
                fit = (pca if self.source.classes is None else cva)(self.source, (0, 1))
            default.source, default.fit, default.warned = self.source, fit, frozenset(said)
        return self._with_fit(self.source, default.fit, self.requests, self.warned | default.warned)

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

    def _with(self: B, styles: dict[str, Any] | None = None, **requests: Any) -> B:
        state = self._state
        state = replace(
            state,
            styles=replace(state.styles, **styles or {}),
            requests=replace(state.requests, **requests),
        )
        return self._from(state.settled())
