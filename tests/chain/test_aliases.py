import inspect
import re
from pathlib import Path

import pytest

from biplotpy import Biplot, BiplotError
from biplotpy._chain.from_r.names import ARGUMENTS, METHODS
from biplotpy._chain.mixins.output import _scene
from tests.cases import DIVISION, FARMS, HAIR_EYE, REGION, SCALED, STATES

CVA = SCALED.cva(REGION)
MCA = Biplot(FARMS).mca()


@pytest.mark.parametrize(
    ("from_r", "python"),
    [
        (
            SCALED.cva(DIVISION, weightedCVA="unweightedI", e_vects=(1, 3, 2)),
            SCALED.cva(DIVISION, weighting="unweighted", dims=(1, 3)),
        ),
        (
            SCALED.cva(REGION == "West", low_dim="Bha"),
            SCALED.cva(REGION == "West", low_dim="bhattacharyya"),
        ),
        (
            SCALED.pca(dim_biplot=1, group_aes=REGION, show_class_means=True),
            Biplot(STATES, groups=REGION, scaled=True).pca(dims=1).means(),
        ),
        (
            SCALED.aod(REGION, dist_func="sqrtManhattan"),
            SCALED.aod(REGION, distance="sqrt_manhattan"),
        ),
        (Biplot(HAIR_EYE).ca(variant="Stand"), Biplot(HAIR_EYE).ca("standard")),
        (
            CVA.means(
                col="olivedrab3",
                pch=15,
                cex=2,
                label="ggrepel",
                label_col=["gold3"] * 4,
                label_cex=0.8,
            ),
            CVA.means(
                color="#9ACD32",
                shape="square",
                size=10,
                label="repel",
                label_color="#CDAD00",
                label_size=8,
            ),
        ),
        (
            CVA.alpha_bags(lty=2, lwd=2, col="green"),
            CVA.alpha_bags(linetype="dashed", linewidth=1.2, color="#008000"),
        ),
        (CVA.classify(classify_regions=False).density2d(), CVA.classify(False).density()),
        (
            CVA.interpolate(newdata=STATES[:2]).newsamples(pch=17),
            CVA.interpolate(STATES[:2]).new_samples(shape="^"),
        ),
        (
            MCA.clps(col="red").clrs(which="Use"),
            MCA.category_points(color="red").category_regions("Use"),
        ),
    ],
)
def test_both_spellings_give_one_scene(from_r, python):
    actual, expected = (_scene(bp._state, 1.1, None, None, False, False) for bp in (from_r, python))
    for frame in ("marks", "shapes", "labels"):
        assert getattr(actual, frame).equals(getattr(expected, frame))


def test_both_spellings_at_once_or_a_misspelt_one():
    with pytest.raises(BiplotError, match="both color and col"):
        CVA.means(color="red", col="blue")
    with pytest.raises(BiplotError, match="both dims and dim_biplot"):
        SCALED.pca(dims=2, dim_biplot=3)
    with pytest.raises(BiplotError, match="no argument 'colour'. Did you mean 'color'"):
        CVA.means(colour="red")
    with pytest.raises(BiplotError, match="no argument 'pch'"):
        CVA.alpha_bags(pch=1)


def test_every_alias_leads_somewhere_and_is_documented():
    methods = [
        method for name, method in inspect.getmembers(Biplot, inspect.isfunction) if name[0] != "_"
    ]
    names = {name for method in (*methods, Biplot) for name in inspect.signature(method).parameters}
    assert set(ARGUMENTS.values()) <= names
    assert all(callable(getattr(CVA, name)) and name not in dir(CVA) for name in METHODS)
    page = (Path(__file__).parents[2] / "docs/from-r.md").read_text(encoding="utf-8")
    assert {*ARGUMENTS, *METHODS} <= set(re.findall(r"`(\w+)", page))
