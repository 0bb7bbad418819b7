"""Data, and the lists of ordinations and layers, that the tests share."""

import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd

from biplotpy import Biplot, BiplotWarning, datasets

STATES = datasets.state_x77()
REGION, DIVISION = datasets.state_region(), datasets.state_division()
IRIS, FARMS, CELLS = datasets.iris(), datasets.farms(), datasets.hair_eye_color()
CARS = datasets.mtcars().drop(columns="mpg").astype({"vs": "category", "am": "category"})
HAIR_EYE = pd.crosstab(CELLS["Hair"], CELLS["Eye"], CELLS["Freq"], aggfunc="sum")
SCALED = Biplot(STATES, scaled=True)

_generator = np.random.default_rng(0)
_labels = pd.Index([f"r{number:02}" for number in range(48)])
CLASSES = pd.Series(np.repeat(list("pqrs"), 12), _labels, name="kind")
_values = _generator.normal(size=(48, 5)) + np.repeat(_generator.normal(size=(4, 5)), 12, 0)
NUMBERS = pd.DataFrame(_values + 8, _labels, list("abcde")).round(3)
LEVELS = pd.DataFrame(
    {
        name: pd.qcut(NUMBERS[own], 3, labels=False).map(dict(enumerate(["lo", "mid", "up"])))
        for name, own in zip("uvw", "abc")
    }
)
MIXED = NUMBERS.join(LEVELS[["u", "v"]])
COUNTS = pd.DataFrame(_generator.poisson(np.exp(_values / 2 + 2)) + 1, _labels, list("abcde"))
MAP = pd.DataFrame(np.tanh(_values[:, :3] / 2), _labels)
_odds = np.exp(_values[:, :4])
POSTERIOR = pd.DataFrame(_odds / _odds.sum(axis=1, keepdims=True), _labels, list("pqrs"))

# For each ordination: data that suit it, and its call.
ORDINATIONS = {
    "pca": (NUMBERS, lambda bp, **kw: bp.pca(**kw)),
    "correlation": (NUMBERS, lambda bp, **kw: bp.pca(correlation=True, **kw)),
    "cva": (NUMBERS, lambda bp, **kw: bp.cva(**kw)),
    "aod": (MIXED, lambda bp, **kw: bp.aod(distance="sqrt_manhattan", **kw)),
    "pco": (MIXED, lambda bp, **kw: bp.pco("gower", **kw)),
    "splines": (NUMBERS, lambda bp, **kw: bp.pco(axes="splines", **kw)),
    "regress": (NUMBERS, lambda bp, **kw: bp.regress(MAP, **kw)),
    "classification": (NUMBERS, lambda bp, **kw: bp.classification(POSTERIOR, **kw)),
    "ca": (COUNTS, lambda bp, **kw: bp.ca(**kw)),
    "catpca": (MIXED, lambda bp, **kw: bp.catpca(**kw)),
    "mca": (LEVELS, lambda bp, **kw: bp.mca(**kw)),
    "homogeneity": (LEVELS, lambda bp, **kw: bp.homogeneity(**kw)),
    "voronoi": (LEVELS, lambda bp, **kw: bp.voronoi(tol=1e-3, **kw)),
    "three_way": (LEVELS, lambda bp, **kw: bp.three_way(**kw)),
}
WITH_NUMBERS = [name for name, (data, _) in ORDINATIONS.items() if data is not LEVELS]
WITH_AXES = [name for name in WITH_NUMBERS if name != "ca"]
# The measures that have a value for each dimension, and are not in the summary.
TABLES = [
    "correlations",
    "contributions",
    "cos2",
    "sample_contributions",
    "sample_cos2",
    "adjusted_inertia",
]
PLACING = [name for name in ORDINATIONS if name not in ("regress", "classification")]


def start(name, data=None, classes=CLASSES, **settings):
    """A biplot of an ordination's own data, or of these instead."""
    data = ORDINATIONS[name][0] if data is None else data
    return Biplot(data, None if name == "three_way" else classes, **settings)


def fit(name, data=None, classes=CLASSES, dims=2, **settings):
    return ORDINATIONS[name][1](start(name, data, classes, **settings), dims=dims)


def assert_same(found, expected, tolerance=1e-9):
    """Equal numbers, relative to the largest expected one."""
    found, expected = np.asarray(found, dtype=float), np.asarray(expected, dtype=float)
    assert found.shape == expected.shape
    assert np.isfinite(found).all()
    np.testing.assert_allclose(found, expected, 0, tolerance * np.abs(expected).max())


def assert_same_up_to_sign(found, expected, tolerance=1e-9):
    found, expected = np.asarray(found), np.asarray(expected)
    assert_same(found * np.sign((found * expected).sum(axis=0)), expected, tolerance)


def assert_same_readings(found, expected, tolerance=1e-9):
    for name in expected:
        if expected[name].dtype == float:
            assert_same(found[name], expected[name], tolerance)
        else:
            assert found[name].tolist() == expected[name].tolist()


def with_warnings(make):
    """What a function returns, and the text of all the warnings that it gave."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BiplotWarning)
        result = make()
    return result, " ".join(str(warning.message) for warning in caught)


def summary_text(bp):
    """The summary on one line."""
    return " ".join(str(bp.summary()).split())


@contextmanager
def quietly():
    """For tests in which a warning may or may not come, and is not the subject."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BiplotWarning)
        yield
