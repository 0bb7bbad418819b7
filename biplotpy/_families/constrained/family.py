"""The words, the report and the tests of a constrained biplot."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..._distances.inner_products import InnerProducts
from ..._distances.term_tests import Hypothesis
from ..._input import Source, Table
from ..._layers.inference.anova import TermTest
from ..._layers.inference.term_anova import FittedTerms, Test
from ..._methods.family import Family, Words
from ..._methods.ordination import Ordination
from .notes import ConstraintNotes
from .solution import Dimensions, Solution

_PREDICTIVITY = "the share of the response's variation that the fitted scores of the biplot explain"
_WORDS = Words(
    axis="response",
    point="response",
    class_test="It does not adjust for the constraints or for any given variables.",
    measures={
        "axis_predictivity": _PREDICTIVITY,
        "column_predictivity": _PREDICTIVITY,
        "correlations": "the correlation (r) with the scores as they are drawn. The predictivity "
        "uses the fitted scores, so it may be much lower than the squared correlations suggest",
    },
)


def family_of(solution: Solution, plotted: Dimensions, source: Source, table: Table) -> Family:
    words = _WORDS if solution.weights is None else replace(_WORDS, row="row", column="column")
    return Family(
        words.for_abundances(source, table, row="site"),
        layers=(ConstraintNotes(solution=solution, plotted=plotted),),
        substitutes=(ConstraintTest,),
        refusals={
            "dimension_test": "dimension_test() cannot test the dimensions of this {method} "
            'biplot, which were fitted to the constraints. Use anova(by="axes").'
        },
        findings=("explained", "term test", "quality"),
        tables=("inertia",),
    )


class ConstraintTest(TermTest):
    def fitted_terms(self, fit: Ordination) -> FittedTerms:
        notes = fit.family.layer(ConstraintNotes)
        assert notes is not None
        solution = notes.solution
        axis_tests = partial(_axis_tests, solution)
        return FittedTerms(
            solution.request, solution.model, solution.divisor, len(solution.values), axis_tests
        )


def _axis_tests(solution: Solution, products: InnerProducts) -> list[Test]:
    """Test each constrained axis with the earlier ones as conditions."""
    basis, terms, tests = solution.model.constrained, list(solution.model.terms), []
    # The directions without a positive eigenvalue come last, and take part in every test.
    axes = basis @ np.linalg.qr(basis.T @ solution.vectors, mode="complete").Q
    projections = products.times(solution.vectors) / np.sqrt(solution.values)
    for position, name in enumerate(solution.names(len(solution.values))):
        hypothesis = Hypothesis(axes[:, position:], projections[:, :position])
        tests.append(Test(name, hypothesis, terms, [], axes[:, :position]))
    return tests
