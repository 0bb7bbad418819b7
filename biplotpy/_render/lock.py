"""Lets only one thread at a time work on a figure."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

_LOCK = RLock()


@contextmanager
def drawing_lock() -> Iterator[None]:
    """Drawing changes and restores rcParams and the warning filters, which all threads share."""
    with _LOCK:
        yield
