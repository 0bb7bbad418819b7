"""The decorators through which the public methods take biplotEZ's spellings, in ``from_r``."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from .._errors import BiplotError, listed, suggestion
from .from_r import axes, endings, ordinations, outlines, points
from .from_r.call import Call
from .from_r.names import ARGUMENTS, DISTANCES, FIELDS, METHODS, RESULTS
from .from_r.refusals import REFUSALS, refuse
from .from_r.sequences import fit_sequences
from .from_r.values import numbered_colors, translated
from .state import keeping_warnings

__all__ = [
    "ARGUMENTS",
    "DISTANCES",
    "METHODS",
    "RESULTS",
    "by_r_name",
    "chain_method",
    "chain_start",
    "ordination_method",
    "result_message",
]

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
    "legend": endings.legend,
    "plot": endings.plot,
}
_ONLY_IN_R = {
    *ARGUMENTS,
    *FIELDS,
    *(key for own in REFUSALS.values() for key in own),
    *"dim show_class_means show_group_means cat_type df swop h kernel contours cuts".split(),
}
_COLORS_IN_R = {key for key in (*_ONLY_IN_R, "contour_col") if key.split("_")[-1] == "col"}


def _unknown(method: str, key: str, names: list[str]) -> BiplotError:
    hint = suggestion(key, names)
    close = [ARGUMENTS[own] for own in ARGUMENTS if own.lower() == key.lower()]
    if key == "alpha":
        close.append("opacity")
    if close and close[0] in names:
        hint = f"Did you mean {close[0]!r}?"
    elif key in ("scale", "scaled", "center", "groups", "classes", "title"):
        hint = f"Give it at the start: Biplot(data, {ARGUMENTS.get(key, key)}=...)."
    return BiplotError(f"{method}() has no argument {key!r}. {hint}")


def _in_python(call: Call, names: list[str]) -> dict[str, Any]:
    """Put a call's arguments under their Python names."""
    found: dict[str, Any] = {}
    spelt: dict[str, str] = {}
    for key, value in call.given.items():
        name = key if key in names else ARGUMENTS.get(key, "")
        if name not in names:
            raise _unknown(call.method, key, names)
        if name in found:
            raise _twice(call.method, spelt[name], key, name)
        found[name], spelt[name] = translated(call.method, key, name, value), key
    return found


def _twice(method: str, first: str, second: str, name: str) -> BiplotError:
    return BiplotError(
        f"{method}() got both {first} and {second}, which are one argument. Give only {name}."
    )


class _Method:
    """A method, with what is needed to call it in either spelling."""

    def __init__(self, function: Callable[..., Any], is_ordination: bool):
        parameters = list(inspect.signature(function).parameters.values())[1:]
        self.function, self.is_ordination = function, is_ordination
        self.name = "Biplot" if function.__name__ == "__init__" else function.__name__
        self.names = [parameter.name for parameter in parameters]
        self.most = sum(own.kind is own.POSITIONAL_OR_KEYWORD for own in parameters)
        self.required = [own.name for own in parameters if own.default is own.empty]

    def _call(self, chain: Any, spelt: str, positional: Any, given: dict[str, Any]) -> Call:
        if len(positional) > self.most:
            raise BiplotError(
                f"{self.name}() takes {self.most} by position, but got {len(positional)}. Name "
                f"the others: {listed(self.names[self.most :], 20)}."
            )
        found = dict(zip(self.names, positional))
        for key in found.keys() & given.keys():
            raise _twice(self.name, key, key, key)
        of_r = (given.keys() & _ONLY_IN_R) - set(self.names)
        # None is R's NULL, its default; but as a symbol it may stand for NA.
        given = {k: v for k, v in given.items() if v is not None or k not in of_r or k == "pch"}
        given |= {k: numbered_colors(k, v) for k, v in given.items() if k in _COLORS_IN_R}
        in_r = spelt != self.name or bool(of_r)
        return Call(chain, self.name, spelt, found | given, tuple(found), in_r)

    def __call__(self, chain: Any, spelt: str, /, *positional: Any, **given: Any) -> Any:
        call = self._call(chain, spelt, positional, given)
        refuse(call)
        fit_sequences(call)
        if self.is_ordination:
            ordinations.ordination(call)
        if self.name in _REWRITES:
            _REWRITES[self.name](call)
        found = _in_python(call, self.names)
        if absent := [name for name in self.required if name not in found]:
            raise BiplotError(f"{self.name}() needs {listed(absent)}.")
        result = call.chain if call.is_replaced else self.function(call.chain, **found)
        is_start = self.name == "Biplot"
        if is_start:
            result = chain
        for step in call.steps:
            result = step(result)
        if call.in_r and isinstance(result, type(chain)):
            result = result._from(replace(result._state, from_r=True))
        if is_start:
            object.__setattr__(chain, "_state", result._state)
        return None if is_start else result


_METHODS: dict[str, _Method] = {}


def _accepting_aliases(function: Any, is_ordination: bool) -> Any:
    """Wrap a method, whose signature and docs keep the Python names."""
    method = _Method(function, is_ordination)
    _METHODS[method.name] = method

    @functools.wraps(function)
    def call(self: Any, /, *positional: Any, **given: Any) -> Any:
        return method(self, method.name, *positional, **given)

    return call


def chain_method(method: Method) -> Method:
    """Let a public method take biplotEZ's spellings, and keep its warnings for the summary."""
    return _accepting_aliases(keeping_warnings(method, method.__name__), is_ordination=False)


def ordination_method(method: Method) -> Method:
    """The same for an ordination, whose warnings replace those of any earlier ordination."""
    return _accepting_aliases(keeping_warnings(method, "fit_arguments"), is_ordination=True)


def chain_start(method: Method) -> Method:
    """Let ``Biplot(...)`` itself take biplotEZ's spellings."""
    return _accepting_aliases(method, is_ordination=False)


def result_message(name: str) -> str:
    """Say what to write for one of the parts of biplotEZ's object."""
    message = f"{name!r} is biplotEZ's name for a result. Here, write bp.{RESULTS[name]}."
    if RESULTS[name] == "loadings_":
        message += " Those are slopes in each variable's own units, so the numbers may differ."
    return message


def by_r_name(chain: Any, name: str) -> Callable[..., Any]:
    """The method that biplotEZ calls so, which then knows how it was spelt."""
    method = _METHODS[METHODS[name]]
    return functools.update_wrapper(
        functools.partial(method, chain, name), getattr(chain, METHODS[name])
    )
