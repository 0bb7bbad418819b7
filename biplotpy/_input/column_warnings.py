"""Gives one warning for many columns that have the same fault."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .._errors import listed, warn

_MAX_SEPARATE = 3  # So few columns keep their own warnings, whose remedies may differ.
_Messages = dict[str, dict[Hashable, str]]  # They are stored by fault, and then by column.
_held: ContextVar[_Messages | None] = ContextVar("held", default=None)


def warn_of_column(name: Hashable, fault: str, message: str) -> None:
    """Warn of a column. Inside ``merged_warnings``, those of one ``fault`` share a warning."""
    if (held := _held.get()) is None:
        warn(message)
    else:
        held.setdefault(fault, {})[name] = message


@contextmanager
def merged_warnings() -> Iterator[None]:
    """Hold back the warnings about columns until the end of a block or a function."""
    held: _Messages = {}
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)
        for by_column in held.values():
            names, messages = list(by_column), list(by_column.values())
            if len(names) > _MAX_SEPARATE:
                messages = [f"{messages[0]} The same applies to {listed(names[1:], 4)}."]
            for message in messages:
                warn(message)
