"""Every ordination with every layer, in one, two and three dimensions."""

import inspect
import io
import random
from functools import cache

import numpy as np
import pytest

from biplotpy import Biplot, BiplotError
from biplotpy._chain.mixins.output import _scene
from tests import what_works
from tests.cases import (
    LEVELS,
    MIXED,
    NUMBERS,
    ORDINATIONS,
    POSTERIOR,
    SECOND,
    WITH_AXES,
    findings,
    quietly,
    slow,
    start,
)
from tests.what_works import expected_refusals


def started(name):
    """Every start has classes, and categorical variables if the ordination takes them."""
    if name == "three_way":
        return Biplot(LEVELS, LEVELS["u"].rename("kind"))
    return start(name, MIXED if name == "splines" else None)


@cache
def fitted(name, dims):
    return ORDINATIONS[name][1](started(name), dims=dims)


def new_rows(name):
    return {"classification": POSTERIOR, "splines": MIXED}.get(name, ORDINATIONS[name][0])[:3]


def categorical_variable(name):
    return "soil" if name in ("rda", "cca") else "u"


EXTRA = (NUMBERS["a"] * NUMBERS["b"]).rename("extra")
LAYERS = {
    "nothing": lambda bp, name: bp,
    "samples": lambda bp, name: bp.samples(color="red", label=True, connected=True),
    "means": lambda bp, name: bp.means(label="repel"),
    "axes": lambda bp, name: bp.axes(top=2, ticks=3),
    "vectors": lambda bp, name: bp.axes(vectors=True, unit_circle=True),
    "arrows": lambda bp, name: bp.arrows(top=3, color="cos2"),
    "color_by": lambda bp, name: bp.samples(color_by=EXTRA, size_by=EXTRA),
    "columns": lambda bp, name: bp.columns(size=4, top=3, color_by="cos2"),
    "legend": lambda bp, name: bp.legend(title="Kind", position="left"),
    "alpha_bags": lambda bp, name: bp.alpha_bags([0.5, 0.9], outlying=True),
    "ellipses": lambda bp, name: bp.ellipses(),
    "density": lambda bp, name: bp.density(),
    "spiders": lambda bp, name: bp.spiders(opacity=0.5),
    "classify": lambda bp, name: bp.classify(),
    "category_points": lambda bp, name: bp.category_points(categorical_variable(name)),
    "category_regions": lambda bp, name: bp.category_regions(),
    "construction": lambda bp, name: bp.category_regions("u", construction=True),
    "stars": lambda bp, name: bp.stars("v"),
    "prediction": lambda bp, name: bp.prediction([0, 5], means=True),
    "new_samples": lambda bp, name: bp.new_samples(color="blue").interpolate(new_rows(name)),
    "new_numbers": lambda bp, name: bp.interpolate(new_variables=EXTRA),
    "new_axes": lambda bp, name: bp.new_axes(color="blue").interpolate(new_variables=EXTRA),
    "new_levels": lambda bp, name: bp.interpolate(new_variables=LEVELS["w"].rename("w2")),
    "typicality": lambda bp, name: bp.typicality().interpolate(new_rows(name)),
    "fit_measures": lambda bp, name: bp.fit_measures(),
    "permutation_test": lambda bp, name: bp.permutation_test(19),
    "dispersion_test": lambda bp, name: bp.dispersion_test(19),
    "anova": lambda bp, name: bp.anova(SECOND[["slope", "soil"]], n=19),
    "covariates": lambda bp, name: bp.covariates(SECOND.add_suffix("2"), n=19),
    "bootstrap": lambda bp, name: bp.bootstrap(4),
    "dimension_test": lambda bp, name: bp.dimension_test(4),
    "outliers": lambda bp, name: bp.outliers(),
    "hierarchy": lambda bp, name: bp.hierarchy(3),
    "rotate": lambda bp, name: bp.rotate(30),
    "maxpred": lambda bp, name: bp.rotate("maxpred"),
    "reflect": lambda bp, name: bp.reflect("x"),
    "translate_axes": lambda bp, name: bp.translate_axes(),
    "surface": lambda bp, name: bp.surface(EXTRA),
    # Trials
    "winners": lambda bp, name: bp.winners(),
    "stability": lambda bp, name: bp.stability(),
    "ideal": lambda bp, name: bp.ideal(),
}


