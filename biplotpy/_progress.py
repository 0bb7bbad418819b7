"""Progress bars that appear only once a job has proved to be slow."""

import sys
import threading
import time
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

from ._options import options

T = TypeVar("T")
DELAY = 1.0  # A job that ends within this many seconds shows no bar.
_is_in_job: ContextVar[bool] = ContextVar("is_in_job", default=False)


def _is_watched() -> bool:
    """Return whether stderr is a terminal or a notebook. A bar would only clutter a log."""
    ipython = sys.modules.get("IPython")
    shell = None if ipython is None else ipython.get_ipython()
    if getattr(shell, "kernel", None) is not None:
        return True
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is no stderr, or it is closed.
        return False


def _is_wanted() -> bool:
    return options.progress and not _is_in_job.get() and _is_watched()


@cache
def _bar_class() -> Any:
    with warnings.catch_warnings():
        # Without ipywidgets tqdm warns, then falls back on a text bar, which is enough. The filter
        # is narrow because another thread may keep it after this block.
        warnings.filterwarnings("ignore", "IProgress not found")
        from tqdm.auto import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # This stops tqdm from starting a thread, which may fail.

    return Bar


def _open_bar(label: str, **settings: Any) -> Any:
    return _bar_class()(desc=label, leave=False, **settings)


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """Yield a function to call after each step. Only the outermost job gets a bar."""
    wanted = _is_wanted()
    start, done, bar = time.monotonic(), 0, None

    def step() -> None:
        nonlocal done, bar
        done += 1
        if bar is not None:
            bar.update()
        elif wanted and time.monotonic() - start >= DELAY:
            bar = _open_bar(label, total=total, initial=done)

    was_in_job = _is_in_job.get()
    _is_in_job.set(True)
    try:
        yield step
    finally:
        _is_in_job.set(was_in_job)
        if bar is not None:
            bar.close()


def track(items: Collection[T], label: str) -> Iterator[T]:
    """Iterate with a progress bar."""
    if len(items) < 2:
        yield from items
        return
    with progress(label, len(items)) as step:
        for item in items:
            yield item
            step()


@contextmanager
def showing_elapsed_time(label: str) -> Iterator[None]:
    """Show the time spent in one long call that has no steps to count."""
    if not _is_wanted():
        yield
        return
    finished = threading.Event()

    def tick() -> None:
        if finished.wait(DELAY):
            return
        bar = _open_bar(label, bar_format="{desc}: {elapsed}")
        while not finished.wait(0.5):
            bar.refresh()
        bar.close()

    clock = threading.Thread(target=tick, daemon=True)
    with suppress(RuntimeError):  # If no thread can start, the work goes on without a clock.
        clock.start()
    try:
        yield
    finally:
        finished.set()
        if clock.is_alive():
            clock.join()
