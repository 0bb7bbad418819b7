"""Biplots of fitted scikit-learn models, and of ordinations that other packages have stored."""

import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import ColumnTransformer
from sklearn.cross_decomposition import PLSRegression
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA, IncrementalPCA, KernelPCA, TruncatedSVD
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, OneHotEncoder, RobustScaler, StandardScaler

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import NUMBERS, assert_same, assert_same_up_to_sign, quietly, summary_text

WINE, KIND = load_wine(return_X_y=True, as_frame=True)
TRAIN, TEST = WINE[::2], WINE[1::2]
MODELS = {
    "pca": (lambda: PCA(4), "PC"),
    "whitened": (lambda: PCA(3, whiten=True), "PC"),
    "incremental": (lambda: IncrementalPCA(3, batch_size=30), "PC"),
    "svd": (lambda: TruncatedSVD(3, random_state=0), "PC"),
    "lda": (LinearDiscriminantAnalysis, "CV"),
    "pls": (lambda: PLSRegression(3), "PLS"),
    "scaled": (lambda: make_pipeline(StandardScaler(), PCA()), "PC"),
    "ranged": (lambda: make_pipeline(MinMaxScaler(), PCA(2)).set_output(transform="pandas"), "PC"),
    "robust": (lambda: make_pipeline(RobustScaler(), PCA(2)), "PC"),
    "kernel": (lambda: make_pipeline(StandardScaler(), KernelPCA(2, kernel="rbf")), "Dim"),
}


def fitted(name, data=TRAIN):
    return MODELS[name][0]().fit(data, KIND[TRAIN.index])


@pytest.mark.parametrize("as_given", [pd.DataFrame, np.asarray])
@pytest.mark.parametrize("name", MODELS)
def test_the_points_are_the_models_on_its_own_rows_and_on_others(name, as_given):
    model = fitted(name, as_given(TRAIN))
    before = pickle.dumps(model)
    for rows, others in ((TRAIN, TEST), (TEST, TRAIN)):
        bp = Biplot.from_estimator(model, as_given(rows))
        assert list(bp.scores_) == [f"{MODELS[name][1]}{number}" for number in (1, 2)]
        assert_same(bp.scores_, np.asarray(model.transform(as_given(rows)))[:, :2])
        assert_same(
            bp.transform(as_given(others)), np.asarray(model.transform(as_given(others)))[:, :2]
        )
    assert pickle.dumps(model) == before


@pytest.mark.parametrize("name", ["pca", "whitened", "incremental", "svd", "lda", "scaled"])
def test_the_percentages_are_the_models(name):
    model = fitted(name)
    shares = (model[-1] if name == "scaled" else model).explained_variance_ratio_
    bp = Biplot.from_estimator(model, TEST)
    assert_same(bp.explained_["share"], shares)
    assert bp.plot().labels.y.endswith(f"({shares[1]:.1%})")
    assert_same(bp.components(len(shares)), model.transform(TEST))
    assert len(bp.summary().plot("scree").layers) > 0
    assert name == "svd" or "training data" in bp.caption()


def test_a_scaled_pca_is_the_same_as_our_own():
    bp = Biplot.from_estimator(fitted("scaled"), TRAIN, dims=(1, 3)).fit_measures()
    ours = Biplot(TRAIN, scaled=True).pca(dims=(1, 3)).fit_measures()
    assert_same(bp.predict(), ours.predict())
    assert_same(bp.measures_.contributions, ours.measures_.contributions)
    tables = (each.outliers().interpolate(TEST).outliers_.astype(float) for each in (bp, ours))
    assert_same(*tables, 1e-6)
    assert "training data" not in bp.caption()


def test_pls_and_lda_are_the_same_as_our_own():
    bp = Biplot.from_estimator(fitted("pls"), TRAIN)
    ours = Biplot(TRAIN, scaled=True).pls(KIND[TRAIN.index], n_components=3)
    assert_same(bp.explained_["share"], ours.explained_["share"][:3])
    assert_same(bp.predict(), ours.predict()[list(TRAIN)])
    bp, ours = Biplot.from_estimator(fitted("lda"), TRAIN), Biplot(TRAIN).cva(KIND[TRAIN.index])
    assert_same_up_to_sign(bp.scores_ / bp.scores_.std(), ours.scores_ / ours.scores_.std(), 1e-6)
    assert_same(bp.explained_["share"], ours.explained_["share"])


