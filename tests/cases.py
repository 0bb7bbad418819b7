"""Data, and the lists of ordinations and layers, that the tests share."""

import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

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
        name: pd.qcut(NUMBERS[column], 3, labels=False).map(dict(enumerate(["lo", "mid", "up"])))
        for name, column in zip("uvw", "abc")
    }
)
MIXED = NUMBERS.join(LEVELS[["u", "v"]])
COUNTS = pd.DataFrame(_generator.poisson(np.exp(_values / 2 + 2)) + 1, _labels, list("abcde"))
MAP = pd.DataFrame(np.tanh(_values[:, :3] / 2), _labels)
_odds = np.exp(_values[:, :4])
POSTERIOR = pd.DataFrame(_odds / _odds.sum(axis=1, keepdims=True), _labels, list("pqrs"))
SECOND = pd.DataFrame(
    {
        "depth": _values[:, 0] + _generator.normal(size=48),
        "slope": _values[:, 1] + _generator.normal(size=48),
        "soil": np.where(_values[:, 2] + _generator.normal(size=48) > 0, "clay", "sand"),
    },
    _labels,
)
RESPONSES = SECOND[["depth", "slope"]]


def _nmds(bp, **keywords):
    """A quick search, whose quality is not the subject of the tests that use it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The stress is|The best solution", BiplotWarning)
        return bp.nmds("gower", starts=1, **keywords)


# For each ordination: data that suit it, and its call.
ORDINATIONS = {
    "pca": (NUMBERS, lambda bp, **keywords: bp.pca(**keywords)),
    "correlation": (NUMBERS, lambda bp, **keywords: bp.pca(correlation=True, **keywords)),
    "cva": (NUMBERS, lambda bp, **keywords: bp.cva(**keywords)),
    "aod": (MIXED, lambda bp, **keywords: bp.aod(distance="sqrt_manhattan", **keywords)),
    "pco": (MIXED, lambda bp, **keywords: bp.pco("gower", **keywords)),
    "nmds": (MIXED, _nmds),
    "splines": (NUMBERS, lambda bp, **keywords: bp.pco(axes="splines", **keywords)),
    "regress": (NUMBERS, lambda bp, **keywords: bp.regress(MAP, **keywords)),
    "classification": (NUMBERS, lambda bp, **keywords: bp.classification(POSTERIOR, **keywords)),
    "rda": (NUMBERS, lambda bp, **keywords: bp.rda(SECOND, **keywords)),
    "dbrda": (MIXED, lambda bp, **keywords: bp.rda(SECOND, distance="gower", **keywords)),
    "cca": (COUNTS, lambda bp, **keywords: bp.cca(SECOND, **keywords)),
    "ca": (COUNTS, lambda bp, **keywords: bp.ca(**keywords)),
    "catpca": (MIXED, lambda bp, **keywords: bp.catpca(**keywords)),
    "mca": (LEVELS, lambda bp, **keywords: bp.mca(**keywords)),
    "homogeneity": (LEVELS, lambda bp, **keywords: bp.homogeneity(**keywords)),
    "voronoi": (LEVELS, lambda bp, **keywords: bp.voronoi(tol=1e-3, **keywords)),
    "three_way": (LEVELS, lambda bp, **keywords: bp.three_way(**keywords)),
}


# PLS
def _unjudged(pls, *arguments, **keywords):
    """A PLS model, whose power to predict is not the subject of the tests that use it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(left out, Q²|cross-validated error)", BiplotWarning)
        return pls(*arguments, **keywords)


ORDINATIONS["pls"] = (NUMBERS, lambda bp, **keywords: _unjudged(bp.pls, RESPONSES, **keywords))
ORDINATIONS["plsda"] = (NUMBERS, lambda bp, **keywords: _unjudged(bp.plsda, **keywords))

# Trials
ORDINATIONS["gge"] = (NUMBERS, lambda bp, **keywords: bp.gge(focus="symmetric", **keywords))
ORDINATIONS["ammi"] = (NUMBERS, lambda bp, **keywords: bp.ammi(**keywords))

WITH_NUMBERS = [name for name, (data, _) in ORDINATIONS.items() if data is not LEVELS]
CONSTRAINED = ("rda", "dbrda", "cca")
OF_COUNTS = ("ca", "cca")
WITH_AXES = [name for name in WITH_NUMBERS if name not in OF_COUNTS]
# The axes of AMMI read interactions, and not the variables themselves.
READING_VARIABLES = [name for name in WITH_AXES if name != "ammi"]
# The measures that have a value for each dimension, and are not in the summary.
TABLES = [
    "correlations",
    "contributions",
    "cos2",
    "sample_contributions",
    "sample_cos2",
    "adjusted_inertia",
]
# The measures of a model, which are not all shares and are always in the summary.
OF_THE_MODEL = ["r2", "adjusted_r2", "vif", "stress", "q2", "vip", "error", "anova"]
PLACING = [name for name in ORDINATIONS if name not in ("regress", "classification")]


def start(name, data=None, classes=CLASSES, **settings):
    """Start a biplot from the ordination's usual data, or from the given data."""
    data = ORDINATIONS[name][0] if data is None else data
    return Biplot(data, None if name == "three_way" else classes, **settings)


def fit(name, data=None, classes=CLASSES, dims=2, **settings):
    return ORDINATIONS[name][1](start(name, data, classes, **settings), dims=dims)


def assert_same(actual, expected, tolerance=1e-9):
    """Assert that numbers are equal, relative to the largest expected one."""
    actual, expected = np.asarray(actual, dtype=float), np.asarray(expected, dtype=float)
    assert actual.shape == expected.shape
    assert np.isfinite(actual).all()
    np.testing.assert_allclose(actual, expected, 0, tolerance * np.abs(expected).max())


def assert_same_up_to_sign(actual, expected, tolerance=1e-9):
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert_same(actual * np.sign((actual * expected).sum(axis=0)), expected, tolerance)


def assert_same_readings(actual, expected, tolerance=1e-9):
    for name in expected:
        if expected[name].dtype == float:
            assert_same(actual[name], expected[name], tolerance)
        else:
            assert actual[name].tolist() == expected[name].tolist()


def with_warnings(function):
    """Return the result of a function, and the text of all the warnings that it gave."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BiplotWarning)
        result = function()
    return result, " ".join(str(warning.message) for warning in caught)


def summary_text(bp):
    """The summary on one line."""
    return " ".join(str(bp.summary()).split())


def findings(bp):
    """The printed summary without its last part, which lists the calls as they were typed."""
    text, _ = str(bp.summary()).split("\n\nHow this report was made\n")
    return text


@contextmanager
def quietly():
    """For tests in which a warning may or may not come, and is not the subject."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BiplotWarning)
        yield


def is_significant(p_value):
    """Whether ``p_value(19)``, from 19 seeded permutations, is at most 0.05.

    That needs all of them to be less extreme than the data, so the first three often settle it.
    """
    return p_value(3) <= 0.25 and p_value(19) <= 0.05


def assert_more_permutations_extend_fewer(p_value):
    """``is_significant`` relies on this."""
    as_extreme = [round(p_value(n) * (n + 1)) - 1 for n in range(3, 20)]
    assert set(np.diff(as_extreme)) == {0, 1}


# The README's test command deselects the tests with this mark, and CI runs them.
slow = pytest.mark.slow
