"""Figures that are saved from several threads."""

import io
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest

from biplotpy import Biplot
from tests.cases import NUMBERS


@pytest.mark.slow
def test_threads_give_the_same_files_and_leave_the_settings():
    bp = Biplot(NUMBERS).pca()

    def saved(job):
        file = io.BytesIO()
        if job == "composed":
            (bp.plot() | bp.summary().plot()).save(file, "png", dpi=30)
        elif job == "interactive":
            return bp.interactive().to_json()
        else:
            bp.plot().save(file, job, dpi=30)
        return file.getvalue()

    jobs = ["png", "svg", "composed", "interactive", "pdf"]
    expected = [saved(job) for job in jobs]
    settings, filters = dict(matplotlib.rcParams), list(warnings.filters)
    with ThreadPoolExecutor(5) as pool:
        assert list(pool.map(saved, jobs)) == expected
    assert dict(matplotlib.rcParams) == settings
    assert warnings.filters == filters
