"""The two steps of Voronoi analysis, against a general optimiser."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from biplotpy._geometry import unfolding


def row(seed):
    generator = np.random.default_rng(seed)
    distances = generator.uniform(0, 3, generator.integers(2, 8))
    level = distances.argmax() if seed % 3 == 0 else generator.integers(len(distances))
    return distances, level, generator


def optimum(distances, level, margin, start, *more):
    order = {"type": "ineq", "fun": lambda x: np.delete(x, level) - x[level] - margin}
    return minimize(
        lambda x: ((x - distances) ** 2).sum(),
        start,
        method="SLSQP",
        constraints=[order, *more],
        options={"ftol": 1e-13, "maxiter": 500},
    )


@pytest.mark.parametrize("seed", range(30))
def test_margin_step_matches_a_general_optimiser(seed):
    distances, level, _ = row(seed)
    targets = unfolding.margin_targets(distances[None], np.array([level]), 0.3)[0]
    np.testing.assert_allclose(targets, optimum(distances, level, 0.3, distances).x, atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_normalized_step_matches_a_general_optimiser(seed):
    distances, level, generator = row(seed)
    targets = unfolding.normalized_targets(distances[None], np.array([level]))[0]
    unit = {"type": "eq", "fun": lambda x: ((x - x.mean()) ** 2).sum() - 1}
    runs = [
        optimum(distances, level, 0, generator.normal(size=len(distances)), unit) for _ in range(25)
    ]
    assert unit["fun"](targets) == pytest.approx(0, abs=1e-12)
    assert targets[level] <= targets.min() + 1e-12
    best = min(run.fun for run in runs if run.success)
    assert ((targets - distances) ** 2).sum() == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("lowest", [0, -1])
def test_a_step_never_raises_the_loss_whatever_the_sign_of_the_targets(lowest):
    generator = np.random.default_rng(0)
    samples, levels = generator.normal(size=(30, 2)), generator.normal(size=(7, 2))
    targets, counts = (generator.uniform(lowest, 2, (30, 7)), generator.integers(1, 4, 30))
    losses = []
    for _ in range(60):
        distances = cdist(samples, levels)
        losses.append(counts @ ((targets - distances) ** 2).sum(axis=1))
        samples, levels = unfolding.move_both(samples, levels, distances, targets, counts)
    assert np.diff(losses).max() <= 1e-7
    assert losses[-1] < 0.6 * losses[0]