def test_a_pipeline_gets_its_text_columns_and_its_missing_values():
    data = WINE.iloc[:, :4].assign(cask=np.resize(["oak", "steel"], len(WINE)), kind=KIND)
    data.iloc[[3, 40], 1] = np.nan
    numbers = make_pipeline(SimpleImputer(), StandardScaler())
    steps = [("numbers", numbers, list(data)[:4]), ("text", OneHotEncoder(), ["cask"])]
    inputs = data.drop(columns="kind")
    model = make_pipeline(ColumnTransformer(steps), PCA(2)).fit(inputs)
    with quietly():
        bp = Biplot.from_estimator(model, data, "kind")
        assert_same(bp.scores_, model.transform(inputs))
        assert_same(bp.transform(data[:5]), model.transform(inputs[:5]))


@pytest.mark.parametrize("name", list(MODELS)[:-1])
@pytest.mark.parametrize("is_fitted_to_scaled", [True, False])
def test_data_in_other_units_give_a_warning(name, is_fitted_to_scaled):
    scaled = (TRAIN - TRAIN.mean()) / TRAIN.std()
    training, given = (scaled, TRAIN) if is_fitted_to_scaled else (TRAIN, scaled)
    model = fitted(name, training)
    with pytest.warns(BiplotWarning, match="far from those that the model was fitted to"):
        assert "probably wrong" in summary_text(Biplot.from_estimator(model, given))
    with pytest.warns(BiplotWarning, match="far from those"):
        Biplot(given, scaled=True).regress(model)


@pytest.mark.parametrize("name", ["pca", "whitened", "incremental", "svd"])
def test_a_moderate_change_of_units_gives_a_warning(name):
    scaled = (TRAIN - TRAIN.mean()) / TRAIN.std()
    given = scaled * np.linspace(0.2, 2.5, 13) + (20 if name == "svd" else 0)
    with pytest.warns(BiplotWarning, match="far from those"):
        Biplot.from_estimator(fitted(name, scaled), given)


@pytest.mark.parametrize("name", [*list(MODELS)[:-1], "eigen", "priors"])
def test_the_paragraph_knows_the_models_own_rows_from_others(name):
    options = {"eigen": {"solver": "eigen"}, "priors": {"priors": [0.2, 0.2, 0.6]}}.get(name)
    model = LinearDiscriminantAnalysis(**options).fit(TRAIN, KIND[::2]) if options else fitted(name)
    assert "other rows" not in Biplot.from_estimator(model, TRAIN).summary().methods
    if name != "priors":  # With such priors, the model stores nothing that tells.
        assert "other rows" in Biplot.from_estimator(model, TEST).summary().methods


def test_a_pipeline_with_an_imputer_places_new_rows_with_gaps():
    model = make_pipeline(SimpleImputer(), StandardScaler(), PCA(2)).fit(TRAIN)
    gaps = TEST.mask(np.random.default_rng(0).random(TEST.shape) < 0.05)
    bp = Biplot.from_estimator(model, TRAIN)
    assert_same(bp.transform(gaps), model.transform(gaps))
    assert "impute" not in bp.summary().methods.replace("SimpleImputer", "")
    assert_same(
        bp.outliers().outliers_["t2"], Biplot(TRAIN, scaled=True).outliers().outliers_["t2"]
    )


@pytest.mark.parametrize(
    "model", [PCA(2), PCA(whiten=True), make_pipeline(MinMaxScaler(), PCA(2))], ids=str
)
def test_small_units_collinear_columns_and_one_far_row_give_no_warning(model):
    data = WINE.assign(
        small=WINE["hue"] / 1e4, **{f"copy {i}": WINE["ash"] * i for i in range(1, 9)}
    )
    data.loc[1, "magnesium"] = 400
    model.fit(data[::2])
    assert "training data" not in repr(Biplot.from_estimator(model, data[::2]))
    assert "training data" in repr(Biplot.from_estimator(model, data[1::2]))


@pytest.mark.parametrize("name", MODELS)
def test_a_single_class_gives_no_warning(name):
    for kind in range(3):
        assert "different data" not in repr(Biplot.from_estimator(fitted(name), WINE[kind == KIND]))


def test_the_remedy_for_a_separate_scaler_works():
    scaler = StandardScaler().fit(WINE)
    model = PCA(2).fit(scaler.transform(WINE))
    bp = Biplot.from_estimator(make_pipeline(scaler, model), WINE)
    assert_same(bp.scores_, model.transform(scaler.transform(WINE)))


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (PCA(), "not fitted"),
        (make_pipeline(StandardScaler(), PCA()), "not fitted"),
        (GridSearchCV(PCA(), {"n_components": [2]}), "best_estimator_"),
        (make_pipeline(PCA(), LogisticRegression()), r"model\[:-1\]"),
        (WINE, "fitted model first"),
    ],
)
def test_what_is_no_fitted_transformer_is_refused(model, cause):
    with pytest.raises(BiplotError, match=cause):
        Biplot.from_estimator(model, WINE)


