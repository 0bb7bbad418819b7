"""The switches, charts and saved files of a summary."""

import re

import numpy as np
import pandas as pd
import plotnine as p9
import pytest

from biplotpy import Biplot, BiplotError, datasets
from tests.cases import (
    CARS,
    CELLS,
    CLASSES,
    DIVISION,
    FARMS,
    NUMBERS,
    OF_THE_MODEL,
    ORDINATIONS,
    REGION,
    SCALED,
    TABLES,
    assert_same,
    fit,
    quietly,
)

MEASURED = SCALED.cva(DIVISION).fit_measures()


def test_cva_by_division_prints_the_figures_of_the_source():
    text = str(MEASURED.summary())
    assert "70.7%" in text
    assert "70.5%" in text
    text = " ".join(text.split())
    for row in ("42% 19% 4% Income", "New England 6 79%"):
        assert row in text
    tables = MEASURED.summary().tables
    measures = [key for key in tables if key.endswith(("adequacy", "predictivity"))]
    assert {key: round(tables[key].iloc[0, 0], 4) for key in measures} == {
        "adequacy": 0.4172,
        "axis_predictivity": 0.1859,
        "class_predictivity": 0.7922,
        "within_class_axis_predictivity": 0.0421,
        "within_class_sample_predictivity": 0.7225,
    }


@pytest.mark.parametrize("name", ORDINATIONS)
def test_each_measure_has_a_switch_and_a_chart(name):
    bp = fit(name).fit_measures()
    whole = str(bp.summary())
    for measure in set(dir(bp.measures_)) - {*TABLES, *OF_THE_MODEL}:
        switch = "decomposition" if measure in ("between", "within", "pseudo_f") else measure
        assert len(str(bp.summary(**{switch: False}))) < len(whole)
    chart = bp.summary().plot("measures")
    assert isinstance(chart, p9.ggplot)
    assert chart.data["value"].between(0, 1).all()


def test_the_scree_is_the_share_of_each_eigenvalue():
    bp = SCALED.pca(dims=(2, 3))
    data = bp.summary().plot().data
    assert_same(data["value"][:8], bp.eigenvalues_ / 8)


def test_long_tables_are_cut_and_can_be_seen_whole():
    bp = Biplot(datasets.sunspots()).fit_measures()
    assert "To see all 264 values, use summary(max_rows=None)" in str(bp.summary())
    assert "2012" not in str(bp.summary())
    assert "2012" in str(bp.summary(max_rows=None))
    assert len(bp.summary().tables["sample_predictivity"]) == 264


def test_html_is_escaped_self_contained_and_has_the_figures(tmp_path):
    odd = "<script>é&"
    bp = Biplot(NUMBERS.rename(columns={"a": odd}), CLASSES.replace("p", odd), title=odd)
    report = bp.classify().fit_measures().summary()
    assert report._repr_html_().count("<img") == 1
    report.save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert page.count("&lt;script&gt;é&amp;") > 5
    assert re.findall(r'(?:src|href)="(\w+):', page) == ["data", "data"]
    with pytest.raises(BiplotError, match="html"):
        report.save(tmp_path / "report.pdf")


@pytest.mark.parametrize(
    ("bp", "expected"),
    [
        (SCALED.aod(REGION).permutation_test(), r"between +3 +139 +36% +8.47 +0.001"),
        (Biplot(CELLS).three_way("Freq"), r"Hair × Eye +0.2336 +138.3 +9 +<0.0001"),
        (Biplot(FARMS).mca(), r"Manag +80% +4 +BF"),
        (Biplot(FARMS).voronoi(), r"Misplaced at first"),
        (
            Biplot(CARS[:-8]).pco("gower").interpolate(CARS[-8:]).typicality(),
            r"These new samples are atypical .*: Porsche 914-2, Lotus Europa",
        ),
        (SCALED.hierarchy(4), r"(?s)cut into 4 clusters.*explain 58.4%"),
    ],
)
def test_each_layer_reports(bp, expected):
    assert re.search(expected, str(bp.summary()))


def test_repr_is_short():
    assert repr(SCALED).splitlines() == [
        "Biplot of 50 rows and 8 columns, with no ordination yet",
        "  Use .plot() to draw it, and .summary() for a report.",
    ]
    assert len(repr(MEASURED.rotate(3).alpha_bags()).splitlines()) == 5


def test_a_chart_of_many_variables_runs_from_best_to_worst_and_says_so():
    answers = np.random.default_rng(0).integers(0, 3, (80, 20)).astype(str)
    bp = Biplot(pd.DataFrame(answers).add_prefix("q")).mca().fit_measures()
    bars = bp.summary().plot().data
    shown = bars[bars["panel"] == "Discrimination on Dim1:\n15 of 20, from best to worst"]
    every = bp.measures_.discrimination["Dim1"]
    assert shown["label"].iloc[[0, -1]].tolist() == [every.idxmax(), every.idxmin()]


@pytest.mark.filterwarnings("error::plotnine.exceptions.PlotnineWarning")
def test_the_limits_of_noise_are_drawn_for_a_single_dimension():
    with quietly():
        bp = Biplot(datasets.dune().iloc[:, [1, 15]] + 1).ca().dimension_test(n=19)
    [axes] = bp.summary().plot("scree").draw().axes
    lines = [part for part in axes.collections if hasattr(part, "get_segments")]
    heights = [segment[0, 1] for part in lines for segment in part.get_segments()]
    assert len(heights) == 2
    assert min(heights) == pytest.approx(100 * bp.dimension_tests_["expected"].iloc[0])
