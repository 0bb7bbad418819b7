"""Time each job beside its baseline, record peak memory, and print Markdown tables."""

import os
import platform
import sys
import time
import tracemalloc
from functools import partial
from importlib.metadata import version

import jobs
import numpy as np

import biplotpy

REPEATS = 5
MEGABYTE = 1e6


def best_seconds(*functions, repeats=REPEATS):
    """The least time of each, from alternating runs, after one run to warm up."""
    times = np.empty((repeats + 1, len(functions)))
    for run_times in times:
        for position, function in enumerate(functions):
            start = time.perf_counter()
            function()
            run_times[position] = time.perf_counter() - start
    return times[1:].min(axis=0)


def peak_bytes(function):
    """The most memory that a call holds at once, on top of its input."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def verdict(value, target, digits=2):
    return f"{value:.{digits}f} ({'met' if value <= target else '**missed**'}: {target:g})"


def row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def header(*cells):
    print()
    row(*cells)
    print(f"|{'---|' * len(cells)}")


def timings(wanted):
    header("Job", "Seconds", "Baseline", "Seconds", "Ratio (target)", "Peak MB")
    for timed in filter(lambda timed: wanted(timed.name), jobs.TIMED_JOBS):
        ours, theirs = best_seconds(timed.job, timed.baseline)
        memory = f"{peak_bytes(timed.job) / MEGABYTE:,.0f}"
        ratio = verdict(ours / theirs, timed.target)
        row(timed.name, f"{ours:.2f}", timed.baseline_name, f"{theirs:.2f}", ratio, memory)


def growth(wanted):
    header(
        "Job, 1,000,000 rows",
        "Seconds",
        "Memory over input",
        "Memory over that at 100,000",
        "Time over that at 100,000",
    )
    for name, (job, max_memory) in jobs.GROWTH.items():
        if wanted(name):
            small, large = partial(job, 100_000), partial(job, jobs.MILLION)
            small_seconds, large_seconds = best_seconds(small, large, repeats=1)
            small_bytes, large_bytes = peak_bytes(small), peak_bytes(large)
            size = jobs.class_data(jobs.MILLION)[0].to_numpy().nbytes
            ratios = (
                verdict(large_bytes / size, max_memory),
                verdict(large_bytes / small_bytes, 11, 1),
                verdict(large_seconds / small_seconds, 20, 1),
            )
            row(name, f"{large_seconds:.2f}", *ratios)


def wide_data(wanted):
    name = '`cva(shrinkage="auto")` with measures and leave-one-out, 100 x 50,000'
    header("Job", "Seconds", "Memory over input")
    if wanted(name):
        [seconds] = best_seconds(jobs.wide_cva, repeats=1)
        row(name, f"{seconds:.2f}", verdict(peak_bytes(jobs.wide_cva) / jobs.wide()[0].nbytes, 5))


def memory_only(wanted):
    wide = np.random.default_rng(0).normal(size=(100, 20_000))
    fitted = jobs.cva(jobs.MILLION)
    checks = {
        "`pca` with measures, 100 x 20,000 (a p x p matrix takes 3,200 MB)": lambda: (
            jobs.every_measure(biplotpy.Biplot(wide).pca())
        ),
        "Three style calls on a `cva` of 1,000,000 rows (the data take 160 MB)": lambda: (
            fitted.means(label=True).axes(top=5).legend(title="Kind")
        ),
    }
    header("Job", "Peak MB")
    for name in filter(wanted, checks):
        row(name, f"{peak_bytes(checks[name]) / MEGABYTE:,.1f}")


def main(words):
    biplotpy.options.progress = False
    packages = ("numpy", "scipy", "pandas", "plotnine", "scikit-learn", "prince")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in packages))
    for table in (timings, growth, wide_data, memory_only):
        table(lambda name: not words or any(word in name for word in words))


if __name__ == "__main__":
    main(sys.argv[1:])
