"""ideal(), AMMI's indices and predictions from more dimensions, against their definitions."""

import numpy as np
import pytest

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from tests.cases import IRIS, STATES, quietly
from tests.render.scenes import arrow_tips, marks, scene_of

SORGHUM = datasets.sorghum()
MEANS = SORGHUM.pivot_table("yield", "gen", "env", observed=True)
GAPS = MEANS.mask(np.random.default_rng(0).random(MEANS.shape) < 0.05)
OPTIONS = {"plain": (MEANS, {}), "imputed": (GAPS, {"missing": "impute"})}
OPTIONS["scaled"] = MEANS, {"scaled": True}


def interactions(means):
    centered = np.asarray(means - means.mean())
    return centered - centered.mean(axis=1, keepdims=True)


def ranked(name, focus):
    data, options = OPTIONS[name]
    with quietly():
        bp = Biplot(data, **options).gge(focus=focus).rotate(35).ideal()
    means = bp.imputed_ if name == "imputed" else data
    centered = (means - means.mean()) / (means.std() if name == "scaled" else 1)
    left, singular, right = np.linalg.svd(centered)
    return bp, left[:, :2], singular[:2], right[:2].T


@pytest.mark.parametrize("name", OPTIONS)
def test_the_ideal_genotype_is_as_far_along_the_average_environment_as_any(name):
    bp, left, singular, environments = ranked(name, "genotype")
    direction = environments.mean(axis=0) / np.linalg.norm(environments.mean(axis=0))
    genotypes = left * singular
    distances = np.linalg.norm(genotypes - direction * (genotypes @ direction).max(), axis=1)
    assert bp.ideal_["distance"].to_numpy() == pytest.approx(distances)
    [drawn] = marks(scene_of(bp), "ideal")[["x", "y"]].to_numpy()
    assert np.linalg.norm(bp.scores_ - drawn, axis=1) == pytest.approx(distances)


@pytest.mark.parametrize("name", OPTIONS)
def test_the_ideal_environment_is_as_long_as_the_longest(name):
    bp, _, singular, right = ranked(name, "environment")
    vectors = right * singular
    direction = vectors.mean(axis=0) / np.linalg.norm(vectors.mean(axis=0))
    lengths = np.linalg.norm(vectors, axis=1)
    distances = np.linalg.norm(vectors - direction * lengths.max(), axis=1)
    expected = np.column_stack([distances, lengths, vectors @ direction / lengths])
    assert bp.ideal_.to_numpy() == pytest.approx(expected)
    scene = scene_of(bp)
    tips = np.array([arrow_tips(scene)[name] for name in bp.ideal_.index])
    drawn = np.linalg.norm(tips - marks(scene, "ideal")[["x", "y"]].to_numpy(), axis=1)
    assert drawn / drawn.sum() == pytest.approx(distances / distances.sum())


@pytest.mark.parametrize("focus", ["symmetric", "genotype", "environment"])
@pytest.mark.parametrize(("name", "dims"), [("plain", 2), ("plain", 3), ("imputed", 2)])
def test_asv_and_waas_do_not_depend_on_the_focus_or_a_rotation(name, dims, focus):
    data, options = OPTIONS[name]
    with quietly():
        bp = Biplot(data, **options).ammi(focus=focus, dims=dims).rotate(20).stability()
    means = bp.imputed_ if name == "imputed" else data
    left, singular, _ = np.linalg.svd(interactions(means), full_matrices=False)
    scores, squares = left * np.sqrt(singular), singular**2
    asv = np.sqrt((scores[:, 0] * squares[0] / squares[1]) ** 2 + scores[:, 1] ** 2)
    waas = np.abs(scores[:, :dims]) @ squares[:dims] / squares[:dims].sum()
    assert bp.stability_.to_numpy() == pytest.approx(
        np.column_stack([means.mean(axis=1), asv, waas])
    )


@pytest.mark.parametrize("dims", [1, 4, 5])
@pytest.mark.parametrize("transformation", [None, "log"])
def test_ammi_predicts_from_any_number_of_components(dims, transformation):
    forward, back = (np.log, np.exp) if transformation else (np.positive, np.positive)
    bp = Biplot(MEANS, transformation=transformation).ammi().rotate(30)
    means = forward(MEANS)
    left, singular, right = np.linalg.svd(interactions(means), full_matrices=False)
    expected = means - interactions(means) + (left * singular)[:, :dims] @ right[:dims]
    assert bp.predict(dims=dims).to_numpy() == pytest.approx(back(expected).to_numpy())


def test_ammi_of_logarithms_is_ammi_of_the_transformed_plots():
    names = "gen", "env", "yield"
    logs = SORGHUM.assign(**{"yield": np.log(SORGHUM["yield"])})
    ours = Biplot(SORGHUM, transformation="log").ammi(*names, replicate="rep").fit_measures()
    by_hand = Biplot(logs).ammi(*names, replicate="rep").fit_measures()
    assert ours.scores_.to_numpy() == pytest.approx(by_hand.scores_.to_numpy())
    assert np.allclose(ours.measures_.anova, by_hand.measures_.anova, equal_nan=True)
    assert ours.predict().to_numpy() == pytest.approx(np.exp(by_hand.predict().to_numpy()))


def test_all_the_components_of_a_pca_give_back_the_data():
    bp = Biplot(STATES, scaled=True, transformation={"Area": "log"}).pca().rotate(10)
    assert bp.predict(dims=8).to_numpy() == pytest.approx(STATES.to_numpy())
    assert bp.predict(bp.components(5)[:3], dims=5).equals(bp.predict(dims=5)[:3])
    assert bp.predict(dims=2).to_numpy() == pytest.approx(bp.predict().to_numpy())


def test_more_dimensions_than_exist_are_refused():
    with pytest.raises(BiplotError, match="at most dims=4"):
        Biplot(IRIS.drop(columns="Species")).pca().predict(dims=5)


def test_an_ideal_that_is_blind_to_the_means_is_warned_of():
    generator = np.random.default_rng(0)
    patterns = generator.normal(size=(2, 8))
    table = 5 * generator.normal(size=(20, 2)) @ (patterns - patterns.mean(axis=1, keepdims=True))
    table += generator.normal(size=(20, 1)) + 0.1 * generator.normal(size=(20, 8))
    with pytest.warns(BiplotWarning, match="ranks them poorly"):
        bp = Biplot(table).gge().ideal()
    assert "unreliable" in bp.caption()


def test_the_opening_shares_are_those_of_the_means_in_an_unbalanced_trial():
    plots = SORGHUM[(SORGHUM["env"] != "E3") | (SORGHUM["rep"] == SORGHUM["rep"].iloc[0])]
    means = plots.pivot_table("yield", "gen", "env", observed=True).to_numpy()
    with quietly():
        report = " ".join(str(Biplot(plots).ammi("gen", "env", "yield").summary()).split())
    assert f"{means.mean(axis=0).var() / means.var():.0%} is due to the environments" in report
