"""Every argument of biplotEZ 2.3, as its help pages list them, has an effect or a reason."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from biplotpy import Biplot, BiplotError, BiplotWarning
from biplotpy._chain.from_r.refusals import REFUSALS
from biplotpy._chain.mixins import output as endings
from tests.cases import FARMS, HAIR_EYE, REGION, SCALED, STATES

ROOT = Path(__file__).parents[2]
LISTED = json.loads(Path(__file__).with_name("biplotez_arguments.json").read_text(encoding="utf-8"))
FEW = STATES.iloc[:, 2:5]
GROUPED = Biplot(FEW, groups=REGION, scaled=True)
PCA, CVA = GROUPED.pca(), SCALED.cva(REGION)
ODDS = np.exp(((STATES - STATES.mean()) / STATES.std()).iloc[:, :4])
POSTERIOR = ODDS.div(ODDS.sum(axis=1), axis=0).set_axis(REGION.cat.categories, axis=1)
MIXED = Biplot(FEW.assign(region=REGION), scaled=True)
ADDED = PCA.interpolate(FEW[:4], STATES[["Area", "Frost"]])
LAYERED = CVA.alpha_bags().ellipses().classify().interpolate(STATES[:2])
NOMINAL = Biplot(FARMS).catpca([]).prediction([FARMS.index[0]])

# The chain that each function is called on, and the arguments that it is always given.
STARTS = {
    "AoD": (MIXED, {"classes": STATES["Frost"].floordiv(60)}),
    "axes": (PCA.prediction("Ohio"), {}),
    "CA": (Biplot(HAIR_EYE), {}),
    "CatPCA": (Biplot(FARMS[["Mois", "Manure", "Use"]], groups=FARMS["Manag"]), {}),
    "classification": (GROUPED, {"Pmat": POSTERIOR}),
    "classify": (CVA, {}),
    "CLPs": (Biplot(FARMS).mca(), {}),
    "CLRs": (Biplot(FARMS).mca(), {"which": "Use"}),
    "CVA": (SCALED, {"classes": REGION}),
    "density1D": (GROUPED.pca(dims=1), {}),
    "density2D": (PCA, {"contours": True, "cuts": 5}),
    "interpolate": (PCA, {"newdata": FEW[:4]}),
    "legend.type": (LAYERED, {}),
    "newaxes": (ADDED.prediction("Ohio"), {}),
    "newsamples": (ADDED, {"connected": True}),
    "nom.axes": (NOMINAL, {}),
    "ord.axes": (Biplot(FARMS).catpca(list(FARMS)).prediction([FARMS.index[0]]), {}),
    "PCO": (Biplot(FEW.assign(region=REGION), groups=REGION.values, scaled=True), {}),
    "prediction": (PCA, {"predict_samples": "Ohio"}),
    "reflect": (PCA, {"reflect_axis": "x"}),
    "regress": (GROUPED, {"Z": FEW.iloc[:, :2]}),
    "rotate": (PCA, {"rotate_degrees": 10}),
    "samples": (PCA, {"connected": True, "label": True}),
    "means": (PCA, {"label": True}),
    "summary.biplot": (CVA.fit_measures(), {}),
}
OTHER = STATES["Income"] > 4_500
VALUES = {
    **dict.fromkeys("col label.col tick.col tick.label.col predict.col".split(), "gold3"),
    **dict.fromkeys(("connect.col", "contour.col"), "gold3"),
    **dict.fromkeys("lty predict.lty connect.lty dim.biplot cuts ticks df".split(), 3),
    **dict.fromkeys("lwd predict.lwd connect.lwd cex label.cex tick.label.cex".split(), 2),
    **dict.fromkeys("kappa tick.size label.line label.offset h exp.factor pch".split(), 2),
    **dict.fromkeys("orthogx orthogy lwd.factor rotate.degrees distances".split(), 2),
    **dict.fromkeys("alpha opacity delta epsilon tcl".split(), 0.5),
    **dict.fromkeys("X.names X.new.names ax.names Title".split(), "Other"),
    **dict.fromkeys("label tick.label borders classify.regions center contours".split(), False),
    **dict.fromkeys("connected legend adequacy class.predictivity".split(), False),
    **dict.fromkeys(("xlim", "ylim"), (-1, 1)),
    "which": 1,
    "max": 100,
    "n": 30,
    "data": STATES,
    "classes": STATES["Murder"].floordiv(4),
    "group.aes": OTHER,
    "dist.func": "sqrtManhattan",
    "dist.func.cat": "chi2",
    "Dmat": pdist(STATES),
    "e.vects": (2, 1),
    "weighted": "weighted",
    "weightedCVA": "unweightedI",
    "axes": "splines",
    "label.dir": "Paral",
    "label.side": "left",
    "tick.label.side": "below",
    "variant": "Stand",
    "cat.type": "ord",
    "Pmat": POSTERIOR.iloc[:, ::-1].set_axis(POSTERIOR.columns, axis=1),
    "low.dim": "Bha",
    "kernel": "triangular",
    "newdata": FEW[:2],
    "newvariable": STATES["Area"],
    "new.group.aes": REGION,
    "predict.samples": "Utah",
    "reflect.axis": "y",
    "Z": FEW.iloc[:, 1:],
    "engine": "base",
    ("AoD", "show.class.means"): False,
    ("CVA", "show.class.means"): False,
    ("CatPCA", "group.aes"): FARMS["Use"],
    ("samples", "label.name"): list(range(50)),
    ("newsamples", "label.name"): list("abcd"),
    ("legend.type", "samples"): False,
    ("legend.type", "new"): False,
}
# A few arguments show only on another chain.
OWN_STARTS = {
    ("CVA", "low.dim"): (SCALED, {"classes": OTHER}),
    ("summary.biplot", "sample.predictivity"): (PCA.fit_measures(), {}),
}


def hashed(frame):
    return hash(
        str(
            [
                column.tolist() if column.dtype == object else column.to_numpy().tobytes()
                for _, column in frame.items()
            ]
        )
    )


def looks(scene):
    frames = [hashed(frame) for frame in (scene.marks, scene.shapes, scene.labels)]
    read = scene.perpendiculars and (
        scene.perpendiculars.starts.tolist(),
        scene.perpendiculars.variables,
    )
    axes = [
        vars(axis) | {"path": axis.path.points.tolist(), "stretches": ()} for axis in scene.axes
    ]
    rest = scene.group_entries, scene.other_entries, scene.group_colors, scene.legend_position
    return frames, read, axes, rest, scene.title, scene.caption, scene.bounds.tolist()


def outcome(function, start, given):
    name = function.removesuffix(".biplot").replace(".", "_").lower()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BiplotWarning)
        if function == "biplot":
            result = Biplot(**{"data": FEW} | given).pca()
        else:
            result = getattr(start, name)(**given)
        if name == "summary":
            return str(result)
        return looks(result.plot() if isinstance(result, Biplot) else result)


@pytest.mark.parametrize(
    "function", [name for name, arguments in LISTED.items() if arguments not in ([], ["X"])]
)
def test_each_argument_changes_the_result_or_is_refused_with_a_reason(function, monkeypatch):
    monkeypatch.setattr("biplotpy._render.plotnine.figure.figure", lambda scene: scene)
    usual = STARTS.get(function, (GROUPED if function == "PCA" else PCA, {}))
    plain = outcome(function, *usual)
    for argument in LISTED[function]:
        start, always = OWN_STARTS.get((function, argument), usual)
        before = (
            plain if start is usual[0] and always is usual[1] else outcome(function, start, always)
        )
        value = VALUES.get((function, argument), VALUES.get(argument, function != "summary.biplot"))
        key = argument.replace(".", "_")
        try:
            after = outcome(function, start, always | {key: value})
        except BiplotError as error:
            reasons = [refusals[key].reason for refusals in REFUSALS.values() if key in refusals]
            assert any(str(error).endswith(reason) for reason in reasons), (argument, error)
        else:
            assert after != before, argument


def test_the_list_is_whole_and_the_refusals_are_documented():
    assert sum(map(len, LISTED.values())) == 275
    page = (ROOT / "docs/from-r.md").read_text(encoding="utf-8")
    section = page.split("## Arguments that are refused")[1].split("##")[0]
    assert all(key in section for refusals in REFUSALS.values() for key in refusals)


def test_a_refused_argument_may_ask_for_what_happens_anyway():
    same = PCA.axes(orthogx=[0, 0, 0]).alpha_bags(trace=False)
    scenes = (
        endings._scene(bp._state, 1.1, None, None, False, False) for bp in (same, PCA.alpha_bags())
    )
    assert looks(next(scenes)) == looks(next(scenes))


@pytest.mark.parametrize("name", ["sqrtManhattan", "extended_matching_coefficient"])
def test_a_distance_function_points_to_its_name(name):
    with pytest.raises(BiplotError, match=r"given by its name: pco\(") as error:
        getattr(SCALED, name)
    key, value = str(error.value).split("pco(")[1].split(")")[0].split("=")
    assert isinstance(MIXED.pco(**{key: value.strip('"')}).scores_, pd.DataFrame)
