"""Large jobs show progress, and stay within their memory or are refused at once."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, BiplotError, _progress, options
from tests.cases import FARMS, NUMBERS

CAPPED = """
import resource
import numpy as np, pandas as pd, pytest
from biplotpy import Biplot, BiplotError

data = pd.DataFrame(np.random.default_rng(0).gamma(2, size=(120_000, 3)))
rows, classes = np.arange(len(data)), np.arange(len(data)) % 4
bp = Biplot(data).pco("gower")
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**29, used + 2**29))

for call, message in [
    (lambda: Biplot(data).pco("cosine"), "115.2 GB.*sqrt_manhattan.*max_square_rows"),
    (lambda: bp.interpolate(data[:2]).typicality(), "max_square_rows"),
    (lambda: Biplot(data.T).cva([0, 1, 1]), "max_square_rows"),
    (lambda: bp.hierarchy(), "max_hierarchy_rows"),
    (lambda: Biplot(data, rows // 2), "max_classes"),
    (lambda: Biplot(data.assign(k=pd.Categorical(rows // 2))).pco(), "max_levels"),
    (lambda: Biplot({"a": rows % 997, "b": rows % 991, "c": rows % 983}).three_way(), "max_cells"),
    (lambda: bp.samples(label="repel"), "max_repelled_labels"),
    (lambda: bp.samples(label=True), "max_labels"),
    (lambda: bp.prediction(), "max_labels"),
]:
    with pytest.raises(BiplotError, match=message):
        call()
Biplot(data).aod(classes, distance="sqrt_manhattan").classify().fit_measures().alpha_bags()
Biplot(data).cva(classes).classify().fit_measures()
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_limits_refuse_at_once_and_long_data_work_under_a_memory_cap():
    done = subprocess.run([sys.executable, "-c", CAPPED], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_limit_can_be_moved(monkeypatch):
    monkeypatch.setattr(options, "max_square_rows", 47)
    with pytest.raises(BiplotError, match="48 x 48"):
        Biplot(NUMBERS).pco("mahalanobis")
    monkeypatch.setattr(options, "max_square_rows", 48)
    assert len(Biplot(NUMBERS).pco("mahalanobis").scores_) == 48


def peak(call):
    tracemalloc.start()
    call()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def test_no_square_or_indicator_matrix_is_built():
    generator = np.random.default_rng(0)
    wide = generator.normal(size=(30, 10_000))
    assert peak(lambda: Biplot(wide).pca().fit_measures()) < 10 * wide.nbytes
    long = generator.normal(size=(3_000, 3))
    assert peak(lambda: Biplot(long).pca().hierarchy(3)) < 3_000**2
    levels = pd.DataFrame(generator.integers(30, size=(50_000, 4)))
    assert peak(lambda: Biplot(levels).mca()) < 50_000 * 120 * 8 / 3


def test_progress_bars_appear_on_long_work_and_can_be_switched_off(monkeypatch, capsys):
    Biplot(NUMBERS).pca().fit_measures().summary()
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(_progress, "DELAY", 0)
    Biplot(FARMS).voronoi(tol=1e-2)
    assert capsys.readouterr() == ("", "")  # as in a log
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    Biplot(FARMS).voronoi(tol=1e-2)
    assert "Voronoi analysis" in capsys.readouterr().err
    monkeypatch.setattr(options, "progress", False)
    Biplot(FARMS).voronoi(tol=1e-2)
    assert capsys.readouterr() == ("", "")
