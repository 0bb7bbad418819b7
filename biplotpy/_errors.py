"""The package's error and warning, and the wording that their messages share."""

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

_LIBRARY_PACKAGES = {"biplotpy", "contextlib", "functools", "matplotlib", "plotnine"}
_already_warned: ContextVar[set[str] | None] = ContextVar("already_warned", default=None)
_recorded: ContextVar[list[str] | None] = ContextVar("recorded", default=None)
_is_silenced: ContextVar[bool] = ContextVar("is_silenced", default=False)


class BiplotError(ValueError):
    """The error for data or arguments that cannot be used.

    Its message names the cause and a remedy. It is a subclass of ``ValueError``.
    """

    __module__ = "biplotpy"


class BiplotWarning(UserWarning):
    """The warning that something was changed or left out, or that a result may be unreliable."""

    __module__ = "biplotpy"


class MissingResultError(BiplotError, AttributeError):
    """The error for a missing result. It is an ``AttributeError``, so that ``hasattr`` works."""


def warn(message: str) -> None:
    """Give a ``BiplotWarning`` that points at the user's own line."""
    if _is_silenced.get():
        return
    record_warnings([message])
    already_warned = _already_warned.get()
    if already_warned is not None:
        if message in already_warned:
            return
        already_warned.add(message)
    frame: FrameType | None = sys._getframe()
    stacklevel = 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _LIBRARY_PACKAGES:
        frame, stacklevel = frame.f_back, stacklevel + 1
    warnings.warn(message, BiplotWarning, stacklevel=stacklevel)


@contextmanager
def _setting(variable: ContextVar[Any], value: T) -> Iterator[T]:
    """Give a context variable this value for the length of a block."""
    token = variable.set(value)
    try:
        yield value
    finally:
        variable.reset(token)


def warning_once(already: Iterable[str]) -> AbstractContextManager[set[str]]:
    """Suppress the warnings that were already given, and add new ones to the yielded set."""
    return _setting(_already_warned, set(already))


def silenced() -> AbstractContextManager[bool]:
    """Give no ``BiplotWarning`` in this block, in this thread only.

    ``warnings.catch_warnings`` cannot serve here. It changes the filters of the whole process,
    and threads that overlap can leave those changed for good.
    """
    return _setting(_is_silenced, True)


def record_warnings(messages: Iterable[str]) -> None:
    """Record warnings for the summary, without showing them."""
    if (recorded := _recorded.get()) is not None:
        recorded.extend(messages)


def recording_warnings() -> AbstractContextManager[list[str]]:
    """Record every warning in order, even repeated ones. Only the innermost block gets them."""
    return _setting(_recorded, [])


def to_builtin(value: object) -> object:
    """Unwrap NumPy scalars. Times stay as they are, since they could become whole numbers."""
    if isinstance(value, tuple):
        return tuple(to_builtin(part) for part in value)
    if isinstance(value, np.generic | np.ndarray) and not value.ndim:
        return value if value.dtype.kind in "mM" else value.item()
    return value


def listed(names: Iterable[object], most: int = 8) -> str:
    """Quote the first few names and count the rest."""
    names = list(names)
    shown = ", ".join(repr(to_builtin(name)) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def plural(noun: str) -> str:
    return {"axis": "axes", "class": "classes", "species": "species"}.get(noun, f"{noun}s")


def counted(number: int, noun: str) -> str:
    """Write a number with its noun in the singular or the plural."""
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def suggestion(
    given: object, known: Iterable[object], similarity: float = 0.6, otherwise: str = ""
) -> str:
    """Point to the closest known name. If none is so similar, say ``otherwise``, or list them."""
    known = list(known)
    by_text = {str(name).lower(): name for name in known}
    close = difflib.get_close_matches(str(given).lower(), by_text, n=1, cutoff=similarity)
    if close:
        return f"Did you mean {listed([by_text[close[0]]])}?"
    return otherwise or (f"Choose from {listed(known, 14)}." if known else "There are none.")
