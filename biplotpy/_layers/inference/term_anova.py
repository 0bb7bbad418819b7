"""Computes the table of ``anova()``: which rows and model to use, and the test of each term."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances.inner_products import InnerProducts
from ..._distances.space import Space
from ..._distances.term_tests import Hypothesis, TermTests, between_part
from ..._errors import BiplotError, listed, warn
from ..._input import label_index
from ..._input.designs import Term
from ..._linalg.bases import extension, residuals
from ..._linalg.linear import group_means
from ..._methods.linear_model import LinearModel, ModelRequest
from ..._methods.ordination import Ordination
from ..._options import check_limit
from ..._statistics.shuffling import Shuffling
from ..variables.placement import by_case
from . import class_tests, weight_cautions
from .strata import Strata, restricted

_ROUNDING = 1e-9  # A part of a vector with this share of its length is zero but for rounding.
_LAST_ROWS = ("residual", "total")
_MAX_OBSERVATIONS = 200_000  # Each observation that a weight counts becomes a row of the model.


@dataclass(frozen=True, eq=False)
class Test:
    """One row of the table: what is tested, and what it is added to."""

    name: object
    hypothesis: Hypothesis
    terms: list[Term]
    added_to: list[Term]
    earlier_directions: Array | None = None  # The test of an axis adds it to these.


@dataclass(frozen=True, eq=False)
class Anova:
    table: pd.DataFrame
    model: LinearModel
    # Each term's share of the total inertia, when it is added to all the others.
    marginal_shares: Array
    between_strata: list[object]  # These rows were tested by permuting whole strata.
    like_strata: list[object]  # These rows have no test, since they only name the strata.
    untested_terms: list[object]  # These are constant within strata, in a test of several terms.
    log_arrangements: dict[object, float]


@dataclass(frozen=True, eq=False)
class FittedTerms:
    """The model of a fit whose dimensions come from one, which its tests need not make again."""

    request: ModelRequest
    model: LinearModel
    divisor: float  # The inertias are sums of squares divided by this.
    n_axes: int
    axis_tests: Callable[[InnerProducts], list[Test]]


def term_anova(
    fit: Ordination,
    request: ModelRequest,
    by: str,
    strata: Strata | None,
    permutations: int,
    seed: int,
    fitted: FittedTerms | None,
) -> Anova:
    space, rows, weights = _tested_rows(fit, request)
    products = InnerProducts.of(space, weights)
    if fitted is not None and request is fitted.request:
        model = fitted.model
    else:
        model = LinearModel.of(request, rows, products.roots)
    if not model.residual_df:
        raise BiplotError(
            f"The model takes all {len(rows) - 1:,} degrees of freedom of the {len(rows):,} rows, "
            "so nothing is left to test it against. Use fewer terms."
        )
    _check_size(model, fitted.n_axes if fitted and by == "axes" else len(model.terms), by)
    engine = TermTests(products, model.full[:, 1:])
    tests = fitted.axis_tests(products) if fitted and by == "axes" else _tests(model, by)
    testable = [test for test in tests if test.hypothesis.directions.size]
    codes = None if strata is None else strata.codes(rows)
    allowed = {test: _shuffling(model, test, codes) for test in testable}
    shufflings = {test: shuffling for test, shuffling in allowed.items() if shuffling}
    p_values: dict[Test, float] = {}
    for moves_strata in (False, True):
        if alike := [test for test in shufflings if shufflings[test].moves_strata == moves_strata]:
            shuffling = shufflings[alike[0]]
            tester, hypotheses = _confined(engine, model, alike, shuffling)
            p_values |= zip(
                alike, tester.p_values(hypotheses, shuffling.orders(seed), permutations)
            )
    table = _table(engine, tests, p_values, fitted.divisor if fitted else 1.0)
    if by == "axes":  # An axis cannot be significant if a stronger one is not.
        table["p_value"] = table["p_value"].cummax()
    ordered = model.terms if by == "terms" else ()  # Only then can their order matter.
    marginal = (engine.basis.T @ model.marginal_addition(term) for term in ordered)
    untested: list[object] = []
    between_strata = [test.name for test in shufflings if shufflings[test].moves_strata]
    if codes is not None and by in ("model", "axes") and not between_strata:
        untested = [term.name for term in model.terms if _is_between(model, [term], [], codes)]
    return Anova(
        table,
        model,
        np.array([np.trace(part.T @ engine.inertias @ part) for part in marginal]) / products.trace,
        between_strata,
        [test.name for test in testable if test not in shufflings],
        untested,
        {test.name: _log_arrangements(model, test, shufflings[test]) for test in shufflings},
    )


def _check_size(model: LinearModel, n_tests: int, by: str) -> None:
    df = model.full.shape[1] - 1
    if by != "model":
        what = f"Testing {n_tests:,} {'axes' if by == 'axes' else 'terms'} of a model with {df:,}"
        what += f" degrees of freedom takes {n_tests * df**2:,} cells for each permutation"
        check_limit("max_cells", n_tests * df**2, what, 'Use by="model" or fewer terms')


def _tested_rows(fit: Ordination, request: ModelRequest) -> tuple[Space, Array, Array | None]:
    """Return the space of the observations, their rows in the source, and any weights."""
    missing, table = request.table.missing(), by_case(fit).table
    is_incomplete = np.zeros(len(table), dtype=bool)
    for is_missing in missing.values():
        is_incomplete |= is_missing[table.rows]
    if is_incomplete.any():
        labels = table.index[is_incomplete]
        if len(is_incomplete) - len(labels) < 3:
            raise BiplotError(
                f"Fewer than 3 rows have all the terms. Fill in the missing values in "
                f"{listed(missing, 4)}, or drop those terms."
            )
        warn(
            f"anova() left out {len(labels):,} of {len(is_incomplete):,} rows for missing values "
            f"in {listed(missing, 4)}: {listed(labels, 4)}. The biplot still shows them."
        )
        if fit.recipe is not None:  # The scales and distances must come from the tested rows.
            fit = fit.recipe.on_rows(fit.table.source_rows[~is_incomplete])
            is_incomplete = np.zeros(len(fit.table), dtype=bool)
    space, cases = class_tests.class_blind_space(fit, "anova()"), by_case(fit)
    positions, weights = observations(cases, ~is_incomplete, "anova()")
    in_space = positions if fit.cases is None else fit.cases.cells[positions]
    return space.take(in_space), cases.table.source_rows[positions], weights


def observations(fit: Ordination, is_used: Array, call: str) -> tuple[Array, Array | None]:
    """Return the row of each observation, and the observations' weights if they differ."""
    positions = np.flatnonzero(is_used)
    if fit.repeats is not None:
        if fit.repeats.sum() > _MAX_OBSERVATIONS:
            raise BiplotError(
                f"The weights count {fit.repeats.sum():,} observations, which are too many for "
                f"{call}. {weight_cautions.AS_SINGLE_ROWS}"
            )
        return positions.repeat(fit.repeats[positions]), None
    if fit.table.weights is None:
        return positions, None
    masses = fit.table.masses[positions]
    # The inertia of a table of counts is a weighted mean, and any other is a sum.
    return positions, masses / masses.sum() * (1 if fit.columns else len(positions))


