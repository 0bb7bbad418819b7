"""Laws that hold for any data."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from biplotpy import BiplotError
from tests.cases import (
    NUMBERS,
    OF_THE_MODEL,
    ORDINATIONS,
    READING_VARIABLES,
    assert_same_readings,
    fit,
    quietly,
    slow,
)

every = pytest.mark.parametrize("name", ORDINATIONS)
seeds = st.integers(0, 2**32 - 1)


def examples(count):
    """Seeded examples, not shrunk, as shrinking a frame takes minutes."""
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.explicit, Phase.generate],
    )


def data_for(name, seed):
    """The ordination's own data, with other numbers and a few rows fewer."""
    generator = np.random.default_rng(seed)
    data = ORDINATIONS[name][0].copy()
    for column in data.columns.intersection(NUMBERS.columns):
        data[column] = data[column] + generator.gamma(1, size=48)
    return data.drop(generator.choice(data.index, 5, replace=False)), generator


@slow
@every
@examples(4)
@given(seed=seeds)
def test_row_and_column_order_change_no_reading(name, seed):
    data, generator = data_for(name, seed)
    shuffled = data.iloc[generator.permutation(len(data)), generator.permutation(data.shape[1])]
    expected, actual = fit(name, data).predict(), fit(name, shuffled).predict()
    if name == "three_way":
        actual = actual.reorder_levels(expected.index.names)
    assert_same_readings(actual.loc[expected.index], expected, 1e-5)


@slow
@pytest.mark.parametrize("name", READING_VARIABLES)
@examples(4)
@given(seed=seeds)
def test_each_columns_unit_changes_no_reading_of_scaled_data(name, seed):
    data, generator = data_for(name, seed)
    units = pd.Series(10.0 ** generator.integers(-9, 10, 5), NUMBERS.columns)
    actual = fit(name, data.assign(**data[units.index] * units), scaled=True).predict()
    actual[units.index] /= units
    assert_same_readings(actual, fit(name, data, scaled=True).predict(), 1e-5)


@slow
@every
@examples(4)
@given(seed=seeds, degrees=st.floats(-360, 360))
def test_turning_and_measuring_alter_no_reading_input_or_parent(name, seed, degrees):
    data, _ = data_for(name, seed)
    original, parent = data.copy(deep=True), fit(name, data)
    before = parent.scores_, repr(parent.summary())
    child = parent.rotate(degrees).reflect("y").fit_measures().samples(color="red")
    assert_same_readings(child.predict(), parent.predict(), 1e-7)
    assert_measures_are_shares(child)
    assert data.equals(original)
    assert parent.scores_.equals(before[0])
    assert repr(parent.summary()) == before[1]


def assert_measures_are_shares(bp):
    others = {"between", "within", "pseudo_f", "reconstruction_error", "wilks", *OF_THE_MODEL}
    for name in set(dir(bp.measures_)) - others:
        values = np.asarray(getattr(bp.measures_, name))
        lowest = -1 if name == "correlations" else 0
        assert ((values >= lowest) & (values <= 1)).all(), name


CELLS = [
    st.integers(0, 3),
    st.integers(-(10**9), 10**9),
    st.floats(0, 10, width=16),
    st.floats(allow_nan=True, allow_infinity=True),
    st.sampled_from([0.0, 1.0, 1e-9, 1e9, np.nan]),
    st.sampled_from(["a", "b", "c"]),
    st.sampled_from(["a", "A ", "", "1", "2,5", "n/a", None]),
    st.booleans(),
]


@st.composite
def frames(draw):
    rows = draw(st.integers(0, 14))
    kinds = draw(st.lists(st.sampled_from(CELLS), min_size=1, max_size=5))
    columns = {
        f"c{number}": draw(st.lists(kind, min_size=rows, max_size=rows))
        for number, kind in enumerate(kinds)
    }
    return pd.DataFrame(columns), draw(
        st.lists(st.sampled_from("pqr"), min_size=rows, max_size=rows)
    )


@slow
@every
@examples(60)
@given(case=frames(), dims=st.integers(1, 3))
def test_any_frame_gives_finite_results_or_a_biplot_error(name, case, dims):
    data, classes = case
    if name in ("regress", "classification"):
        data = data.set_axis(NUMBERS.index[: len(data)])
    with quietly():
        try:
            bp = fit(name, data, classes, dims).fit_measures()
        except BiplotError:
            return
        assert np.isfinite(bp.scores_).all(axis=None)
        assert np.isfinite(bp.predict().select_dtypes("number")).all(axis=None)
        assert_measures_are_shares(bp)
        for layer in (
            "alpha_bags",
            "ellipses",
            "density",
            "classify",
            "hierarchy",
            "category_regions",
            "translate_axes",
        ):
            try:
                bp = getattr(bp, layer)()
            except BiplotError:
                continue
        assert str(bp.summary())
        assert np.isfinite(bp.plot().data[["x", "y"]]).all(axis=None)
