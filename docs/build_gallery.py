"""The gallery: each figure is drawn by the very code that stands beside it."""

SETUP = """\
import numpy as np
import pandas as pd
from plotnine import theme
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.manifold import Isomap

from biplotpy import Biplot, datasets

states = Biplot(datasets.state_x77(), scaled=True)
region, division = datasets.state_region(), datasets.state_division()
figures = datasets.state_x77()
model = LinearDiscriminantAnalysis().fit(figures, region)
air = datasets.airquality().iloc[:, :4]
iris = datasets.iris()
sizes = iris.iloc[:, :4]
farms = Biplot(datasets.farms())
cells = datasets.hair_eye_color()
hair_eye = pd.crosstab(cells["Hair"], cells["Eye"], cells["Freq"], aggfunc="sum")
cars = datasets.mtcars().drop(columns="mpg").astype({"vs": "category", "am": "category"})
tested = Biplot(cars[:-8]).pco("gower").interpolate(cars[-8:]).typicality()

rng = np.random.default_rng(0)
kind = rng.integers(3, size=500_000)
many = pd.DataFrame(rng.gamma(4, size=(500_000, 3)) + 5 * np.eye(3)[kind], columns=["a", "b", "c"])
"""

# File name, heading, and the chain with a call on each line.
FIGURES = [
    ("pca", "PCA with ellipses", 'Biplot(iris, groups="Species", scaled=True)\n.pca()\n.ellipses()\n.plot()'),
    ("cva", "CVA with class regions", "states.cva(region)\n.classify()\n.plot()"),
    ("bags", "CVA with bags", 'Biplot(iris)\n.cva("Species")\n.alpha_bags(0.8)\n.plot()'),
    ("fan", "Many correlated variables", 'Biplot(datasets.mtcars(), scaled=True)\n.pca()\n.plot()'),
    ("rulers", "Rulers", 'Biplot(datasets.rock(), scaled=True)\n.pca()\n.axes(layout="rulers")\n.plot()'),
    ("center", "Axes through the centre", 'states.pca()\n.axes(layout="center")\n.plot()'),
    ("column", "One column of a page", "states.cva(region)\n.plot()\n+ theme(figure_size=(3.5, 3.2))"),
    ("arrows", "Arrows", 'states.pca()\n.arrows(color="contributions")\n.plot()'),
    ("circle", "The correlation circle", 'states.pca()\n.arrows(color="cos2")\n.samples(False)\n.plot()'),
    ("color_by", "Colour and size by a number", 'states.pca()\n.samples(color_by="Life Exp", size_by="Population")\n.plot()'),
    ("labels", "Repelled labels", 'states.cva(division)\n.samples(label="repel")\n.plot()\n+ theme(figure_size=(9, 8))'),
    ("splines", "AoD with spline axes", 'states.aod(region, axes="splines")\n.means(label=True)\n.plot()'),
    ("readings", "Readings", 'states.pca()\n.axes(["Murder", "Income", "Area"])\n.prediction(["Alabama", "Utah"], which=["Murder", "Income"])\n.plot()'),
    ("predictivity", "Fading what is badly shown", "states.pca()\n.plot(axis_predictivity=True, sample_predictivity=True)"),
    ("correlation", "Correlation biplot with vectors", "Biplot(datasets.rock(), scaled=True)\n.pca(correlation=True)\n.axes(vectors=True, unit_circle=True)\n.plot()"),
    ("ellipses", "Ellipses, and axes moved aside", 'Biplot(iris, groups="Species", scaled=True)\n.pca()\n.ellipses(0.8)\n.translate_axes()\n.plot()'),
    ("spiders", "Spiders", 'Biplot(iris)\n.cva("Species")\n.spiders()\n.plot()'),
    ("density", "Density contours", 'Biplot(iris, groups="Species", scaled=True)\n.pca()\n.density()\n.plot()'),
    ("two_factors", "Colour and shape from two factors", 'Biplot(cars, groups="cyl", scaled=True)\n.pca()\n.samples(shape_by="am", size=3)\n.plot()'),
    ("path", "A time series", "Biplot(gas := datasets.uk_gas())\n.pca()\n.samples(connected=True, label=gas.index % 5 == 0)\n.plot()"),
    ("logarithms", "Logarithms, and imputed gaps", 'Biplot(air, scaled=True, transformation="log", missing="impute")\n.pca()\n.plot()'),
    ("outliers", "Outliers", "states.pca()\n.outliers(0.02)\n.plot()"),
    ("outlier_chart", "T² against Q", 'states.pca()\n.outliers(0.02)\n.summary()\n.plot("outliers")'),
    ("one_dimension", "One dimension", 'Biplot(iris)\n.cva("Species", dims=1)\n.density()\n.alpha_bags(0.9)\n.classify()\n.plot()'),
    ("three_dimensions", "Three dimensions", 'Biplot(iris, groups="Species", scaled=True)\n.pca(dims=3)\n.ellipses(0.8)\n.plot(view=(20, 30))'),
    ("many_rows", "Half a million rows", "Biplot(many)\n.cva(kind)\n.alpha_bags(0.9)\n.plot()"),
    ("regress", "Axes on any map", 'Biplot(iris, groups="Species")\n.regress(Isomap(n_neighbors=30).fit(sizes), axes="splines")\n.plot()'),
    ("model", "The regions of any classifier", "states.cva(region)\n.classify(model=QuadraticDiscriminantAnalysis())\n.plot()"),
    ("classification", "A classifier's posteriors", "Biplot(figures, region.astype(str))\n.classification(model.predict_proba(figures))\n.plot()"),
    ("typicality", "Mixed data, with atypical new samples", "tested.plot()"),
    ("null_density", "The null density of the error term", "tested.summary().plot()"),
    ("ca", "Correspondence analysis", 'Biplot(hair_eye)\n.ca("symmetric")\n.plot()'),
    ("ca_axes", "Calibrated axes for a table's columns", 'Biplot(hair_eye)\n.ca("classical")\n.axes()\n.plot()'),
    ("catpca", "Categorical PCA", 'Biplot(cars[["cyl", "hp", "wt", "qsec", "gear", "am"]])\n.catpca(ordinal=["cyl", "gear"])\n.plot()'),
    ("mca", "Multiple correspondence analysis", "farms.mca().plot()"),
    ("stars", "Stars", "farms.homogeneity()\n.stars()\n.plot()"),
    ("regions", "Prediction regions", "farms.mca()\n.category_regions()\n.plot()"),
    ("construction", "Gower's construction", 'farms.mca()\n.category_regions("Use", construction=True)\n.plot()'),
    ("voronoi", "Voronoi analysis", "farms.voronoi().plot()"),
    ("three_way", "A three-way table, clustered", 'Biplot(cells)\n.three_way("Freq")\n.hierarchy(3, dims=2)\n.plot()'),
    ("weights", "Weighted rows, clustered", 'states.pca(weights="Population")\n.hierarchy(4)\n.plot()'),
    ("dendrogram", "The hierarchy", "states.pca()\n.hierarchy(4)\n.hierarchy_.plot()"),
    ("measures", "Fit measures", "states.cva(division)\n.summary()\n.plot()"),
]  # fmt: skip


def page():
    rows = [
        f"<tr><td>\n\n**{heading}**\n\n```python\n{code(chain)}\n```\n\n</td><td>"
        f'<img src="gallery/{name}.png" width="520" alt="{heading}"></td></tr>'
        for name, heading, chain in FIGURES
    ]
    return (
        "# Gallery\n\n"
        "Each figure is the default output of the chain beside it. `python docs/build.py` redraws them all, "
        f"after\n\n```python\n{SETUP}```\n\n<table>\n" + "\n".join(rows) + "\n</table>\n"
    )


def code(chain):
    if "\n" not in chain:
        return chain
    return "(\n" + "".join(f"    {line}\n" for line in chain.splitlines()) + ")"


def draw(folder):
    names = {}
    exec(SETUP, names)
    for name, _, chain in FIGURES:
        eval(code(chain), names).save(folder / f"{name}.png", dpi=130)