def _tests(model: LinearModel, by: str) -> list[Test]:
    terms = list(model.terms)
    if by == "model":
        return [Test("model", Hypothesis(model.constrained), terms, [])]
    if by == "margin":
        return [
            Test(term.name, Hypothesis(model.marginal_addition(term)), [term], model.others(term))
            for term in terms
        ]
    return [
        Test(term.name, Hypothesis(addition), [term], terms[:position])
        for position, (term, addition) in enumerate(zip(terms, model.additions))
    ]


def _is_between(model: LinearModel, terms: list[Term], added_to: list[Term], strata: Array) -> bool:
    """Whether some terms add nothing within the strata, to the terms that they are added to."""
    columns = model.columns_of([*added_to, *terms])
    centered = columns - columns.mean(axis=0)
    within = centered - group_means(centered, strata, strata.max() + 1)[strata]
    within[:, np.linalg.norm(within, axis=0) <= _ROUNDING * np.linalg.norm(centered, axis=0)] = 0
    adds = extension(np.full((len(strata), 1), len(strata) ** -0.5), within)[1]
    return not adds[model.columns_of(added_to).shape[1] :].any()


def _shuffling(model: LinearModel, test: Test, strata: Array | None) -> Shuffling | None:
    """The permutations of a test, or None if its terms leave no variation between the strata."""
    if strata is None:
        return Shuffling(len(model.roots))
    if is_between := _is_between(model, test.terms, test.added_to, strata):
        between = [term for term in test.added_to if _is_between(model, [term], [], strata)]
        means = group_means(model.columns_of([*between, *test.terms]), strata, strata.max() + 1)
        constant = np.full((len(means), 1), len(means) ** -0.5)
        if extension(constant, means)[1].sum() == len(means) - 1:
            return None
    tested = f"The term {listed([test.name])}" if len(test.terms) == 1 else "The model"
    return restricted(strata, is_between, tested)


