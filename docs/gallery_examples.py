"""The examples of the gallery. Each figure is drawn by the code that is shown with it."""

import ast
from typing import NamedTuple

# An example starts with the statements, from these three blocks, that define the names it uses.
_PREAMBLE = [
    {
        "np": "import numpy as np",
        "pd": "import pandas as pd",
        "labs": "from plotnine import labs",
        "theme": "from plotnine import theme",
        "LinearDiscriminantAnalysis": "from sklearn.discriminant_analysis import LinearDiscriminantAnalysis",
        "QuadraticDiscriminantAnalysis": "from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis",
        "load_wine": "from sklearn.datasets import load_wine",
        "Isomap": "from sklearn.manifold import Isomap",
    },
    {"Biplot": "from biplotpy import Biplot", "datasets": "from biplotpy import datasets"},
    {
        "states": "states = datasets.state_x77()",
        "region": "region = datasets.state_region()",
        "division": "division = datasets.state_division()",
        "iris": "iris = datasets.iris()",
        "rock": "rock = datasets.rock()",
        "farms": "farms = datasets.farms()",
        "wines": "wines = load_wine(as_frame=True).data",
        "grape": 'grape = pd.Series(load_wine().target, name="Cultivar").map({0: "A", 1: "B", 2: "C"})',
        "wheat": "wheat = datasets.wheat()",
        "sorghum": "sorghum = datasets.sorghum()",
        "dune": "dune = datasets.dune()",
        "meadows": "meadows = datasets.dune_env()",
        "gas": "gas = datasets.uk_gas()",
        "air": "air = datasets.airquality().iloc[:, :4]",
        "cars": 'cars = datasets.mtcars().drop(columns="mpg")\ncars = cars.astype({"vs": "category", "am": "category"})',
        "cells": "cells = datasets.hair_eye_color()",
        "counts": 'counts = pd.crosstab(\n    cells["Hair"], cells["Eye"], cells["Freq"], aggfunc="sum"\n)',
        "colors": 'colors = ["blue", "#00FF00", "gold", "cyan"]',
        "isomap": "isomap = Isomap(n_neighbors=30).fit(iris.iloc[:, :4])",
        "model": "model = LinearDiscriminantAnalysis().fit(states, region)",
        "rng": "rng = np.random.default_rng(0)",
        "kind": "kind = rng.integers(3, size=500_000)",
        "values": "values = rng.gamma(4, size=(500_000, 3)) + 5 * np.eye(3)[kind]",
    },
]  # fmt: skip


def _names_in(code):
    return {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}


class Example(NamedTuple):
    """One figure. Its name is that of its files, and its chain has one call on each line."""

    name: str
    heading: str
    description: str
    chain: str

    @property
    def expression(self):
        """The last statement of the example, whose value is the figure."""
        return "(\n" + "".join(f"    {line}\n" for line in self.chain.splitlines()) + ")"

    @property
    def preamble(self):
        """The imports and the data that the chain needs."""
        needed, blocks = _names_in(self.expression), []
        for definitions in reversed(_PREAMBLE):
            statements = []
            for name, statement in reversed(definitions.items()):
                if name in needed:
                    needed |= _names_in(statement)
                    statements.insert(0, statement)
            blocks.insert(0, "\n".join(statements))
        text = "\n\n".join(filter(None, blocks))
        return text.replace("Biplot\nfrom biplotpy import datasets", "Biplot, datasets")

    @property
    def code(self):
        """The whole example, which runs by itself."""
        return f"{self.preamble}\n\n{self.expression}"

    def figure(self):
        """Run the example with no name defined beforehand."""
        namespace = {}
        exec(self.preamble, namespace)
        return eval(self.expression, namespace)


_STATES = "Biplot(states, scaled=True)\n"
_IRIS = 'Biplot(iris, groups="Species", scaled=True)\n'
_NEW_CARS = 'Biplot(cars[:-8])\n.pco("gower")\n.interpolate(cars[-8:])\n.typicality()\n'

