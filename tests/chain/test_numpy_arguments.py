"""A NumPy scalar or array means the same as the plain value or list."""

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, BiplotError, datasets
from biplotpy._chain.mixins.output import _scene
from tests.cases import CLASSES, COUNTS, LEVELS, NUMBERS, SECOND, quietly

START = Biplot(NUMBERS, CLASSES)
PCA, MCA, CA = START.pca(), Biplot(LEVELS).mca(), Biplot(COUNTS).ca()
NEW = PCA.interpolate(NUMBERS[:3], SECOND[["depth", "slope"]])
JOINED = Biplot(NUMBERS.join(SECOND))
NUMBERED = Biplot(NUMBERS.to_numpy(), np.arange(48) % 3)
TRIAL = Biplot(datasets.sorghum())

CALLS = [
    (PCA, "samples", {"label_which": [2, 0], "which": [0, 1], "size": 3, "connected": True}),
    (PCA, "samples", {"label": ["r01", "r02"], "color": (1.0, 0.0, 0.5), "opacity": 0.5}),
    (PCA, "means", {"which": 1, "label_which": 1, "pch": 15, "col": 2}),
    (PCA, "axes", {"which": [1, 3], "ticks": 3, "linewidth": [1, 2]}),
    (PCA, "arrows", {"which": 1, "scale": 2}),
    (PCA, "arrows", {"which": False}),
    (PCA, "prediction", {"samples": 3, "means": [0, 1], "which": 2}),
    (PCA, "alpha_bags", {"alpha": [0.5, 0.75], "which": [0, 2], "outlying": True}),
    (PCA, "ellipses", {"kappa": 2, "which": 1}),
    (PCA, "density", {"which": [1]}),
    (PCA, "spiders", {"which": 0}),
    (PCA, "hierarchy", {"k": 3, "dims": 2}),
    (NEW, "new_samples", {"which": [0, 2], "label_which": 0}),
    (NEW, "new_axes", {"which": 1}),
    (CA, "columns", {"which": [0, 1, 4], "top": 2}),
    (MCA, "category_points", {"which": [0, 1]}),
    (MCA, "category_regions", {"variable": 1}),
    (MCA, "stars", {"variable": [0]}),
    (START, "cva", {"dims": [1, 3], "shrinkage": 0.5, "weighting": "unweighted"}),
    (START, "nmds", {"starts": 1, "seed": 1, "dims": 1}),
    (START, "pls", {"response": ["a", "b"], "n_components": 2, "folds": 4}),
    (NUMBERED, "pls", {"response": [0, 1], "n_components": 2}),
    (NUMBERED.pca(), "samples", {"color_by": 1, "label_which": [5, 7]}),
    (JOINED, "rda", {"constraints": ["depth", "soil"], "given": ["slope"]}),
    (TRIAL, "gge", {"genotype": "gen", "environment": ["env", "rep"], "response": "yield"}),
]


def assert_same_figure(actual, expected):
    scenes = [_scene(bp._state, 1.1, None, None, False, False) for bp in (actual, expected)]
    for part in ("marks", "shapes", "labels"):
        pd.testing.assert_frame_equal(*(getattr(scene, part) for scene in scenes))


def with_numpy_elements(value):
    return type(value)(np.array(value)) if isinstance(value, list | tuple) else np.array(value)[()]


@pytest.mark.parametrize(("bp", "method", "given"), CALLS, ids=[call[1] for call in CALLS])
def test_numpy_values_give_the_same_figure(bp, method, given):
    call = getattr(bp, method)
    with quietly():
        expected = call(**given)
        for convert in (np.array, with_numpy_elements):
            converted = {key: convert(value) for key, value in given.items()}
            assert_same_figure(call(**converted), expected)


@pytest.mark.parametrize("find", [np.where, np.argwhere, np.flatnonzero])
def test_the_positions_that_numpy_finds_choose_rows(find):
    is_high = NUMBERS["a"].to_numpy() > 9
    chosen = PCA.prediction(find(is_high)).predictions_.index
    assert len(chosen) > 1 and chosen.equals(NUMBERS.index[is_high])


def test_a_numpy_date_stays_a_label():
    days = pd.date_range("2020-01-01", periods=48, unit="ns")
    bp = Biplot(NUMBERS.set_axis(days)).pca()
    assert bp.prediction(days.to_numpy()[[3, 5]]).predictions_.index.tolist() == [days[3], days[5]]


def test_a_dropped_row_is_recognised_by_a_numpy_label():
    data = NUMBERS.reset_index(drop=True)
    data.iloc[4, 0] = np.nan
    with quietly(), pytest.raises(BiplotError, match="rows 4 were dropped"):
        Biplot(data).pca().prediction(np.array([3, 4]))


def test_a_table_of_positions_is_refused():
    with pytest.raises(BiplotError, match="is not one of the samples"):
        PCA.prediction(np.array([[0, 1], [2, 3]]))
