"""The typicality test of new samples in a distance biplot."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from biplotpy import Biplot, BiplotError, BiplotWarning
from biplotpy._distances import interpolation
from tests.cases import CARS, CLASSES, FARMS, NUMBERS, assert_same

TRIANGLE = Biplot(1 - np.eye(3)).pco("precomputed")


def error_by_definition(squared, fitted, new):
    """Equation 15 of Boj and others, with a pseudo-inverse."""
    among_fitted, centering = (
        squared[np.ix_(fitted, fitted)],
        np.eye(len(fitted)) - 1 / len(fitted),
    )
    inner = -centering @ among_fitted @ centering / 2
    along = centering @ (inner.diagonal() - squared[new, fitted])
    length = squared[new, fitted].mean() - among_fitted.mean() / 2
    return length - along @ np.linalg.pinv(inner, 1e-10, hermitian=True) @ along / 4


@pytest.mark.parametrize("delta", [0.6, 1, 2.5])
def test_fourth_point_of_the_triangle(delta):
    typicality = TRIANGLE.interpolate([[delta] * 3]).typicality(level=0.25).typicality_
    assert typicality[["error", "off_plane"]].iloc[0].tolist() == pytest.approx(
        [delta**2 - 1 / 3] * 2
    )


def test_fourth_point_is_not_euclidean_below_the_circumradius():
    with pytest.warns(BiplotWarning, match="not Euclidean"):
        typicality = TRIANGLE.interpolate([[0.55] * 3]).typicality(level=0.25).typicality_
    assert typicality["p_value"].isna().all()
    assert typicality["error"][0] == pytest.approx(0.55**2 - 1 / 3)
    with pytest.warns(BiplotWarning, match="cannot assess"):
        center = TRIANGLE.interpolate([[3**-0.5] * 3]).typicality(level=0.25)
    assert center.typicality_["error"][0] == 0


@pytest.mark.parametrize(
    "data",
    [CARS, pd.concat([CARS, CARS[:3]]), FARMS.assign(Rare=["x"] + ["y"] * 19)],
    ids=["full rank", "repeated rows", "low rank"],
)
def test_closed_forms_equal_refitting(data):
    space = Biplot(data).pco("gower")._state.fit.space
    squared, (values, vectors) = space.rows(slice(None)), space.eigenpairs("", "")
    rows = np.arange(len(data))
    refitted = [error_by_definition(squared, np.delete(rows, row), row) for row in rows]
    assert_same(interpolation.leave_one_out(values, vectors), refitted)
    held = rows % 3 == 0
    refitted = [error_by_definition(squared, rows[~held], row) for row in rows[held]]
    assert_same(interpolation.held_out_errors(values, vectors, held), refitted)


@pytest.mark.parametrize("method", [{}, {"method": "split", "splits": 100}])
def test_size_and_power(method):
    generator = np.random.default_rng(0)

    def rows(count, shift=0):
        frame = pd.DataFrame(generator.normal(size=(count, 5)) + shift)
        return frame.assign(level=generator.choice(list("abc"), count))

    bp = Biplot(rows(200)).pco("gower")
    ordinary, unseen = (
        bp.interpolate(new).typicality(**method).typicality_["p_value"] <= 0.05
        for new in (rows(1_000), rows(300, [4, -4, 4, 0, 0]))
    )
    assert 0.01 <= ordinary.mean() <= 0.10
    assert unseen.mean() >= 0.95


def test_splits_are_seeded_and_stratified(monkeypatch):
    bp = Biplot(NUMBERS, CLASSES).pco("gower").interpolate(NUMBERS[:5] + 0.3)
    first, again, other = (bp.typicality("split", splits=30, seed=s).typicality_ for s in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)
    taken = []
    monkeypatch.setattr(
        interpolation, "held_out_errors", lambda *a: taken.append(a[2]) or np.ones(1)
    )
    bp.typicality("split", splits=30, held_out=0.25)
    assert np.array(taken).reshape(30, 4, 12).sum(axis=2).tolist() == [[3] * 4] * 30


@pytest.mark.parametrize("method", ["pco", "aod"])
def test_off_plane_and_nearest_class_in_euclidean_space(method):
    classes, new = np.repeat(list("pqrs"), [20, 12, 10, 6]), NUMBERS[::7] + 1
    bp = getattr(Biplot(NUMBERS, classes), method)().rotate(30).interpolate(new)
    with pytest.warns(BiplotWarning, match="Every error term is 0"):
        typicality = bp.typicality().typicality_
    assert_same(typicality["off_plane"], ((bp.predict(bp.new_scores_) - new) ** 2).sum(axis=1))
    means = NUMBERS.groupby(classes).mean()
    assert (
        typicality["nearest_class"].tolist()
        == means.index[cdist(new, means).argmin(axis=1)].tolist()
    )
    assert (typicality["p_value"] == 1).all()


def test_typicality_needs_a_distance_biplot_and_new_rows():
    with pytest.raises(BiplotError, match="pco"):
        Biplot(NUMBERS).pca().typicality()
    with pytest.raises(BiplotError, match="interpolate"):
        Biplot(NUMBERS).pco("gower").typicality().plot()
