"""The decorators that let the public methods accept biplotEZ's names and values.

The rules for each method are in ``from_r``.
"""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .._errors import BiplotError, counted, listed, suggestion, to_builtin
from .._layers.wording import in_words
from . import counterparts
from .calls import call_text
from .from_r import axes, legend_and_plot, ordinations, outlines, points
from .from_r.call import Call
from .from_r.names import ARGUMENTS, FIELDS, METHODS
from .from_r.refusals import REFUSALS, refuse
from .from_r.sequences import fit_sequences
from .from_r.values import numbered_colors, python_value
from .state import keeping_warnings

Method = TypeVar("Method", bound=Callable[..., Any])

_REWRITES: dict[str, Callable[[Call], None]] = {
    "Biplot": ordinations.start,
    "pca": ordinations.pca,
    "cva": ordinations.cva,
    "catpca": ordinations.catpca,
    "classification": ordinations.classification,
    "samples": points.samples,
    "means": points.means,
    "new_samples": points.new_samples,
    "category_points": points.category_points,
    "prediction": points.prediction,
    "axes": axes.axes,
    "new_axes": axes.new_axes,
    "translate_axes": axes.translate_axes,
    "alpha_bags": outlines.alpha_bags,
    "ellipses": outlines.ellipses,
    "density": outlines.density,
    "legend": legend_and_plot.legend,
    "plot": legend_and_plot.plot,
}
_ONLY_IN_R = {
    *ARGUMENTS,
    *FIELDS,
    *(key for refusals in REFUSALS.values() for key in refusals),
    *"dim show_class_means show_group_means cat_type df swop h kernel contours cuts".split(),
}
_COLORS_IN_R = {key for key in (*_ONLY_IN_R, "contour_col") if key.split("_")[-1] == "col"}


def _only_once(method: str, value: Any, names: list[str]) -> str:
    """Say what to do if an argument already has this value, which in R may be the formula."""
    if "formula" in names and isinstance(value, str):
        return f"Give the table first, as in {method}(table, formula={value!r})."
    return "Give it only once."


def _argument_advice(call: Call, key: str, names: list[str]) -> str:
    """Point to the argument that is meant, in this call or else in another one."""
    if key in ("figsize", "figure_size", "dpi"):
        return "Add plotnine.theme(figure_size=(6, 4), dpi=300) to the result of plot()."
    meant = counterparts.counterparts(key, counterparts.ARGUMENTS)
    meant += [ours for theirs, ours in ARGUMENTS.items() if theirs.lower() == key.lower()]
    here = [name for name in meant if name in names]
    if unset := [name for name in here if name not in call.given]:
        return f"Did you mean {unset[0]!r}?"
    if here:
        remedy = _only_once(call.method, call.given[here[0]], names)
        return f"Its counterpart is {here[0]!r}, which this call has already. {remedy}"
    advice = f"This call takes {listed(names, 20)}."
    # A long list is cut, so the most common calls come first.
    others = sorted(_METHODS.values(), key=lambda m: m.name not in ("Biplot", "pca", "samples"))
    elsewhere = [
        f"{other.name}({name}=...)"
        for name in dict.fromkeys([key, *meant])
        for other in others
        if name in other.names
    ]
    if elsewhere:
        advice = f"See {in_words(elsewhere, 8)}. {advice}"
    return advice if meant else suggestion(key, names, counterparts.MISSPELT, advice)


def _with_python_names(call: Call, names: list[str]) -> dict[str, Any]:
    """Return a call's arguments under their Python names, with R's values translated."""
    by_name: dict[str, Any] = {}
    typed_keys: dict[str, str] = {}
    for key, value in call.given.items():
        name = key if key in names else ARGUMENTS.get(key, "")
        if not names:
            raise BiplotError(f"{call.method}() takes no arguments. Leave out {key!r}.")
        if name not in names:
            advice = _argument_advice(call, key, names)
            raise BiplotError(f"{call.method}() has no argument {key!r}. {advice}")
        if name in by_name:
            raise BiplotError(
                f"{call.method}() got both {typed_keys[name]} and {key}, which are two names for "
                f"the same argument. Give only {name}."
            )
        by_name[name], typed_keys[name] = python_value(call.method, key, name, value), key
    return by_name


def _from_numpy(chain: Any, value: Any) -> Any:
    """Make a NumPy scalar a plain one, and an array of column names a list."""
    if isinstance(value, np.ndarray) and value.ndim == 1 and hasattr(chain, "_state"):
        source = chain._state.source
        is_by_row = len(value) in (len(source.index), len(source.given_index))
        if value.dtype.kind in "iuUO" and not is_by_row and all(map(source.names_values, value)):
            return value.tolist()
    return to_builtin(value)


