"""The checks of the data also serve second tables and trials, and give one warning for a fault."""

import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from tests.cases import COUNTS, NUMBERS, SECOND, assert_same, with_warnings

NAMES = ("gen", "env", "yield")
WHEAT = datasets.wheat()[list(NAMES)]
MEANS = WHEAT.pivot_table(index="gen", columns="env", values="yield", observed=True)
MEANS = MEANS.rename(index=str, columns=str)


def right_scores():
    return Biplot(MEANS).gge().scores_


def only_warning(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    [warning] = caught
    return str(warning.message)


def remedied(data, message):
    """Run the code with which a message ends."""
    code = message.rpartition("use ")[2].removesuffix(".")
    return eval(code if code.startswith("data") else f"data{code}", {"data": data, "np": np})


@pytest.mark.parametrize("values", [np.arange(48), 45352 + np.arange(48) ** 2])
def test_a_counter_or_date_among_constraints_is_named_unless_it_was_chosen(values):
    table = SECOND.assign(when=values + 1)
    said = only_warning(lambda: Biplot(NUMBERS).rda(table))
    assert "'when' of constraints" in said
    assert remedied(table, said).equals(SECOND)
    chosen = Biplot(NUMBERS).rda(table, formula="when + depth")
    assert chosen.inertia_.loc["constrained", "df"] == 2


@pytest.mark.parametrize("distance", ["braycurtis", "jaccard"])
def test_text_beside_counts_is_named(distance):
    data = (COUNTS - 5).clip(0).assign(f=1 + np.arange(48) % 2, soil=SECOND["soil"])
    said = with_warnings(lambda: Biplot(data).pco(distance))[1]
    assert "categories in 'soil'" in said
    assert "categories" not in with_warnings(lambda: Biplot(data, groups="soil").pco(distance))[1]


MARGINS = {
    "means": MEANS.assign(Mean=MEANS.mean(axis=1).round(2)),
    "means in another language": MEANS.assign(Moyenne=MEANS.mean(axis=1).round(2)),
    "deviations": MEANS.assign(SD=MEANS.std(axis=1).round(2)),
    "several": MEANS.assign(Average=MEANS.mean(axis=1), CV=MEANS.std(axis=1) * 20),
    "rows": pd.concat([MEANS, pd.DataFrame({"Mean": MEANS.mean(), "LSD (5%)": MEANS.std()}).T]),
}


@pytest.mark.parametrize("table", MARGINS.values(), ids=MARGINS)
@pytest.mark.parametrize("form", ["index", "column", "long"])
def test_statistics_in_a_trial_are_named_with_a_remedy(table, form):
    data, names = table.rename_axis(index="gen", columns="env"), ()
    if form != "index":
        data = data.reset_index()
    if form == "long":
        data, names = data.melt("gen", value_name="yield"), NAMES
    said = only_warning(lambda: Biplot(data).gge(*names))
    assert_same(
        Biplot(remedied(data, said)).gge(*names).scores_.sort_index(), right_scores().sort_index()
    )


@pytest.mark.parametrize("replicate", [None, "rep"])
def test_a_mean_is_not_a_replicate(replicate):
    shifts = {"I": -0.1, "II": 0.1, "Mean": 0}
    data = pd.concat(
        [WHEAT.assign(rep=rep, **{"yield": WHEAT["yield"] + by}) for rep, by in shifts.items()]
    )
    said = only_warning(lambda: Biplot(data).gge(*NAMES, replicate=replicate))
    assert set(remedied(data, said)["rep"]) == {"I", "II"}


def test_varieties_and_places_may_be_named_like_statistics():
    renamed = MEANS.rename(index={MEANS.index[2]: "Max"}, columns={MEANS.columns[3]: "SD"})
    assert_same(Biplot(renamed).gge().scores_, right_scores())


def test_statistics_of_any_table_are_found_by_name_and_value():
    with_column = NUMBERS.assign(mean=NUMBERS.mean(axis=1))
    with_rows = pd.concat([NUMBERS, NUMBERS.agg(["mean", "std"])])
    for data in (with_column, with_rows):
        assert remedied(data, only_warning(Biplot(data).pca)).equals(NUMBERS)
    assert "mean" in Biplot(NUMBERS.rename(columns={"a": "mean"})).pca().loadings_.index


def test_grouped_means_are_a_trial():
    grouped = WHEAT.groupby(["gen", "env"], observed=True).mean()
    assert_same(Biplot(grouped).gge(*NAMES).scores_, right_scores())


def test_labels_in_merged_cells_can_be_filled():
    data = WHEAT.sort_values("env", kind="stable")
    merged = data.assign(env=data["env"].mask(data["env"].duplicated()))
    with pytest.warns(BiplotWarning, match="ffill"), pytest.raises(BiplotError):
        Biplot(merged).gge(*NAMES)
    assert_same(
        Biplot(merged.assign(env=merged["env"].ffill())).gge(*NAMES).scores_, right_scores()
    )


@pytest.mark.parametrize(
    ("genotypes", "environments", "replicates", "limit"),
    [
        (6000, 6000, None, "max_cells"),
        (6000, 999, None, "empty cells.*max_cells"),
        (7, 2000, None, "max_levels"),
        (3, 2, "plot", "max_levels"),
    ],
)
def test_an_absurd_trial_is_refused(genotypes, environments, replicates, limit):
    plot = np.arange(6000)
    data = pd.DataFrame({"gen": plot % genotypes, "env": plot % environments, "plot": plot})
    with pytest.raises(BiplotError, match=limit):
        Biplot(data, missing="impute").gge("gen", "env", np.sin(plot), replicate=replicates)


def test_a_survey_is_not_taken_for_a_trial():
    generator = np.random.default_rng(0)
    answers = generator.integers(4, size=(3, 300))
    survey = pd.DataFrame(dict(zip("abc", answers))).assign(age=generator.normal(45, 9, 300))
    assert Biplot(survey).pca().scores_.shape == (300, 2)


def test_a_counter_in_a_short_table_is_named():
    assert "'rownames'" in only_warning(Biplot(NUMBERS[:6].assign(rownames=range(1, 7))).pca)


def test_a_title_above_a_header_of_numbers():
    text = "# An export\n" + COUNTS.T.set_axis(range(101, 149), axis=1).rename_axis("#OTU").to_csv()
    with pytest.raises(BiplotError, match="skiprows=1"):
        Biplot(pd.read_csv(io.StringIO(text)))


def test_a_missing_constraint_is_not_called_a_zero():
    table = SECOND.assign(depth=SECOND["depth"].iloc[1:])
    assert "fillna" not in only_warning(lambda: Biplot(COUNTS).cca(table))


_CELLS = pd.DataFrame(np.random.default_rng(0).integers(3, size=(30, 40))).add_prefix("v")


@pytest.mark.parametrize(
    ("data", "method"),
    [
        (_CELLS.astype(str), "pca"),
        (_CELLS.replace({0: "a ", 1: "b", 2: "c"}), "mca"),
        (_CELLS.replace({0: "a", 1: "A", 2: "c"}), "mca"),
        (_CELLS.replace({0: "a", 1: "?", 2: "c"}), "mca"),
        (_CELLS.add_suffix("_id"), "pca"),
    ],
    ids=["text", "spaces", "case", "question marks", "names"],
)
def test_many_columns_share_one_warning(data, method):
    said = only_warning(getattr(Biplot(data), method))
    assert "'v0" in said
    assert "and 35 more" in said


def long_form(table):
    return (
        table.rename_axis(index="gen", columns="env").reset_index().melt("gen", value_name="yield")
    )


@pytest.mark.parametrize("transformation", ["log", "sqrt"])
def test_a_mean_in_a_trial_is_found_before_the_transformation(transformation):
    data = long_form(MARGINS["means in another language"])
    said = only_warning(lambda: Biplot(data, transformation=transformation).gge(*NAMES))
    assert set(remedied(data, said)["env"]) == set(MEANS.columns)


@pytest.mark.parametrize(
    "table",
    [
        MEANS.assign(Total=MEANS.sum(axis=1)),
        MEANS.assign(Rank=MEANS.mean(axis=1).rank(method="first")),
        pd.concat([MEANS, MEANS.sum().to_frame("Zusammen").T]),
    ],
    ids=["total", "rank", "row"],
)
def test_every_remedy_fits_a_trial_with_a_row_for_each_plot(table):
    data = long_form(table)
    said = with_warnings(lambda: Biplot(data).gge(*NAMES))[1]
    assert not re.search(r"\.drop|\.iloc|set_index", said)
    [code] = set(re.findall(r"data\[.*?\)\]", said))
    assert_same(
        Biplot(eval(code)).gge(*NAMES).scores_, Biplot(long_form(MEANS)).gge(*NAMES).scores_
    )
