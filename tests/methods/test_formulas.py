"""Formulas: any name of a column, the functions that they may call, and their limits."""

import pickle

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import NUMBERS, SECOND, assert_same, summary_text, with_warnings

START = Biplot(NUMBERS)
TIMED = SECOND.assign(time=np.tile([1, 2, 3, 5], 12), arm=np.repeat(["drug", "placebo"], 24))
PIECES = [
    *"yield class lambda None True in C I np log contr.sum Condition( Intercept _column_0_".split(),
    *"`~|.:+-*/^%()[]{}'\"\\#=,$ 1é土µ\n",
]


def quoted(name):
    return "`" + name.replace("`", "``") + "`"


@pytest.mark.parametrize("seed", range(25))
def test_any_names_give_the_same_model_and_keep_their_spelling(seed):
    generator, names = np.random.default_rng(seed), []
    while len(names) < 3:
        name = "".join(generator.choice(PIECES, generator.integers(1, 4))).strip()
        if name and name not in names:
            names.append(name)
    formula = "{0} + {2} + abs({1}) + I({0} * {1}) + {0}:{2}"
    plain = SECOND[["depth", "slope", "soil"]]
    expected = START.rda(plain, formula=formula.format(*plain))
    bp = START.rda(plain.set_axis(names, axis=1), formula=formula.format(*map(quoted, names)))
    assert_same(bp.scores_, expected.scores_)
    terms = [term.format(*names) for term in formula.split(" + ")]
    assert list(bp.anova(n=99).anova_.index[:-2]) == terms
    level = sorted(set(SECOND["soil"]))[1]
    assert f"{names[2]}: {level}" in bp.fit_measures().measures_.vif.index


def test_a_name_may_be_quoted_with_its_outer_spaces():
    table = SECOND.rename(columns={"depth": " depth "})
    bp, _ = with_warnings(lambda: START.rda(table, formula="` depth `"))
    assert_same(bp.scores_, START.rda(SECOND["depth"]).scores_)


@pytest.mark.slow
def test_a_high_power_of_few_terms_is_their_full_model():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(48, 3)), NUMBERS.index, list("xyz"))
    by_power = START.rda(table, formula="(x + y + z) ** 10")
    assert_same(by_power.scores_, START.rda(table, formula="x * y * z").scores_)


@pytest.mark.parametrize("name", ["yield", "class", "C", "np", "16S", "contr.rate"])
def test_a_single_word_needs_no_backticks(name):
    bp = START.rda(TIMED.rename(columns={"depth": name}), formula=f"exp({name}) + C(time)")
    assert_same(bp.scores_, START.rda(TIMED, formula="exp(depth) + C(time)").scores_)


@pytest.mark.parametrize(
    ("term", "column"),
    [
        ("np.sin(2 * np.pi * depth)", np.sin(2 * np.pi * SECOND["depth"])),
        ("I((depth - depth.mean()) ** 2)", (SECOND["depth"] - SECOND["depth"].mean()) ** 2),
        ("np.where(depth > 1e-1, slope, .5)", SECOND["slope"].where(SECOND["depth"] > 0.1, 0.5)),
        ("C(soil, contr.sum)", SECOND["soil"]),
        ("C(soil, Treatment('clay'))", SECOND["soil"]),
    ],
)
def test_a_term_equals_its_column(term, column):
    assert_same(START.rda(SECOND, formula=term).scores_, START.rda(column).scores_)


@pytest.mark.parametrize(
    ("term", "name"),
    [
        ("I(open('file', 'w'))", "open"),
        ("__import__('os')", "__import__"),
        ("np.save('file', depth)", "save"),
        ("depth.to_csv('file')", "to_csv"),
        ("eval('1')", "eval"),
    ],
)
def test_other_python_code_is_refused(term, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(BiplotError, match=f"cannot use '{name}'"):
        START.rda(SECOND, formula=f"depth + {term}")
    assert not list(tmp_path.iterdir())


def test_a_removed_term_is_neither_reported_nor_drops_rows():
    bp = START.rda(SECOND.assign(slope=np.nan), formula="depth + soil + slope - slope")
    assert_same(bp.scores_, START.rda(SECOND[["depth", "soil"]]).scores_)
    assert "slope (numeric)" not in summary_text(bp)


@pytest.mark.parametrize(
    ("formula", "df"), [("C(time) + arm + arm:time", [3, 1, 1]), ("time + C(time)", [1, 2])]
)
def test_a_column_can_be_a_number_in_one_term_and_levels_in_another(formula, df):
    bp, _ = with_warnings(lambda: START.rda(TIMED, formula=formula).anova(n=99))
    assert bp.anova_["df"].tolist()[:-2] == df


def test_a_test_can_take_as_a_number_what_the_fit_took_as_levels():
    bp = START.rda(TIMED, formula="C(time)").anova(formula="time", n=99)
    assert bp.anova_.loc["time", "df"] == 1
    assert len(bp.category_scores_) == 4


def test_new_rows_must_have_the_fitted_levels():
    with pytest.warns(BiplotWarning, match="aliased"):
        bp = START.rda(TIMED, formula="time + C(time)", scores="fitted")
    new = NUMBERS.join(TIMED)[1:3]
    assert_same(pickle.loads(pickle.dumps(bp)).transform(new), bp.scores_[1:3])
    with pytest.raises(BiplotError, match="some rows have 4"):
        bp.transform(new.assign(time=4))


def test_the_remedies_lead_to_the_model():
    expected = START.rda(SECOND[["depth", "soil"]]).scores_
    with pytest.raises(BiplotError, match=r"Write formula='`a~b` \+ soil'"):
        START.rda(SECOND, formula="y ~ `a~b` + soil")
    renamed = SECOND.rename(columns={"depth": "a~b"})
    assert_same(START.rda(renamed, formula="`a~b` + soil").scores_, expected)
    own = Biplot(NUMBERS.join(SECOND[["depth", "soil"]]))
    with pytest.raises(BiplotError, match=r"Write formula='depth \+ soil', or give a list"):
        own.rda("depth + soil")
    assert_same(own.rda(formula="depth + soil").scores_, expected)
    assert_same(own.rda(["depth", "soil"]).scores_, expected)


@pytest.mark.parametrize(
    ("formula", "limit"),
    [
        ("*".join(f"f{j}" for j in range(9)), "columns.*max_square_rows"),
        (":".join(f"f{j}" for j in range(9)), "columns.*max_square_rows"),
        ("*".join(f"f{j}" for j in range(30)), "terms.*max_square_rows"),
        ("(f0 + f1 + f2 + f3) ** 30", "power.*max_cells"),
        ("C(x)", "max_levels"),
        ("poly(x, 100000)", "max_levels"),
        ("many * f0 * f1", "max_dense_cells"),
    ],
)
def test_a_huge_design_is_refused_before_it_is_built(formula, limit):
    generator = np.random.default_rng(0)
    table = pd.DataFrame(generator.choice(list("pqrs"), (3000, 30))).add_prefix("f")
    table["x"], table["many"] = generator.normal(size=3000), pd.Categorical(np.arange(3000) % 900)
    with pytest.raises(BiplotError, match=limit):
        Biplot(generator.normal(size=(3000, 3))).rda(table, formula=formula)
