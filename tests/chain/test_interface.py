import ast
import builtins
import copy
import doctest
import inspect
import pickle
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from operator import attrgetter
from pathlib import Path

import jedi
import numpy as np
import pytest

import biplotpy
from biplotpy import Biplot, BiplotError, estimators
from biplotpy._layers.outlines.bags import Bags
from tests.cases import (
    CLASSES,
    NUMBERS,
    ORDINATIONS,
    REGION,
    SCALED,
    STATES,
    assert_same,
    assert_same_readings,
    fit,
)

BY_REGION = SCALED.cva(REGION)
PUBLIC = {name: member for name, member in inspect.getmembers(Biplot) if name[0] != "_"}


def test_import_and_fitting_load_no_plotting_library():
    code = (
        "import sys; from biplotpy import *;"
        "print(Biplot(datasets.iris()).cva('Species').alpha_bags().fit_measures().summary());"
        "assert not {'matplotlib', 'plotnine', 'plotly', 'sklearn'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


@pytest.mark.slow
def test_completion_survives_a_long_chain():
    code = "from biplotpy import Biplot\nBiplot(x).cva().means().alpha_bags().classify().rotate(3)."
    project = jedi.Project(Path(biplotpy.__file__).parents[1])
    names = {completion.name for completion in jedi.Script(code, project=project).complete()}
    assert names >= PUBLIC.keys()
    assert "legend_type" not in names
    live = jedi.Interpreter("bp.means().alpha_bags().classify().", [{"bp": BY_REGION}])
    assert {"plot", "rotate"} <= {completion.name for completion in live.complete()}


@pytest.mark.parametrize("name", [name for name, member in PUBLIC.items() if callable(member)])
def test_a_docstring_has_an_example_and_every_argument(name):
    doc = inspect.getdoc(PUBLIC[name])
    assert ">>>" in doc
    arguments = list(inspect.signature(PUBLIC[name]).parameters)[1:]
    assert [argument for argument in arguments if argument not in doc] == []


@pytest.mark.parametrize("name", [name for name, member in PUBLIC.items() if callable(member)])
def test_shared_descriptions_are_filled_in(name):
    doc = inspect.getdoc(PUBLIC[name])
    headings = re.findall(r"^(\w[\w, ]*) : .*\n    \w*", doc, flags=re.MULTILINE)
    described = [argument for heading in headings for argument in heading.split(", ")]
    assert sorted(described) == sorted(inspect.signature(PUBLIC[name]).parameters.keys() - {"self"})
    assert " : as in " not in doc


def test_a_shared_description_has_the_default_of_its_own_method():
    assert 'default="braycurtis"\n    The distance between samples.' in Biplot.nmds.__doc__
    assert 'default="euclidean"\n    The distance between samples.' in Biplot.pco.__doc__
    assert "\nlegend : Choose what the legend shows" in Biplot.samples.__doc__


def test_every_example_defines_the_names_that_it_uses():
    """Doctest lends an example the names of its module, which a reader who copies it lacks."""
    modules = [biplotpy.datasets, biplotpy.gower, estimators]
    members = [getattr(module, name) for module in modules for name in module.__all__]
    for member in (Biplot, *PUBLIC.values(), *members, *modules):
        examples = doctest.DocTestParser().get_examples(inspect.getdoc(member))
        tree = ast.parse("".join(example.source for example in examples))
        names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
        defined = {name.id for name in names if isinstance(name.ctx, ast.Store)}
        defined |= {
            node.asname or node.name for node in ast.walk(tree) if isinstance(node, ast.alias)
        }
        assert {name.id for name in names} <= defined | set(dir(builtins)), member


@pytest.mark.parametrize("name", [name for name in PUBLIC if name.endswith("_")])
def test_a_missing_result_names_the_call_to_add(name):
    with pytest.raises(BiplotError, match=rf"{name} needs .*\.\w+\("):
        getattr(Biplot(STATES), name)
    assert not hasattr(Biplot(STATES), name)


def test_a_measure_that_the_method_lacks():
    with pytest.raises(BiplotError, match=r"PCA has no measure 'pseudo_f'.*'quality'"):
        _ = SCALED.pca().fit_measures().measures_.pseudo_f


def test_the_default_ordination():
    assert "CVA" in repr(Biplot(STATES, REGION).summary())
    assert "PCA" in repr(Biplot(STATES, groups=REGION).summary())


def test_nothing_that_the_caller_holds_reaches_a_biplot():
    data, classes, which = NUMBERS.copy(), CLASSES.copy(), ["p"]
    unfitted = Biplot(data, classes).alpha_bags(which=which).interpolate(data)
    bp = unfitted.cva().fit_measures()
    before = repr(bp.summary()), bp.scores_, bp.new_scores_
    data.iloc[:], classes.iloc[:], which[0] = 0.0, "z", "q"
    for result in (bp.scores_, bp.eigenvalues_, bp.measures_.adequacy, bp.bag_table_["area"]):
        result.iloc[0] = 99.0
    for fitted in (bp, unfitted.cva().fit_measures()):
        assert repr(fitted.summary()) == before[0]
        assert fitted.scores_.equals(before[1])
        assert fitted.new_scores_.equals(before[2])
    with pytest.raises(AttributeError, match="never changes"):
        bp.title = "x"


def test_chaining_shares_the_data_and_reuses_results():
    bagged = BY_REGION.alpha_bags()
    styled = bagged.means(label=True).legend(title="Region")
    assert styled._state.analysis.result(Bags) is bagged._state.analysis.result(Bags)
    assert np.shares_memory(styled._state.fit.table.values, SCALED._state.source.numbers)


@pytest.mark.slow
@pytest.mark.parametrize("name", ORDINATIONS)
def test_pickle_and_deepcopy(name):
    bp = fit(name).fit_measures().hierarchy(2).rotate(10)
    for twin in (pickle.loads(pickle.dumps(bp)), copy.deepcopy(bp)):
        assert repr(twin.summary()) == repr(bp.summary())
        assert_same_readings(twin.reflect("x").predict(), bp.predict())


@pytest.mark.slow
def test_a_biplot_crosses_to_a_worker_process():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert_same(pool.submit(attrgetter("scores_"), BY_REGION).result(), BY_REGION.scores_)


@pytest.mark.parametrize(
    ("method", "given", "message"),
    [
        ("pca", {"dims": 4}, "dims must be"),
        ("pca", {"dims": (0, 1)}, "from 1"),
        ("pca", {"dims": (9, 10)}, "nothing to draw"),
        ("pca", {"correlation": "yes"}, "True or False"),
        ("cva", {"weighting": "unweigted"}, "Did you mean 'unweighted'"),
        ("cva", {"shrinkage": 2}, "at most 1"),
        ("cva", {"classes": "Regin"}, "not a column"),
        ("pco", {"distance": "manhattan"}, "Did you mean"),
        ("pco", {"distance": "gower", "dissimilarity": np.eye(50)}, "not both"),
        ("regress", {}, "needs 'scores'"),
        ("alpha_bags", {"alpha": 95}, "at most 1"),
        ("alpha_bags", {"which": "Wset"}, "Did you mean 'West'"),
        ("alpha_bags", {"linetype": "wavy"}, "line type"),
        ("ellipses", {"alpha": 0.5, "kappa": 2}, "one of them"),
        ("samples", {"color": "blu"}, "Did you mean 'blue'"),
        ("samples", {"color": ["red", "blue"]}, "2 values for 4 groups"),
        ("samples", {"color": {"Wets": "red"}}, "Did you mean 'West'"),
        ("samples", {"shape": "region"}, "shape_by"),
        ("samples", {"size": -1}, "above 0"),
        ("samples", {"label": "yes"}, "repel"),
        ("samples", {"label_which": ["Texs"]}, "'Texas'"),
        ("samples", {"alpha": 0.5}, "Did you mean 'opacity'"),
        ("means", {"which": 4}, "count from 0"),
        ("axes", {"which": "Murdr"}, "'Murder'"),
        ("legend", {"position": "middle"}, "Choose from"),
        ("rotate", {"by": "Incom"}, "'Income'"),
        ("reflect", {"coordinates": "z"}, "unknown"),
        ("interpolate", {}, "nothing to add"),
        ("typicality", {"splits": 10}, 'method="split"'),
        ("category_regions", {}, "has none"),
        ("plot", {"xlim": (1, 0)}, "low to high"),
        ("plot", {"view": (1, 2)}, "dims=3"),
        ("summary", {"adequcy": False}, "Did you mean 'adequacy'"),
    ],
)
def test_a_wrong_argument_fails_in_its_own_call(method, given, message):
    with pytest.raises(BiplotError, match=message):
        getattr(BY_REGION, method)(**given)


def test_wrong_names_fail_before_an_ordination_too():
    with pytest.raises(BiplotError, match="'West'"):
        Biplot(STATES, REGION).means(which="Wets")
    with pytest.raises(BiplotError, match="Did you mean 'alpha_bags'"):
        _ = BY_REGION.alpha_bag