def _confined(
    engine: TermTests, model: LinearModel, tests: list[Test], shuffling: Shuffling
) -> tuple[TermTests, list[Hypothesis]]:
    """Confine the statistics to the variation that is permuted: within strata, or between them.

    Otherwise the residual would hold variation that no permutation changes, and a test that must
    adjust for other terms would reject too often. Without such terms the plain test is exact.
    """
    plain = engine, [test.hypothesis for test in tests]
    if (strata := shuffling.strata) is None:
        return plain
    roots, constant, is_between = model.roots, model.conditioned[:, :1], shuffling.moves_strata

    def part(vectors: Array) -> Array:
        between = between_part(vectors, strata, roots)
        kept = between if is_between else vectors - between
        return kept * (np.linalg.norm(kept, axis=0) > _ROUNDING * np.linalg.norm(vectors, axis=0))

    basis, hypotheses = extension(constant, part(engine.basis))[0], []
    for test in tests:
        before = [model.columns_of(test.added_to) * roots[:, None], test.earlier_directions]
        before_part = part(residuals(constant, np.hstack([b for b in before if b is not None])))
        reduced = np.hstack([constant, extension(constant, before_part)[0]])
        earlier = test.hypothesis.earlier_axes
        directions = extension(reduced, part(test.hypothesis.directions))[0]
        hypotheses.append(Hypothesis(directions, None if earlier is None else part(earlier)))
    ranks = [hypothesis.directions.shape[1] for hypothesis in hypotheses]
    n_strata = strata.max() + 1
    has_residual = basis.shape[1] < (n_strata - 1 if is_between else len(strata) - n_strata)
    if not (has_residual and 0 < min(ranks) < basis.shape[1]):
        return plain
    within = engine.products.within_trace(strata)
    if is_between:
        return TermTests(engine.products, basis, engine.trace - within), hypotheses
    return TermTests(engine.products, basis, within, strata), hypotheses


def _log_arrangements(model: LinearModel, test: Test, shuffling: Shuffling) -> float:
    """Count the permutations that differ in the values of the tested terms."""
    parts = frozenset().union(*(term.parts for term in test.terms))
    terms = [term for term in model.terms if term.parts <= parts]
    columns = model.design.matrix[:, np.concatenate([term.columns for term in terms])]
    codes = np.unique(columns, axis=0, return_inverse=True)[1].ravel()
    are_levels = codes.max() == test.hypothesis.directions.shape[1]
    return shuffling.log_arrangements(codes, are_levels)


def _table(
    engine: TermTests, tests: list[Test], p_values: dict[Test, float], divisor: float
) -> pd.DataFrame:
    rows = [
        (test.hypothesis.df, *engine.observed(test.hypothesis), p_values.get(test, np.nan))
        if test.hypothesis.directions.size
        else (0, 0.0, np.nan, np.nan)
        for test in tests
    ]
    total = engine.products.trace
    rows.append((engine.residual_df, engine.residual, np.nan, np.nan))
    rows.append((len(engine.basis) - 1, total, np.nan, np.nan))
    names = [f"{test.name} (term)" if test.name in _LAST_ROWS else test.name for test in tests]
    index = label_index([*names, *_LAST_ROWS])
    table = pd.DataFrame(rows, index, ["df", "inertia", "pseudo_f", "p_value"])
    table.insert(2, "share", table["inertia"] / total)
    return table.assign(inertia=table["inertia"] / divisor)
