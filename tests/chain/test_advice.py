"""The advice in a message can be followed."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from biplotpy._chain import aliases, counterparts
from tests.cases import (
    CLASSES,
    COUNTS,
    LEVELS,
    NUMBERS,
    ORDINATIONS,
    SECOND,
    assert_same,
    fit,
    quietly,
    with_warnings,
)

START = Biplot(NUMBERS, CLASSES)
PCA = START.pca()
DUNE, WHEAT, TRIAL = datasets.dune(), datasets.wheat(), ("gen", "env", "yield")


def message(call):
    """The text of the error that a call raises, or else of its warnings."""
    try:
        return with_warnings(call)[1]
    except BiplotError as error:
        return str(error)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("lda", "'cva'"),
        ("metaMDS", "'nmds'"),
        ("PCoA", "'pco'"),
        ("envfit", "'covariates'"),
        ("components_", "'loadings_'"),
        ("explained_variance_ratio_", 'bp.explained_["share"]'),
        ("stress_", "bp.fit_measures().measures_.stress"),
        ("savefig", "bp.plot().save(path)"),
        ("elipses", "Did you mean 'ellipses'"),
        ("fca_map", "help(Biplot)"),
    ],
)
def test_a_name_from_another_library_leads_to_ours(typed, meant):
    assert meant in message(lambda: getattr(PCA, typed))


def test_every_counterpart_of_an_attribute_works():
    names = {"classes": CLASSES, "distance": "euclidean", "response": "a", "k": 2}
    names |= dict.fromkeys(("constraints", "variables", "terms"), SECOND)
    names |= {"scores": PCA.scores_, "points": PCA.scores_}
    counts = Biplot(COUNTS, CLASSES)
    with quietly():
        nmds, pls = counts.nmds(starts=1).columns(), counts.pls("a", n_components=2)
        full = counts.pca().hierarchy(2).classify()
        rda = counts.rda(SECOND)
    needs = {"stress": nmds, "shepard": nmds, "column": nmds, "q2": pls, "vip": pls}
    needs |= {"r2": rda, "vif": rda, "winners": Biplot(NUMBERS).gge()}
    needs |= {"clusters_": full, "confusion_": full}
    for ours, theirs in counterparts.ATTRIBUTES.items():
        for name in theirs.split():
            assert f"bp.{ours}." in message(lambda name=name: getattr(PCA, f"{name}_"))
        bp = next((bp for word, bp in needs.items() if word in ours), counts.pca())
        if not ours.startswith("plot()."):  # These are plotnine's own methods.
            with quietly():
                assert eval(f"bp.{ours}", {"bp": bp, **names}) is not None


@pytest.mark.parametrize(
    ("method", "typed", "meant"),
    [
        ("pca", "n_components", "Did you mean 'dims'"),
        ("pls", "ncomp", "Did you mean 'n_components'"),
        ("nmds", "random_state", "Did you mean 'seed'"),
        ("nmds", "trymax", "Did you mean 'starts'"),
        ("pco", "metric", "Did you mean 'distance'"),
        ("anova", "permutations", "Did you mean 'n'"),
        ("samples", "hue", "Did you mean 'color_by'"),
        ("ellipses", "level", "Did you mean 'alpha'"),
        ("density", "level", "Did you mean 'levels'"),
        ("plot", "hue", "samples(color_by=...)"),
        ("plot", "n_components", "pca(dims=...)"),
        ("plot", "figsize", "theme(figure_size="),
        ("pca", "random_state", "nmds(seed=...)"),
        ("cva", "weights", "pca(weights=...)"),
        ("pca", "scale", "Biplot(scaled=...)"),
        ("nmds", "autotransform", "Biplot(transformation=...)"),
        ("winners", "better", "winners() takes no arguments"),
    ],
)
def test_an_argument_from_another_library_leads_to_ours(method, typed, meant):
    assert meant in message(lambda: getattr(PCA, method)(**{typed: 1}))


def test_every_counterpart_of_an_argument_exists():
    names = {name for method in aliases._METHODS.values() for name in method.names}
    assert counterparts.ARGUMENTS.keys() <= names


@pytest.mark.parametrize("ours", counterparts.DISTANCES)
def test_every_counterpart_of_a_distance_works(ours):
    for typed in counterparts.DISTANCES[ours].split():
        assert ours in message(lambda typed=typed: START.nmds(typed.upper()))
    code = ours if ours.startswith("Biplot") else f"Biplot(data).pco({ours})"
    with quietly():
        bp = eval(code, {"Biplot": Biplot, "data": DUNE + 1 if "clr" in ours else DUNE})
    assert bp.scores_.shape == (20, 2)


@pytest.mark.parametrize("distance", ["unifrac", "altGower", "horn", pdist(NUMBERS)])
def test_another_distance_leads_to_a_matrix(distance):
    assert "pco(dissimilarity=matrix)" in message(lambda: START.pco(distance))


NMDS = fit("nmds")
SMALL, GAPPED = NUMBERS[:12], WHEAT[1:]
MATRIX = squareform(pdist(SMALL))
YEARS = pd.concat([WHEAT.assign(year=2001), WHEAT.assign(year=2002)], ignore_index=True)
# For each case: a call, the advice that it gives, and the call that follows the advice.
REMEDIES = [
    (
        lambda: NMDS.explained_,
        "fit_measures().measures_.stress",
        lambda: NMDS.fit_measures().measures_.stress,
    ),
    (
        lambda: Biplot(LEVELS).nmds(),
        'Use distance="gower"',
        lambda: Biplot(LEVELS).nmds("gower", starts=1),
    ),
    (
        lambda: Biplot(DUNE, transformation="sqrt").nmds(dims=1, starts=2),
        "Use dims=2",
        lambda: Biplot(DUNE, transformation="sqrt").nmds(dims=2, starts=2),
    ),
    (lambda: Biplot(DUNE).nmds(starts=1), "Use starts=20", lambda: Biplot(DUNE).nmds(starts=20)),
    (
        lambda: Biplot(SMALL - 8).nmds(),
        'Use "euclidean"',
        lambda: Biplot(SMALL - 8).nmds("euclidean", starts=1),
    ),
    (
        lambda: Biplot(MATRIX).nmds(dissimilarity="precomputed"),
        'distance="precomputed"',
        lambda: Biplot(MATRIX).nmds(distance="precomputed", starts=1),
    ),
    (lambda: START.pls(CLASSES), "use plsda()", lambda: START.plsda(CLASSES)),
    (
        lambda: START.pls("a", n_components=9),
        "at most 4 components",
        lambda: START.pls("a", n_components=4),
    ),
    (lambda: START.plsda(folds=2), "three folds or more", lambda: START.plsda(folds=3)),
    (
        lambda: START.plsda(folds=2),
        "give n_components",
        lambda: START.plsda(folds=2, n_components=2),
    ),
    (
        lambda: START.plsda().predict_proba(SMALL),
        "use cva()",
        lambda: START.plsda().cva().predict_proba(SMALL),
    ),
    (lambda: Biplot(WHEAT).gge(), "gge('gen', 'env', 'yield')", lambda: Biplot(WHEAT).gge(*TRIAL)),
    (
        lambda: Biplot(GAPPED).ammi(*TRIAL),
        'missing="impute"',
        lambda: Biplot(GAPPED, missing="impute").ammi(*TRIAL),
    ),
    (
        lambda: Biplot(YEARS).gge(*TRIAL),
        "environment=['env', 'year']",
        lambda: Biplot(YEARS).gge("gen", ["env", "year"], "yield"),
    ),
    (
        lambda: Biplot(WHEAT).ammi(*TRIAL).ideal(),
        "Use gge()",
        lambda: Biplot(WHEAT).ammi(*TRIAL).gge().ideal(),
    ),
    (
        lambda: START.cva().columns(),
        "After CVA, use axes()",
        lambda: START.cva().axes(),
    ),
]


@pytest.mark.parametrize(("call", "advice", "remedy"), REMEDIES, ids=[case[1] for case in REMEDIES])
def test_a_remedy_removes_its_message(call, advice, remedy):
    assert advice in message(call)
    assert advice not in with_warnings(remedy)[1]


def test_the_call_that_a_missing_result_names_gives_it():
    bp, followed = START.pca(), 0
    for name in (name for name in dir(Biplot) if re.fullmatch(r"[a-z].*_", name)):
        advice = re.search(
            r"needs \.(\w+)\(\) in the chain\.$", message(lambda n=name: getattr(bp, n))
        )
        # These calls need arguments, or another ordination.
        if advice and advice[1] not in (
            "anova",
            "covariates",
            "typicality",
            "winners",
            "stability",
            "ideal",
            "surface",
        ):
            few = {"n": 19} if advice[1].endswith(("test", "bootstrap")) else {}
            with quietly():
                followed += getattr(getattr(bp, advice[1])(**few), name) is not None
    assert followed >= 15


def test_unnamed_points_that_could_be_rows_give_a_warning():
    rows = NUMBERS[["a", "b"]].to_numpy()
    bp = Biplot(rows).pls(NUMBERS["a"] + NUMBERS["c"] / 2, n_components=2)
    with pytest.warns(BiplotWarning, match=r"predict_response\(rows\).*'PLS1', 'PLS2'"):
        unnamed = bp.predict(rows)
    assert_same(bp.predict(pd.DataFrame(rows, columns=["PLS1", "PLS2"])), unnamed)
    assert_same(bp.predict(bp.transform(rows)), np.c_[rows, bp.predict_response(rows)])


@pytest.mark.parametrize("rows", [NUMBERS, NUMBERS.to_numpy()])
def test_rows_of_data_are_not_points(rows):
    bp = START.cva()
    with pytest.raises(BiplotError, match=r"predict_class\(rows\).*predict\(transform\(rows\)\)"):
        bp.predict(rows)
    assert_same(bp.predict(bp.transform(rows)), bp.predict())
    assert bp.predict_class(rows).tolist() == bp.classify().assigned_["assigned"].tolist()


@pytest.mark.parametrize(
    "name", [name for name in ORDINATIONS if name not in ("pca", "correlation")]
)
def test_a_method_that_must_centre_says_so(name):
    assert "Leave out center=False" in message(lambda: fit(name, center=False))


def test_an_ignored_center_does_not_reach_the_figure():
    with pytest.warns(BiplotWarning, match="no effect"):
        bp = fit("regress", center=False)
    assert bp.arrows().caption() == fit("regress").arrows().caption()


def test_rounded_euclidean_distances_give_no_warning():
    distances = pdist(NUMBERS).round(2)
    assert not message(lambda: START.pco(dissimilarity=distances))
    assert "not Euclidean" in message(lambda: START.pco(dissimilarity=distances.round()))


@pytest.mark.parametrize(
    ("call", "limit"),
    [
        (lambda n: START.nmds(starts=n), 10_000),
        (lambda n: Biplot(LEVELS).voronoi(max_iter=n), 1_000_000),
        (lambda n: PCA.permutation_test(n), 1_000_000),
        (lambda n: PCA.dispersion_test(n), 1_000_000),
        (lambda n: PCA.anova(SECOND, n=n), 1_000_000),
        (lambda n: PCA.covariates(SECOND, n=n), 1_000_000),
        (lambda n: START.pco().typicality("split", splits=n), 1_000_000),
        (lambda n: PCA.bootstrap(n), 100_000),
        (lambda n: PCA.dimension_test(n), 100_000),
    ],
)
def test_an_absurd_count_is_refused(call, limit):
    with pytest.raises(BiplotError, match=f"the limit is {limit:,}\\."):
        call(limit + 1)


@pytest.mark.parametrize(
    "call", [PCA.components, lambda n: PCA.fit_measures(dims=n), lambda n: PCA.outliers(dims=n)]
)
def test_an_absurd_number_of_dimensions_is_refused(call):
    with pytest.raises(BiplotError, match=r"5 (components|dimensions)"):
        call(10**12)


def test_a_layer_without_values_by_row_may_come_before_gge():
    def styled(bp):
        return bp.samples(size=3, color="red", label=True).prediction(which="BH93")

    before, after = styled(Biplot(WHEAT)).gge(*TRIAL), styled(Biplot(WHEAT).gge(*TRIAL))
    assert before.predictions_.equals(after.predictions_)


@pytest.mark.parametrize(
    "layer",
    [
        lambda bp: bp.samples(size=WHEAT["yield"]),
        lambda bp: bp.samples(label_which=[1, 2]),
        lambda bp: bp.samples(label_text="gen"),
        lambda bp: bp.prediction([1, 2]),
        lambda bp: bp.interpolate(new_variables=WHEAT["yield"].rename("more")),
        lambda bp: bp.covariates(WHEAT["yield"].rename("more") ** 2),
        lambda bp: bp.anova(WHEAT[["env"]]),
        lambda bp: bp.permutation_test(strata=WHEAT["env"]),
    ],
)
def test_a_layer_with_values_by_row_must_come_after_gge(layer):
    with pytest.raises(BiplotError, match=r"referred to the plots. Call gge\(\) first"):
        layer(Biplot(WHEAT)).gge(*TRIAL)


@pytest.mark.parametrize("keyword", ["data", "constraints"])
def test_a_formula_in_the_place_of_the_table_leads_to_a_call_that_works(keyword):
    said = message(lambda: START.rda("depth + slope", **{keyword: SECOND}))
    code = said.rpartition("as in ")[2].removesuffix(".")
    bp = eval(f"START.{code}", {"START": START, "table": SECOND})
    assert_same(bp.scores_, START.rda(SECOND[["depth", "slope"]]).scores_)


def test_data_that_are_no_distance_matrix_are_not_called_by_another_argument():
    said = message(lambda: START.rda(SECOND, distance="precomputed"))
    assert said.startswith("The distance matrix must be square")
    assert 'name a distance, such as "euclidean"' in said
    bp = START.rda(SECOND, distance="euclidean")
    assert_same(bp.inertia_["share"], START.rda(SECOND).inertia_["share"])