def scene_of(bp):
    return _scene(bp._state, 1.1, None, None, False, False)


def assert_same_figure_and_report(actual, expected):
    assert findings(actual) == findings(expected)
    actual, expected = scene_of(actual), scene_of(expected)
    assert actual.caption == expected.caption
    for frame in ("marks", "shapes", "labels"):
        assert getattr(actual, frame).equals(getattr(expected, frame))


def test_the_table_has_every_ordination_and_layer():
    assert what_works.TABLE.keys() == ORDINATIONS.keys()
    assert sorted(["nothing", *what_works.GENERAL, *what_works.SPECIAL]) == sorted(LAYERS)
    assert {*what_works.DIMENSIONS, *what_works.CALLS} <= LAYERS.keys()
    for row in what_works.TABLE.values():
        refused = " ".join(row.refuses.values()).split()
        assert set(row.also.split()) <= what_works.SPECIAL.keys() - refused, row.call
        assert set(refused) <= LAYERS.keys(), row.call


def test_every_method_of_a_chain_is_in_the_sweep():
    returns = {
        name: inspect.signature(method).return_annotation
        for name, method in inspect.getmembers(Biplot, inspect.isfunction)
        if name[0] != "_"
    }
    of_chains = {name for name in returns if returns[name] == returns["pca"]}
    assert of_chains - {*ORDINATIONS, *LAYERS} == {"interpolate"}  # It is in "new_samples".


SWEPT = [
    pytest.param(name, layer, dims, marks=() if dims == 2 or name == "cva" else slow)
    for name in ORDINATIONS
    for layer in LAYERS
    for dims in (1, 2, 3)
]


@pytest.mark.parametrize(("name", "layer", "dims"), SWEPT)
def test_a_layer_works_or_is_refused_as_the_table_says(name, layer, dims):
    bp = fitted(name, dims)
    if patterns := expected_refusals(name, layer, dims):
        with quietly(), pytest.raises(BiplotError, match="|".join(patterns)):
            scene_of(LAYERS[layer](bp, name))
        return
    with quietly():
        bp = LAYERS[layer](bp, name)
        scene, report = scene_of(bp), findings(bp)
    assert report
    assert scene.rank == dims
    for frame in (scene.marks, scene.shapes, scene.labels):
        assert np.isfinite(frame[["x", "y", "z"]]).all(axis=None)


def usable(name, dims):
    """As many layers as can go together. The others replace one of them, or depend on the order."""
    left_out = ("construction", "new_numbers", "new_levels", "rotate", "reflect")
    return [
        layer
        for key, layer in LAYERS.items()
        if key not in left_out and not expected_refusals(name, key, dims)
    ]


# The sweep above has every ordination in one and three dimensions. These cover each kind of mark.
IN_ALL_DIMENSIONS = ("cva", "splines", "cca", "mca", "gge")
DRAWN = [
    pytest.param(name, dims, marks=() if name == "cva" else slow)
    for name in ORDINATIONS
    for dims in ((1, 2, 3) if name in IN_ALL_DIMENSIONS else (2,))
]


@pytest.mark.parametrize(("name", "dims"), DRAWN)
def test_all_layers_together_in_any_order_and_drawn(name, dims):
    layers = usable(name, dims)

    def chain(steps):
        bp = started(name)
        for step in steps:
            bp = step(bp, name)
        return bp

    def ordinate(bp, name):
        return ORDINATIONS[name][1](bp, dims=dims)

    shuffled = random.Random(dims).sample([ordinate, *layers], len(layers) + 1)
    with quietly():
        bp = chain(shuffled)
        assert_same_figure_and_report(bp, chain([ordinate, *layers]))
        png = io.BytesIO()
        bp.plot(axis_predictivity=name in WITH_AXES).save(png, format="png", dpi=50)
        assert png.getvalue().startswith(b"\x89PNG")
        if name in IN_ALL_DIMENSIONS:  # Both renderers get the same scene.
            assert len(bp.interactive().data) > 1