SECTIONS = {
    "Principal component analysis (PCA)": [
        Example("pca", "PCA with ellipses", "The species only colour the samples. Each ellipse covers 95% of a normal distribution fitted to its group.", _IRIS + ".pca()\n.ellipses()\n.plot()"),
        Example("fan", "Many correlated variables", "Correlated variables form bundles of arrows. The variables with bold names also have a numbered scale.", "Biplot(datasets.mtcars(), scaled=True)\n.pca()\n.plot()"),
        Example("readings", "Reading values", "A perpendicular from a sample to an axis gives the predicted value of that variable.", _STATES + '.pca()\n.axes(["Murder", "Income", "Area"])\n.prediction(["Alabama", "Utah"], which=["Murder", "Income"])\n.plot()'),
        Example("predictivity", "Showing the predictivity", "Poorly predicted variables are faded, and poorly represented samples are smaller.", _STATES + ".pca()\n.plot(axis_predictivity=True, sample_predictivity=True)"),
        Example("logarithms", "Logarithms and missing values", "The axes keep their original units. Samples with an imputed value are hollow.", 'Biplot(air, scaled=True, transformation="log", missing="impute")\n.pca()\n.plot()'),
        Example("path", "A time series", "A line joins the samples in the order of the rows. Every fifth year has a label.", "Biplot(gas)\n.pca()\n.samples(connected=True, label=gas.index % 5 == 0)\n.plot()"),
        Example("outliers", "Outliers", "The marked samples lie far from the centre of the plot, or far from the plotted plane.", _STATES + ".pca()\n.outliers(0.02)\n.plot()"),
        Example("outlier_chart", "Outlier chart: T² against Q", "Hotelling's T² measures the distance within the plotted plane, and Q measures the distance from that plane.", _STATES + '.pca()\n.outliers(0.02)\n.summary()\n.plot("outliers")'),
    ],
    "How far a biplot can be trusted": [
        Example("bootstrap", "The bootstrap", "Each arc spans the direction of a variable in 95% of the resamples. Each ellipse does the same for a class mean.", _STATES + ".cva(region)\n.bootstrap()\n.samples(label=False)\n.plot()"),
        Example("scree", "Scree plot with the limit of noise", "Two dimensions explain more than they do when each variable is shuffled.", _STATES + '.pca()\n.dimension_test()\n.summary()\n.plot("scree")'),
        Example("contributions", "Contributions", "The bars show how much of each dimension comes from each variable.", _STATES + '.pca()\n.summary()\n.plot("contributions")'),
        Example("loadings", "Loadings as curves", "If the columns have an order, as months or wavelengths do, each dimension is a curve.", 'Biplot(datasets.sunspots())\n.pca()\n.summary()\n.plot("loadings")'),
    ],
    "Separating classes (CVA, LDA)": [
        Example("cva", "CVA with class regions", "Each shaded region contains the points that are nearest to one class mean.", _STATES + ".cva(region)\n.classify()\n.plot()"),
        Example("bags", "CVA with bags", "Each bag outlines the innermost 80% of a class, and assumes no distribution.", 'Biplot(iris)\n.cva("Species")\n.alpha_bags(0.8)\n.plot()'),
        Example("spiders", "Spiders", "A line joins each sample to the mean of its class.", 'Biplot(iris)\n.cva("Species")\n.spiders()\n.plot()'),
        Example("model", "The regions of any classifier", "A scikit-learn classifier is fitted to the plotted coordinates. This one has curved boundaries.", _STATES + ".cva(region)\n.classify(model=QuadraticDiscriminantAnalysis())\n.plot()"),
        Example("classification", "Posterior probabilities", "The samples are placed by the class probabilities that a classifier gives them.", "Biplot(states, region.astype(str))\n.classification(model.predict_proba(states))\n.plot()"),
        Example("measures", "Scree plot and fit measures", "The report charts the explained variance of each dimension, and the fit of each variable and class.", _STATES + ".cva(division)\n.summary()\n.plot()"),
    ],
    "Distances, embeddings and clusters (PCoA, AoD)": [
        Example("splines", "AoD with spline axes", "An analysis of distance with curved axes. Read a value at the point of the curve that is nearest to the sample.", _STATES + '.aod(region, axes="splines")\n.means(label=True)\n.plot()'),
        Example("typicality", "PCoA of mixed data", "Gower's distance combines numeric and categorical variables. Eight new cars are added, and the atypical ones are marked.", _NEW_CARS + ".plot()"),
        Example("null_density", "The typicality test", "The error term of each new sample is compared with its null distribution.", _NEW_CARS + ".summary()\n.plot()"),
        Example("regress", "Axes on any embedding", "Calibrated axes are fitted to coordinates from another method, here Isomap. The same works for t-SNE and UMAP.", 'Biplot(iris, groups="Species")\n.regress(isomap, axes="splines")\n.plot()'),
        Example("weights", "Clusters of weighted samples", "Each state is weighted by its population. Ward's method finds four clusters.", _STATES + '.pca(weights="Population")\n.hierarchy(4)\n.plot()'),
        Example("dendrogram", "Dendrogram", "The tree of Ward's hierarchical clustering, and the share of the inertia that lies between the clusters.", _STATES + ".pca()\n.hierarchy(4)\n.hierarchy_.plot()"),
    ],
    "Prediction (PLS, PLS-DA)": [
        Example("pls", "Partial least squares", "The design of a car predicts its miles per gallon, which the red scale reads. The caption gives the cross-validated Q².", 'Biplot(datasets.mtcars(), scaled=True)\n.pls("mpg")\n.plot()'),
        Example("plsda", "PLS discriminant analysis", "Thirteen chemical measures predict the cultivar of a wine (the UCI wine data, from scikit-learn). The shading shows the predicted class, and the caption gives the errors.", 'Biplot(wines, scaled=True)\n.plsda(grape)\n.classify()\n.plot()'),
        Example("importance", "Arrows by importance", "The eight variables with the highest VIP are drawn, and their colour shows it.", 'Biplot(wines, scaled=True)\n.plsda(grape)\n.arrows(top=8, top_by="vip", color_by="vip")\n.plot()'),
        Example("coefficients", "The coefficients of a PLS model", "Heavy and powerful cars are predicted to use the most fuel.", 'Biplot(datasets.mtcars(), scaled=True)\n.pls("mpg")\n.summary()\n.plot("coefficients")'),
        Example("permutations", "The permutation test of a PLS model", "No shuffle of the response is predicted nearly as well as the real one.", 'Biplot(datasets.mtcars(), scaled=True)\n.pls("mpg")\n.permutation_test(199)\n.summary()\n.plot("permutations")'),
        Example("validation", "Validation of a PLS model", "R²Y always rises with more components. Q² shows where they stop helping.", 'Biplot(datasets.mtcars(), scaled=True)\n.pls(["mpg", "qsec"])\n.summary()\n.plot("validation")'),
    ],
    "Variety trials (GGE, AMMI)": [
        Example("gge", "The GGE biplot", "Each variety of wheat is a point, and each site is an arrow. A longer arrow discriminates more between the varieties.", 'Biplot(wheat)\n.gge("gen", "env", "yield")\n.plot()'),
        Example("winners", "Which won where", "The variety at the corner of a sector has the highest fitted yield at the sites that point into it.", 'Biplot(wheat)\n.gge("gen", "env", "yield")\n.winners()\n.plot()'),
        Example("stability", "Mean and stability", "The red axis reads the mean yield. Varieties far from it are unstable.", 'Biplot(wheat)\n.gge("gen", "env", "yield")\n.stability()\n.plot()'),
        Example("ideal", "The ideal genotype", "The circles rank the varieties by their distance from one that has the highest mean and no interaction.", 'Biplot(wheat)\n.gge("gen", "env", "yield")\n.ideal()\n.plot()'),
        Example("ammi", "The AMMI biplot", "A genotype does better than the main effects predict in the environments that point towards it.", 'Biplot(sorghum)\n.ammi("gen", "env", "yield")\n.plot()'),
        Example("ammi1", "The AMMI1 chart", "The means of the genotypes and the environments are drawn against the first component of their interaction.", 'Biplot(sorghum)\n.ammi("gen", "env", "yield")\n.summary()\n.plot("ammi1")'),
    ],
    "A second table (NMDS, RDA, CCA)": [
        Example("nmds", "NMDS with species and covariates", "The map uses only the species. The environment is fitted to it afterwards.", 'Biplot(dune)\n.nmds()\n.columns()\n.covariates(meadows[["A1", "Management"]])\n.plot()'),
        Example("surface", "A surface", "The contours show how the moisture of the soil, scored from 1 to 5, changes over the map.", 'Biplot(dune)\n.nmds()\n.surface(meadows["Moisture"].astype(float))\n.plot()'),
        Example("shepard", "The Shepard plot", "The stress of an NMDS is the scatter of the distances about a line that only rises.", 'Biplot(dune)\n.nmds()\n.summary()\n.plot("shepard")'),
        Example("rda", "Redundancy analysis", "The triplot shows what the management and the soil (A1) explain in the species.", 'Biplot(dune, transformation="hellinger")\n.rda(meadows[["Management", "A1"]])\n.plot()'),
        Example("cca", "Canonical correspondence analysis", "Each species lies near the meadows in which it is most abundant.", 'Biplot(dune)\n.cca(meadows[["Management", "A1"]])\n.samples(label=False)\n.plot()'),
    ],
    "Counts and categories (CA, MCA)": [
        Example("ca", "Correspondence analysis", "A row and a column in the same direction from the origin occur together more often than expected.", 'Biplot(counts)\n.ca("symmetric")\n.plot()'),
        Example("ca_axes", "CA with calibrated axes", "The axis of a column shows the share of each row's total that is in that column.", 'Biplot(counts)\n.ca("classical")\n.axes()\n.plot()'),
        Example("mca", "Multiple correspondence analysis", "Levels that lie close together tend to occur in the same samples.", "Biplot(farms)\n.mca()\n.plot()"),
        Example("catpca", "Categorical PCA", "Each categorical variable has an axis, which is divided among its levels.", 'Biplot(cars[["cyl", "hp", "wt", "qsec", "gear", "am"]])\n.catpca(ordinal=["cyl", "gear"])\n.plot()'),
        Example("stars", "Stars", "A line joins each sample to its level. Small stars mean that the plot separates the levels well.", "Biplot(farms)\n.homogeneity()\n.stars()\n.plot()"),
        Example("regions", "Prediction regions", "Each region shows where the biplot predicts one level of a variable.", "Biplot(farms)\n.mca()\n.category_regions()\n.plot()"),
        Example("construction", "Gower's construction", "The boundaries of the regions pass through the mid-points between the back-projected levels.", 'Biplot(farms)\n.mca()\n.category_regions("Use", construction=True)\n.plot()'),
        Example("voronoi", "Voronoi analysis", "Samples and levels are moved until as many samples as possible are nearest to their own levels.", "Biplot(farms)\n.voronoi()\n.plot()"),
        Example("three_way", "A three-way table", "Each circle is a cell of the table, and its area shows the count. The cells form three clusters.", 'Biplot(cells)\n.three_way("Freq")\n.hierarchy(3, dims=2)\n.plot()'),
    ],
    "Axes and arrows": [
        Example("rulers", "Rulers", "The axes lie around the samples, which makes values easy to read.", 'Biplot(rock, scaled=True)\n.pca()\n.axes(layout="rulers")\n.plot()'),
        Example("center", "Axes through the centre", "Every axis crosses the whole plot, as in biplotEZ.", _STATES + '.pca()\n.axes(layout="center")\n.plot()'),
        Example("biplotez", "The look of biplotEZ", "The axes, colours and symbols follow the defaults of the R package. R's names for the arguments work too.", _STATES + '.cva(region)\n.axes(which=True, layout="center", col="grey70", lty=1, label_dir="Orthog")\n.samples(col=colors, pch=16, label=False)\n.means(pch=15, shade_darker=True)\n.legend(position="none")\n.plot()\n+ labs(x="", y="", caption="")'),
        Example("ellipses", "Axes moved aside", "Moving an axis sideways does not change the values that are read from it.", _IRIS + ".pca()\n.ellipses(0.8)\n.translate_axes()\n.plot()"),
        Example("arrows", "Arrows", "The variables are arrows without scales. Their colour shows their contribution to the two dimensions.", _STATES + '.pca()\n.arrows(color="contributions")\n.plot()'),
        Example("circle", "The correlation circle", "Without the samples, each arrow shows the correlations of a variable with the two dimensions.", _STATES + '.pca()\n.arrows(color="cos2")\n.samples(False)\n.plot()'),
        Example("correlation", "Correlation biplot", "The angles between the axes approximate the correlations. An arrow reaches the circle if its variable is predicted exactly.", "Biplot(rock, scaled=True)\n.pca(correlation=True)\n.axes(vectors=True, unit_circle=True)\n.plot()"),
    ],
    "Samples, sizes and dimensions": [
        Example("color_by", "Colour and size by a number", "Colour and area show the observed values of two variables.", _STATES + '.pca()\n.samples(color_by="Life Exp", size_by="Population")\n.plot()'),
        Example("two_factors", "Colour and shape by two factors", "The colour shows the number of cylinders, and the shape shows the type of gearbox.", 'Biplot(cars, groups="cyl", scaled=True)\n.pca()\n.samples(shape_by="am", size=3)\n.plot()'),
        Example("labels", "A label for every sample", "The labels move apart so that they do not overlap.", _STATES + '.cva(division)\n.samples(label="repel")\n.plot()\n+ theme(figure_size=(9, 8))'),
        Example("density", "Density contours", "The contours show a kernel density estimate for each group.", _IRIS + ".pca()\n.density()\n.plot()"),
        Example("many_rows", "Half a million samples", "Large data are drawn as bins. The bags still use every sample.", 'Biplot(pd.DataFrame(values, columns=["a", "b", "c"]))\n.cva(kind)\n.alpha_bags(0.9)\n.plot()'),
        Example("column", "One column of a page", "The layout adapts to a figure that is 3.5 inches wide.", _STATES + ".cva(region)\n.plot()\n+ theme(figure_size=(3.5, 3.2))"),
        Example("one_dimension", "One dimension", "Each class has its own horizontal band, and the axes are stacked below.", 'Biplot(iris)\n.cva("Species", dims=1)\n.density()\n.alpha_bags(0.9)\n.classify()\n.plot()'),
        Example("three_dimensions", "Three dimensions", "The biplot is drawn as it looks from the direction that you choose.", _IRIS + ".pca(dims=3)\n.ellipses(0.8)\n.plot(view=(20, 30))"),
    ],
}  # fmt: skip
EXAMPLES = [example for examples in SECTIONS.values() for example in examples]
