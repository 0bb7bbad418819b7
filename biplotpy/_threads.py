"""Work on large arrays spread over the cores. NumPy and SciPy let other threads run meanwhile."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event
from typing import TypeVar

from ._progress import progress

T = TypeVar("T")
R = TypeVar("R")
_MOST_THREADS = 8


def thread_count() -> int:
    """One for each core at hand, but no more than ``OMP_NUM_THREADS``."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "")
    most = int(asked) if asked.isdecimal() else _MOST_THREADS
    return max(min(cores or 1, most), 1)


def _started_pool(threads: int) -> ThreadPoolExecutor | None:
    """A pool whose threads all run already, or None where they cannot start, as in a browser."""
    pool, all_started = ThreadPoolExecutor(threads), Event()
    try:
        for _ in range(threads):  # a busy thread makes the pool start another
            pool.submit(all_started.wait)
    except RuntimeError:
        pool.shutdown(wait=False, cancel_futures=True)
        return None
    finally:
        all_started.set()
    return pool


def in_threads(function: Callable[[T], R], items: Sequence[T], label: str) -> Iterator[R]:
    """The results in the order of the items, so that no sum hangs on the number of threads."""
    threads = min(thread_count(), len(items))
    pool = _started_pool(threads) if threads > 1 else None
    if pool is None:
        with progress(label, len(items)) as step:
            for item in items:
                yield function(item)
                step()
        return
    with pool, progress(label, len(items)) as step:
        # Few are started ahead, which bounds the memory, and the wait after an interrupt.
        started: deque[Future[R]] = deque()
        for item in items:
            started.append(pool.submit(function, item))
            if len(started) > 2 * threads:
                yield started.popleft().result()
                step()
        for future in started:
            yield future.result()
            step()


def for_each(function: Callable[[T], object], items: Sequence[T], label: str) -> None:
    """Run a function that writes to a place of its own for each item."""
    for _ in in_threads(function, items, label):
        pass
