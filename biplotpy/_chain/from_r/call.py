"""A call on its way from R's spelling to ours."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from typing import Any

import pandas as pd

from ..._errors import warn
from ..._input import arguments
from ..._layers.styles import restyled
from ..._layers.variables.axis_choice import all_axes
from ..._methods.ordination import Ordination
from ..state import State
from .names import FIELDS
from .values import translated


@dataclass(eq=False)
class Call:
    """A rewrite takes arguments out of ``given``, and adds steps that follow the call."""

    chain: Any  # the Biplot that it is made on
    method: str
    spelt: str  # the method's name as it was typed
    given: dict[str, Any]
    by_position: tuple[str, ...]
    in_r: bool  # whether any of its own names is one that only biplotEZ has
    steps: list[Callable[[Any], Any]] = field(default_factory=list)
    is_replaced: bool = False  # whether the steps take the place of the method

    @property
    def state(self) -> State:
        return self.chain._state

    @property
    def fit(self) -> Ordination | None:
        return self.state.fit

    @property
    def from_r(self) -> bool:
        """Whether it is plainly part of a script from R."""
        return self.in_r or self.state.from_r

    def levels(self, of_means: bool = False) -> list[Hashable]:
        """The groups, or the classes whose means are drawn, as far as they are known."""
        source, analysis = self.state.source, self.state.analysis
        if analysis is not None:
            factor = analysis.averaged if of_means else analysis.groups
        elif any(layer.makes_groups for layer in self.state.layers):
            factor = None
        elif of_means:
            factor = source.classes or source.groups
        else:
            factor = source.groups or source.classes
        return [] if factor is None else list(factor.levels)

    def variables(self) -> list[Hashable]:
        return list(self.state.source.names if self.fit is None else all_axes(self.fit).names)

    def differs(self, there: str, here: str) -> None:
        warn(f"{self.spelt}(): in biplotEZ {there}. Here {here}.")

    def take_fields(self, keys: Sequence[str]) -> dict[str, Any]:
        """Take out the arguments that have no Python name, under the names of their fields."""
        return {
            FIELDS[key]: translated(self.method, key, FIELDS[key], self.given.pop(key))
            for key in keys
            if key in self.given
        }

    def then_style(self, kind: Any, fields: Mapping[str, Any]) -> None:
        """Set fields of a layer's style once the call is made."""

        def step(chain: Any) -> Any:
            layer = chain._layer(kind)
            return chain._with(replace(layer, style=restyled(layer.style, **fields)))

        if fields:
            self.steps.append(step)


def is_sequence(value: Any) -> bool:
    """Whether these are several values that have an order and no names."""
    is_named = isinstance(value, Mapping | pd.Series | pd.DataFrame | set)
    return arguments.is_many(value) and hasattr(value, "__len__") and not is_named


def length(value: Any) -> int:
    return len(value) if is_sequence(value) else 1


def as_list(value: Any) -> list[Any]:
    return list(value) if arguments.is_many(value) else [value]


def recycled(values: Any, count: int) -> list[Any]:
    return list(islice(cycle(as_list(values)), count))
