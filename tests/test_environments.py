"""The package works in threads, where no thread can start, and on consoles without Unicode."""

import io
import sys
import threading
import types
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sklearn.naive_bayes import GaussianNB

from biplotpy import Biplot, BiplotWarning, _progress, _threads
from biplotpy._errors import silenced
from tests.cases import CLASSES, LEVELS, NUMBERS, assert_same, assert_same_up_to_sign, fit

INCOMPLETE = NUMBERS.assign(a=NUMBERS["a"][1:])


def test_cross_validation_in_threads_leaves_later_warnings_alone():
    def error_rate(_):
        return Biplot(NUMBERS, CLASSES).cva().classify(model=GaussianNB()).error_rates_.tolist()

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(error_rate, range(8))) == [error_rate(0)] * 8
        Biplot(INCOMPLETE).pca()
    assert any("Dropped 1 of 48 rows" in str(warning.message) for warning in caught)


def test_a_silenced_thread_does_not_silence_another():
    with pytest.warns(BiplotWarning, match="Dropped") as caught, silenced():
        Biplot(INCOMPLETE).pca()
        with ThreadPoolExecutor(1) as pool:
            pool.submit(Biplot(INCOMPLETE).pca).result()
    assert len(caught) == 1


@pytest.mark.parametrize("allowed", [0, 1])
def test_work_goes_on_where_threads_cannot_start(allowed, monkeypatch):
    start, started = threading.Thread.start, []

    def limited_start(thread):
        if len(started) >= allowed:
            raise RuntimeError("can't start new thread")
        started.append(thread)
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", limited_start)
    monkeypatch.setattr(_threads, "thread_count", lambda: 4)
    done = []
    _threads.for_each(done.append, range(20), "Items")
    assert done == list(range(20))

    _progress._bar_class()  # tqdm must not meet the stand-in for IPython
    shell = types.SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setattr(_progress, "DELAY", 0)
    values = np.random.default_rng(0).normal(size=(60_000, 10)) * np.arange(10, 20)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        scores = Biplot(values).pca().scores_
        assert_same(Biplot(NUMBERS).pco().scores_, Biplot(NUMBERS).pca().scores_)
    left, singular, _ = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
    assert_same_up_to_sign(scores, left[:, :2] * singular[:2])


@pytest.mark.parametrize(
    "chain",
    [
        lambda: fit("pca").interpolate(NUMBERS[:2] * 3).outliers().hierarchy(3),
        lambda: fit("pco").interpolate(NUMBERS.join(LEVELS)[:2].assign(a=90)).typicality(),
        lambda: fit("aod").permutation_test(19).dispersion_test(19),
        lambda: fit("cva").classify().alpha_bags(),
        lambda: fit("three_way"),
        lambda: fit("ca"),
    ],
)
def test_reports_print_in_the_western_code_page_of_windows(chain):
    bp = chain().fit_measures()
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    print(bp, bp.measures_, bp.summary(max_rows=None), file=stream, flush=True)
    assert b"?" not in stream.buffer.getvalue()
