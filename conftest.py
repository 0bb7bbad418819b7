"""The names that the examples in the docstrings use."""

import matplotlib
import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, datasets

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def example_names(doctest_namespace, tmp_path):
    doctest_namespace.update(Biplot=Biplot, datasets=datasets, np=np, pd=pd, folder=tmp_path)
