"""Each recipe of the manual runs by itself, and gives the numbers that it promises.

The expected numbers are those of vegan 2.6-4 and FactoMineR 2.7, on the same data.
"""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.spatial.distance import pdist

PAGE = (Path(__file__).parents[1] / "docs/recipes.md").read_text("utf-8")
SETUP, *_CODE = re.findall(r"^```python\n(.*?)^```", PAGE, flags=re.M | re.S)
RECIPES = dict(zip(re.findall(r"^### (.*)", PAGE, flags=re.M), _CODE, strict=True))


def check_aitchison(names):
    logs = np.log(names["species"] + 0.5)
    distances = pdist(logs.sub(logs.mean(axis=1), axis=0))
    assert pdist(names["aitchison"].components(19)) == pytest.approx(distances)


def check_wisconsin(names):
    assert names["chord"].iloc[0, 0] == pytest.approx(0.1078327732)
    assert names["wisconsin"].pca().eigenvalues_.iloc[0] == pytest.approx(0.02300031038)


def check_square_root(names):
    assert names["rooted"].eigenvalues_.iloc[:2].tolist() == pytest.approx(
        [1.4769733153, 0.9542387835]
    )


def check_selection(names):
    assert names["chosen"] == ["Moisture", "Management"]


def check_partitioning(names):
    assert list(names["fractions"].values()) == pytest.approx(
        [0.1687651699, 0.1157867957, 0.0527965537]
    )


def check_procrustes(names):
    assert names["m2"] == pytest.approx(0.3848685644)


def check_opls(names):
    """This is the OPLS of Trygg and Wold (2002), with one orthogonal component."""
    cars = (names["cars"] - names["cars"].mean()) / names["cars"].std()
    x, y = cars.drop(columns="am").to_numpy(), cars["am"].to_numpy()
    weights = x.T @ y / np.linalg.norm(x.T @ y)
    loadings = x.T @ x @ weights
    orthogonal = x @ (loadings - weights * (weights @ loadings))
    predictive = (x - np.outer(orthogonal, orthogonal @ x) / (orthogonal @ orthogonal)) @ weights
    correlations = np.corrcoef(names["opls"].scores_.T, [predictive, orthogonal])
    assert np.abs(correlations[:2, 2:]) == pytest.approx(np.eye(2), abs=1e-9)


def check_famd(names):
    assert names["famd"].explained_["share"].iloc[:2].tolist() == pytest.approx(
        [0.2729178375, 0.2415666812]
    )


def check_mfa(names):
    assert names["mfa"].eigenvalues_.iloc[:2].tolist() == pytest.approx(
        [1.8096388827, 0.5915557596]
    )


CHECKS = {
    "Aitchison": check_aitchison,
    "Wisconsin": check_wisconsin,
    "square root": check_square_root,
    "forward selection": check_selection,
    "partitioning": check_partitioning,
    "Procrustes": check_procrustes,
    "OPLS": check_opls,
    "FAMD": check_famd,
    "MFA": check_mfa,
}


def test_each_check_has_its_recipe():
    assert all(sum(word in question for question in RECIPES) == 1 for word in CHECKS)


@pytest.mark.slow
@pytest.mark.parametrize("question", RECIPES)
def test_a_recipe_runs_and_keeps_its_promise(question, tmp_path, monkeypatch):
    if "skbio" in RECIPES[question]:
        pytest.importorskip("skbio")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(SETUP + RECIPES[question], names)
    plt.close("all")
    for word, check in CHECKS.items():
        if word in question:
            check(names)
