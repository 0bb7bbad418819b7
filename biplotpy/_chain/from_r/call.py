"""A method call while it is being translated from biplotEZ's spelling."""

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
from .values import python_value


@dataclass(eq=False)
class Call:
    """A call to translate. A rewrite edits ``given``, and adds steps to run after the method."""

    chain: Any  # This is the Biplot whose method is called.
    method: str
    typed_name: str  # This is the method's name as the user typed it.
    given: dict[str, Any]
    by_position: tuple[str, ...]
    has_r_names: bool  # The call uses a name that only biplotEZ has.
    steps: list[Callable[[Any], Any]] = field(default_factory=list)
    is_replaced: bool = False  # If True, the steps run instead of the method.

    @property
    def state(self) -> State:
        return self.chain._state

    @property
    def fit(self) -> Ordination | None:
        return self.state.fit

    @property
    def from_r(self) -> bool:
        """Whether this call, or an earlier one in the chain, uses biplotEZ's spelling."""
        return self.has_r_names or self.state.from_r

    def levels(self, of_means: bool = False) -> list[Hashable]:
        """List the groups, or the classes whose means are drawn, as far as they are known."""
        if (analysis := self.state.analysis) is None:
            groups, means = self.state.factors_before_fit()
        else:
            groups, means = analysis.groups, analysis.mean_factor
        factor = means if of_means else groups
        return [] if factor is None else list(factor.levels)

    def variables(self) -> list[Hashable]:
        return list(self.state.source.names if self.fit is None else all_axes(self.fit).names)

    def warn_unlike_r(self, in_r: str, here: str) -> None:
        warn(f"{self.typed_name}() differs from R: in biplotEZ {in_r}. Here, {here}.")

    def take_fields(self, keys: Sequence[str]) -> dict[str, Any]:
        """Take out the arguments that have no Python name, under the names of their fields."""
        return {
            FIELDS[key]: python_value(self.method, key, FIELDS[key], self.given.pop(key))
            for key in keys
            if key in self.given
        }

    def add_style_step(self, kind: Any, fields: Mapping[str, Any]) -> None:
        """Set fields of a layer's style once the call is made."""

        def step(chain: Any) -> Any:
            layer = chain._layer(kind)
            return chain._add(replace(layer, style=restyled(layer.style, **fields)))

        if fields:
            self.steps.append(step)


def is_sequence(value: Any) -> bool:
    """Return whether the value holds several values that have an order and no names."""
    is_named = isinstance(value, Mapping | pd.Series | pd.DataFrame | set)
    return arguments.is_many(value) and hasattr(value, "__len__") and not is_named


def length(value: Any) -> int:
    return len(value) if is_sequence(value) else 1


def as_list(value: Any) -> list[Any]:
    return list(value) if arguments.is_many(value) else [value]


def recycle(values: Any, count: int) -> list[Any]:
    """Repeat or cut the values to the given length, as R does."""
    return list(islice(cycle(as_list(values)), count))