class _Method:
    """A public method, which can be called in Python's spelling or in biplotEZ's."""

    def __init__(self, function: Callable[..., Any], is_ordination: bool):
        parameters = list(inspect.signature(function).parameters.values())[1:]
        self.function, self.is_ordination = function, is_ordination
        self.name = "Biplot" if function.__name__ == "__init__" else function.__name__
        self.names = [parameter.name for parameter in parameters]
        kinds = [parameter.kind for parameter in parameters]
        self.n_positional = kinds.count(inspect.Parameter.POSITIONAL_OR_KEYWORD)
        self.required = [param.name for param in parameters if param.default is param.empty]

    def _call(self, chain: Any, typed_name: str, positional: Any, keywords: dict[str, Any]) -> Call:
        if len(positional) > self.n_positional:
            raise BiplotError(
                f"{self.name}() takes {counted(self.n_positional, 'argument')} by position, but "
                f"got {len(positional)}. Give the other arguments by name: "
                f"{listed(self.names[self.n_positional :], 20)}."
            )
        by_position = dict(zip(self.names, positional))
        for key in by_position.keys() & keywords.keys():
            remedy = _only_once(self.name, by_position[key], self.names)
            raise BiplotError(f"{self.name}() got {key} both by position and by name. {remedy}")
        r_only = (keywords.keys() & _ONLY_IN_R) - set(self.names)
        # None stands for R's NULL, which means the default. Only as ``pch`` may it mean NA.
        unset = {key for key in r_only - {"pch"} if keywords[key] is None}
        keywords = {key: value for key, value in keywords.items() if key not in unset}
        keywords |= {k: numbered_colors(k, v) for k, v in keywords.items() if k in _COLORS_IN_R}
        has_r_names = typed_name != self.name or bool(r_only)
        given = by_position | keywords
        return Call(chain, self.name, typed_name, given, tuple(by_position), has_r_names)

    def __call__(self, chain: Any, typed_name: str, /, *positional: Any, **keywords: Any) -> Any:
        positional = tuple(_from_numpy(chain, value) for value in positional)
        keywords = {key: _from_numpy(chain, value) for key, value in keywords.items()}
        call = self._call(chain, typed_name, positional, keywords)
        refuse(call)
        fit_sequences(call)
        if self.is_ordination:
            ordinations.ordination(call)
        if self.name in _REWRITES:
            _REWRITES[self.name](call)
        keywords_by_name = _with_python_names(call, self.names)
        if absent := [name for name in self.required if name not in keywords_by_name]:
            raise BiplotError(f"{self.name}() needs {listed(absent)}.")
        result = call.chain if call.is_replaced else self.function(call.chain, **keywords_by_name)
        is_start = self.name == "Biplot"
        if is_start:  # __init__ returns None, so the steps start from the new object itself.
            result = chain
        for step in call.steps:
            result = step(result)
        if isinstance(result, type(chain)):
            # This replaces the record of any calls that the method has made for itself.
            earlier = () if is_start else chain._state.calls
            calls = (*earlier, call_text(typed_name, positional, keywords))
            from_r = call.has_r_names or result._state.from_r
            result = result._with_state(replace(result._state, calls=calls, from_r=from_r))
        if is_start:
            object.__setattr__(chain, "_state", result._state)
        return None if is_start else result


_METHODS: dict[str, _Method] = {}


def _accepting_aliases(function: Any, is_ordination: bool) -> Any:
    """Wrap a method, whose signature and docs keep the Python names."""
    method = _Method(function, is_ordination)
    _METHODS[method.name] = method

    @functools.wraps(function)
    def call(self: Any, /, *positional: Any, **keywords: Any) -> Any:
        return method(self, method.name, *positional, **keywords)

    return call


def chain_method(method: Method) -> Method:
    """Let a public method take biplotEZ's spellings, and keep its warnings for the summary."""
    return _accepting_aliases(keeping_warnings(method, method.__name__), is_ordination=False)


def ordination_method(method: Method) -> Method:
    """Act as ``chain_method``, but let the warnings replace those of an earlier ordination."""
    return _accepting_aliases(keeping_warnings(method, "fit_arguments"), is_ordination=True)


def chain_start(method: Method) -> Method:
    """Let ``Biplot(...)`` itself take biplotEZ's spellings."""
    return _accepting_aliases(method, is_ordination=False)


def by_r_name(chain: Any, name: str) -> Callable[..., Any]:
    """Return the method that has this name in biplotEZ. It remembers the name for messages."""
    method = _METHODS[METHODS[name]]
    return functools.wraps(getattr(chain, method.name))(functools.partial(method, chain, name))
