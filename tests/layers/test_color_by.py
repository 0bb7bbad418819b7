"""Samples coloured by dates, and by the name of a colour map."""

import io

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex, to_rgba_array

from biplotpy import Biplot, BiplotError
from biplotpy._chain.mixins.output import _scene
from tests.cases import CLASSES, NUMBERS, assert_same

PCA = Biplot(NUMBERS).pca()
DAYS = pd.Series(pd.date_range("2020-01-01", periods=48, freq="5D"), NUMBERS.index, name="day")


def scene(bp):
    return _scene(bp._state, 1.1, None, None, False, False)


@pytest.mark.parametrize(
    "dates",
    [
        DAYS,
        DAYS.dt.date,
        DAYS.dt.as_unit("s"),
        DAYS.dt.tz_localize("Asia/Tokyo"),
        DAYS.dt.to_period("D"),
        DAYS.dt.strftime("%Y-%m-%d"),
    ],
    ids=["plain", "python", "seconds", "zoned", "periods", "text"],
)
def test_dates_of_any_type_colour_as_their_days_do(dates):
    drawn = scene(PCA.samples(color_by=dates[::-1].mask(DAYS.eq(DAYS.iloc[9]))))
    by_number = scene(PCA.samples(color_by=np.where(np.arange(48) == 9, np.nan, np.arange(48))))
    assert_same(to_rgba_array(drawn.marks["color"]), to_rgba_array(by_number.marks["color"]), 0.01)
    assert drawn.ramp.text(drawn.marks["value"].iloc[1]) == "2020-01-06"


@pytest.mark.parametrize("step", ["1s", "7min", "5h", "1D", "9D", "200D", "1500D", "0D"])
def test_each_tick_is_at_the_date_that_it_names(step):
    dates = pd.Timestamp("1962-03-04") + pd.Timedelta(step) * np.arange(48)
    ramp = scene(PCA.samples(color_by=pd.to_datetime(dates))).ramp
    values, texts = ramp.ticks()
    assert 2 <= len(set(texts)) == len(texts) <= 7
    named = (pd.to_datetime(texts) - pd.Timestamp("1970-01-01")) / pd.Timedelta("1D")
    assert (
        np.allclose(named, values, 0, 1e-7) and ramp.low <= min(values) < max(values) <= ramp.high
    )


def test_the_figure_writes_dates_and_a_dict_keeps_them_as_levels():
    file = io.BytesIO()
    Biplot(NUMBERS.join(DAYS)).pca().samples(color_by="day").plot().save(file, format="svg")
    assert b"2020-0" in file.getvalue()
    visits = DAYS.iloc[np.arange(48) % 2].to_numpy()
    colors = {DAYS.iloc[0]: "red", DAYS.iloc[1]: "blue"}
    drawn = scene(PCA.samples(color_by=visits, color=colors))
    assert list(drawn.marks["color"][:2]) == ["#ff0000", "#0000ff"]
    assert scene(PCA.samples(color_by=DAYS - DAYS.iloc[0])).ramp.high == 235


@pytest.mark.parametrize("name", ["magma", "RdBu_r", "Viridis"])
def test_a_colour_map_by_name(name):
    color_map = matplotlib.colormaps[name.replace("Vir", "vir")]
    shares = (NUMBERS["a"] - NUMBERS["a"].min()) / np.ptp(NUMBERS["a"])
    for bp in (
        PCA.samples(color_by="a", color=name),
        PCA.samples(color_by="a").samples(col=color_map),
    ):
        assert_same(to_rgba_array(scene(bp).marks["color"]), color_map(shares), 0.03)


def test_levels_take_their_colours_from_a_map():
    def colors(name):
        return list(scene(PCA.samples(color_by=CLASSES, color=name)).marks["color"][::12])

    assert colors("Set2") == [to_hex(color) for color in matplotlib.colormaps["Set2"].colors[:4]]
    spread = matplotlib.colormaps["plasma"](np.linspace(0, 1, 4))
    assert_same(to_rgba_array(colors("plasma")), spread, 0.03)
    assert set(colors("pink")) == {"#ffc0cb"}
    with pytest.raises(BiplotError, match="colour map.*color_by="):
        PCA.samples(color="viridis")
