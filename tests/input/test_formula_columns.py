"""Every column that a formula names is checked, and new rows get the fitted model or an error."""

import numpy as np
import pytest

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import NUMBERS, SECOND, assert_same, summary_text

START, BOTH = Biplot(NUMBERS), NUMBERS.join(SECOND[["depth", "slope"]])
REMOVING = "depth + slope - slope"


def test_the_column_of_a_removed_term_is_no_response_and_costs_no_rows():
    data = BOTH.assign(slope=BOTH["slope"].mask(np.arange(48) < 5))
    right = START.rda(SECOND[["depth"]]).scores_
    bp = Biplot(data).rda(formula=REMOVING)
    assert_same(bp.scores_, right)
    assert "slope (numeric)" not in summary_text(bp)
    with pytest.warns(BiplotWarning, match="'slope' in constraints is in the data too"):
        assert_same(Biplot(data).rda(SECOND, formula=REMOVING).scores_, right)
    assert_same(Biplot(BOTH).pca().anova(formula=REMOVING, n=19).scores_, START.pca().scores_)


@pytest.mark.parametrize(("data", "table"), [(NUMBERS, SECOND), (BOTH, None)])
def test_a_misspelt_name_in_a_removed_term_is_refused(data, table):
    with pytest.raises(BiplotError, match="Did you mean 'slope'"):
        Biplot(data).rda(table, formula="depth * slope - depth:slop")


@pytest.mark.parametrize(
    "term", ["I(depth - np.mean(depth))", "I(depth / np.std(depth))", "I(depth - depth.median())"]
)
def test_new_rows_are_refused_only_if_they_need_a_summary(term):
    bp = START.rda(SECOND, formula=f"{term} + slope", scores="fitted")
    with pytest.raises(BiplotError, match=r"center\(a\) or scale\(a\)"):
        bp.transform(BOTH[:4])
    observed = START.rda(SECOND, formula=f"{term} + slope")
    assert_same(observed.transform(BOTH[:4]), observed.scores_[:4])


@pytest.mark.parametrize("term", ["center(depth)", "scale(depth)", "C(soil, contr.sum)"])
def test_new_rows_get_the_fitted_centre_scale_and_contrasts(term):
    bp = START.rda(SECOND, formula=f"{term} + slope", scores="fitted")
    assert_same(bp.transform(NUMBERS.join(SECOND)[:4]), bp.scores_[:4])


def test_a_formula_about_the_constraints_is_checked_in_its_removed_terms_too():
    bp = START.rda(SECOND, formula=REMOVING)
    assert bp.anova(formula=REMOVING, n=19).anova_.equals(bp.anova(n=19).anova_)
    with pytest.raises(BiplotError, match="'slop', which are not all columns"):
        bp.anova(formula="depth - slop")