def test_what_needs_a_refit_is_refused():
    bp = Biplot.from_estimator(fitted("scaled"), TRAIN)
    for call in (bp.bootstrap, bp.dimension_test):
        with pytest.raises(BiplotError, match="computed again"):
            call()


def test_a_variable_that_decides_the_quality_of_a_regression_is_named():
    bp = Biplot(WINE).regress(WINE[["alcohol", "hue"]])
    assert "proline has 99.8% of the variance, so it dominates the quality" in summary_text(bp)
    assert "proline" not in Biplot(WINE, scaled=True).regress(bp.scores_).caption().split(".")[1]


def test_stored_ordinations_keep_their_names_and_percentages():
    model = PCA(3).fit(WINE)
    scores, shares = model.transform(WINE), model.explained_variance_ratio_
    labels = pd.Index(map(str, range(len(WINE))))
    annotated = SimpleNamespace(
        X=WINE.to_numpy(),
        obs=pd.DataFrame(index=labels),
        obs_names=labels,
        var_names=WINE.columns,
        obsm={"X_pca": scores, "X_umap": scores[:, 1:]},
        uns={"pca": {"variance": model.explained_variance_, "variance_ratio": shares}},
    )
    results = SimpleNamespace(
        short_method_name="PCoA",
        samples=pd.DataFrame(scores, labels, ["PC1", "PC2", "PC3"]),
        eigvals=pd.Series(model.explained_variance_),
        proportion_explained=pd.Series(shares),
    )
    for bp in (Biplot(annotated).regress("X_pca"), Biplot(WINE).regress(results)):
        assert_same(bp.scores_, scores[:, :2])
        assert_same(bp.explained_["share"], shares)
        assert bp.plot().labels.x == f"PC1 ({shares[0]:.1%})"
    assert list(Biplot(annotated).regress("X_umap").scores_) == ["UMAP1", "UMAP2"]
    with pytest.raises(BiplotError, match="Did you mean 'X_pca'"):
        Biplot(annotated).regress("X_pcb")


def test_shares_say_what_they_are_shares_of():
    reduced = make_pipeline(StandardScaler(), PCA(3), PCA(2)).fit(NUMBERS)
    assert "that reaches the model's last step" in Biplot.from_estimator(reduced, NUMBERS).caption()
    others = Biplot.from_estimator(PCA().fit(NUMBERS[::2]), NUMBERS[1::2])
    assert "in the training data" in repr(others)
    assert "fitted to other rows" in others.summary().methods


def test_the_shares_of_a_shrunken_lda_add_up_to_one():
    wine = load_wine(as_frame=True)
    model = LinearDiscriminantAnalysis("eigen", "auto").fit(wine.data, wine.target)
    assert model.explained_variance_ratio_.sum() > 1.01
    bp = Biplot.from_estimator(model, wine.data).fit_measures()
    assert bp.measures_.quality == pytest.approx(1)
    assert bp.explained_["share"].iloc[0] == pytest.approx(
        model.explained_variance_ratio_[0] / model.explained_variance_ratio_.sum()
    )


def test_an_lda_of_wide_noise_is_warned_of():
    noise, classes = np.random.default_rng(0).normal(size=(60, 50)), np.arange(60) % 3
    model = LinearDiscriminantAnalysis().fit(noise, classes)
    with pytest.warns(BiplotWarning, match="even noise"):
        Biplot.from_estimator(model, noise)
    others = np.random.default_rng(1).normal(size=(60, 50))
    with pytest.warns(BiplotWarning, match="none of these rows, the result stands"):
        bp = Biplot.from_estimator(model, others, classes).permutation_test(99)
    assert bp.permutation_["p_value"].iloc[0] > 0.05


def test_one_column_in_a_larger_unit_is_warned_of_and_an_array_gets_the_names():
    wine = load_wine(as_frame=True).data
    model = make_pipeline(StandardScaler(), PCA()).fit(wine)
    with pytest.warns(BiplotWarning, match="probably wrong"):
        Biplot.from_estimator(model, wine.assign(proline=wine["proline"] / 1000))
    assert Biplot.from_estimator(model, wine.to_numpy()).loadings_.index.tolist() == list(wine)
