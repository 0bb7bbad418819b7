"""Spread work on large arrays over threads, and let only one thread at a time draw a figure."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from threading import Event, RLock
from typing import TypeVar

from ._progress import track

T = TypeVar("T")
R = TypeVar("R")
_DEFAULT_THREAD_LIMIT = 8
_DRAWING_LOCK = RLock()


def thread_count() -> int:
    """Return one thread for each core, capped at ``OMP_NUM_THREADS`` if set, and else at 8."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "")
    most = int(asked) if asked.isdecimal() else _DEFAULT_THREAD_LIMIT
    return max(min(cores or 1, most), 1)


def _started_pool(threads: int) -> ThreadPoolExecutor | None:
    """Return a pool with all its threads running, or None if they cannot start (in a browser)."""
    pool, all_started = ThreadPoolExecutor(threads), Event()
    try:
        for _ in range(threads):  # The pool starts another thread only while all are busy.
            pool.submit(all_started.wait)
    except RuntimeError:
        pool.shutdown(wait=False, cancel_futures=True)
        return None
    finally:
        all_started.set()
    return pool


def threaded_map(function: Callable[[T], R], items: Sequence[T], label: str) -> Iterator[R]:
    """Yield the results in the order of the items, so no sum depends on the number of threads."""
    threads = min(thread_count(), len(items))
    pool = _started_pool(threads) if threads > 1 else None
    if pool is None:
        yield from map(function, track(items, label))
        return
    with pool:
        # Only a few tasks are started ahead. That limits both the memory in use and the wait
        # after an interrupt.
        tasks = (pool.submit(function, item) for item in items)
        started = deque(islice(tasks, 2 * threads))
        for _ in track(items, label):
            started.extend(islice(tasks, 1))
            yield started.popleft().result()


def for_each(function: Callable[[T], object], items: Sequence[T], label: str) -> None:
    """Call a function on every item in threads. Each call must write to a separate place."""
    for _ in threaded_map(function, items, label):
        pass


@contextmanager
def drawing_lock() -> Iterator[None]:
    """Drawing changes and restores rcParams and the warning filters, which all threads share."""
    with _DRAWING_LOCK:
        yield
