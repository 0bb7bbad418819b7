"""The state of a chain, and the one way in which a call makes a new one."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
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


@dataclass(frozen=True, eq=False)
class State:
    source: Source
    styles: Styles
    requests: Requests = field(default_factory=Requests)
    fit: Ordination | None = None  # before any turn of the view
    analysis: Analysis | None = None
    warned: frozenset[str] = frozenset()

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
        return replace(
            self, source=source, fit=fit, requests=requests, warned=frozenset(said)
        ).settled()

    def with_default_fit(self) -> "State":
        if self.fit is not None:
            return self
        return self.fitted(pca if self.source.classes is None else cva, (0, 1))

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
