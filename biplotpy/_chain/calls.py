"""Write a call of the chain as text, for the report. The same call always gives the same text."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._errors import counted, to_builtin

_MAX_VALUES = 8  # A longer list or dict is described by its length.
_MAX_CHARACTERS = 120
_DEEPEST = 3  # This stops at a list that contains itself.


def call_text(name: str, positional: Sequence[Any], keywords: Mapping[str, Any]) -> str:
    arguments = [_brief(value) for value in positional]
    arguments += [f"{key}={_brief(value)}" for key, value in keywords.items()]
    return f"{name}({', '.join(arguments)})"


def _brief(value: Any, depth: int = 0) -> str:
    """Write a small value as it was typed, and describe any other in angle brackets."""
    kind, shape = type(value).__name__, getattr(value, "shape", None)
    if shape == ():
        value = to_builtin(value)
    elif isinstance(shape, tuple):
        name = getattr(value, "name", None) if len(shape) == 1 else None
        label = f" {name!r}" if isinstance(name, str) and name else ""
        size = " x ".join(map(str, shape))
        return f"<{kind}{label} {'of ' if len(shape) == 1 else ''}{size}>"
    if isinstance(value, list | tuple | set | frozenset | dict):
        if len(value) > _MAX_VALUES or depth == _DEEPEST:
            return f"<{kind} of {counted(len(value), 'value')}>"
        return _collection(value, depth + 1)
    is_model = hasattr(value, "get_params") and not isinstance(value, type)
    if is_model or value is None or isinstance(value, str | int | float | range | slice):
        text = " ".join(repr(value).split()) if is_model else repr(value)
        # The settings of a model can include a function, whose repr has a memory address.
        if len(text) <= _MAX_CHARACTERS and not (is_model and "0x" in text):
            return text
    return f"<{kind} {value.__name__}>" if hasattr(value, "__name__") else f"<{kind}>"


def _collection(values: Any, depth: int) -> str:
    if isinstance(values, dict):
        pairs = (f"{_brief(key, depth)}: {_brief(value, depth)}" for key, value in values.items())
        return f"{{{', '.join(pairs)}}}"
    texts = [_brief(value, depth) for value in values]
    if isinstance(values, list):
        return f"[{', '.join(texts)}]"
    if isinstance(values, tuple):
        return f"({', '.join(texts)}{',' if len(texts) == 1 else ''})"
    return f"{{{', '.join(sorted(texts))}}}"  # The order of a set differs between runs.
