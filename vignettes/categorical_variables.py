# %% [markdown]
# # Categorical variables (MCA)
#
# A categorical variable has no numeric scale. This tutorial compares the ways to show it in a
# biplot: stars, prediction regions, Voronoi cells and optimal scaling. The data describe 20
# farms by soil moisture, management, land use and manure.

# %%
import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import plotnine as p9

from biplotpy import Biplot, datasets, gower

farms = Biplot(datasets.farms())

# %% [markdown]
# Multiple correspondence analysis (MCA) places farms near each other if they have the same
# levels. It places each level near the farms that have it.

# %%
farms.mca().plot()

# %% [markdown]
# ## Stars: which samples have a level?
#
# Homogeneity analysis is MCA with each level at the centroid of its samples. `stars` joins each
# sample to its level. Small stars mean that the plot separates the levels of that variable
# well.

# %%
homogeneity = farms.homogeneity()
homogeneity.stars().plot()

# %% [markdown]
# ## Prediction regions: which level does the biplot predict?
#
# Each point of the plot predicts the level whose category point is nearest in the *full* space,
# which includes the dimensions that are not plotted. The regions therefore differ from those of
# the nearest plotted level, and a level that lies far from the plane may have no region.
#
# Each farm has the colour of its observed level. If it lies on another colour, its level is
# predicted wrongly.

# %%
regions = homogeneity.category_regions()
regions.plot()

# %% [markdown]
# ### Gower's construction
#
# This section explains the geometry of the regions, and you can skip it on a first reading. The
# figure numbers refer to [Gower's paper](../docs/methods.md#sources).
#
# Three category points span a plane of their own. To *back-project* them, move them at right
# angles to that plane until they reach the plotted plane. The boundaries of the regions then
# start at the circumcentre, and pass through the mid-points of the triangle's sides (Figure 1).

# %%
homogeneity.category_regions("Use", construction=True).plot()

# %% [markdown]
# The levels of an ordered variable lie on a line, so its regions are parallel strips (Figure
# 2). Categorical PCA finds the positions of the levels on that line. Here, the murder rates of
# the US states are divided into four ordered levels.

# %%
states = datasets.state_x77()
states["Murder"] = pd.qcut(states["Murder"], 4, ["low", "medium", "high", "very high"])
Biplot(states).catpca().category_regions(construction=True).axes(which="Murder").plot()

# %% [markdown]
# In one dimension, the regions are intervals. A level may have no interval, and its projected
# point may lie in the interval of another level (Figure 3). Such a point is drawn hollow, with
# its name.

# %%
farms.mca(dims=1).category_regions(["Use", "Manag"]).category_points().plot()

# %% [markdown]
# Four levels are the corners of a tetrahedron, and each level is nearest within one wedge of
# it. If the wedges are simply projected onto a plane, they overlap, so they give no unique
# prediction (Figures 4 and 5). The module `biplotpy.gower` computes this geometry for any
# coordinates.

# %%
corners = np.array([[0, 0, 0], [4, 0, 0], [1.5, 3.4, 0], [2.6, 1.1, 3.2]])
left_out = [subset for count in range(4) for subset in combinations(range(4), count)]
wedges = pd.DataFrame(
    [
        (f"C{level + 1}", *gower.circumcenter(corners, list(without))[:2])
        for level in range(4)
        for without in left_out
        if level not in without
    ],
    columns=["level", "x", "y"],
)
(
    p9.ggplot(wedges, p9.aes("x", "y", color="level", fill="level"))
    + p9.stat_hull(geom="polygon", alpha=0.25)
    + p9.geom_point(data=wedges.groupby("level").tail(1), size=3)
    + p9.coord_fixed()
    + p9.theme_void()
)

# %% [markdown]
# The prediction regions are the *slice* that the plane cuts through the wedges, so they never
# overlap. Three regions meet at a triplet point. A triplet point is virtual, and is drawn
# hollow, if a fourth level is nearer to it. With four levels, a slice has one, two or three
# real triplet points (Figure 6). Five and six levels allow more patterns (Figures 7 and 8).

# %%
slices = {"4 levels (a)": (4, 24), "4 levels (b)": (4, 55), "4 levels (c)": (4, 14)}
slices |= {"5 levels (a)": (5, 27), "5 levels (b)": (5, 8), "6 levels": (6, 57)}
areas, points = {}, {}
for name, (count, seed) in slices.items():
    simplex = np.random.default_rng(seed).normal(size=(count, count))
    areas[name] = gower.regions(simplex, xlim=(-5, 5))
    points[name] = gower.triplets(simplex).query("abs(x) < 5 and abs(y) < 5")
polygons = pd.concat(areas, names=["slice"]).reset_index(0)
triplets = pd.concat(points, names=["slice"]).reset_index(0)
(
    p9.ggplot(polygons, p9.aes("x", "y"))
    + p9.geom_polygon(p9.aes(fill="factor(level + 1)"), color="white", alpha=0.5)
    + p9.geom_point(data=triplets.query("virtual"), shape="s", fill="white")
    + p9.geom_point(data=triplets.query("not virtual"), shape="s")
    + p9.facet_wrap("slice")
    + p9.labs(fill="level")
    + p9.coord_fixed()
    + p9.theme_void()
)

# %% [markdown]
# `construction=True` draws the triplet points for a variable of your data. It also draws the
# line that joins the triplet points of each pair of levels.

# %%
homogeneity.category_regions("Manag", construction=True).plot()

# %% [markdown]
# ## Voronoi analysis: improve the predictions
#
# De Leeuw's Voronoi analysis starts from the homogeneity analysis. It then moves the farms and
# the levels, so that as many farms as possible are nearest to their own level of every
# variable.

# %%
voronoi = farms.voronoi()
voronoi.plot()

# %% [markdown]
# The table below counts the farms whose level each method predicts wrongly. Voronoi analysis is
# the most accurate, but its distances no longer approximate chi-squared distances.
#
# By default, it requires a margin between a farm's own level and the others. De Leeuw's
# original constraint instead fixes the spread of a farm's target distances at a constant c,
# which is either 1 or the number of levels. That constraint does worse here, because it can be
# met by merging levels.

# %%
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    by_one = farms.voronoi("normalized")
    by_levels = farms.voronoi("normalized", constants="levels")
print(caught[-1].message)
pd.DataFrame(
    {
        "prediction regions": regions.misplaced_["after"],
        "nearest centroid": voronoi.misplaced_["before"],
        "Voronoi analysis": voronoi.misplaced_["after"],
        "c = 1": by_one.misplaced_["after"],
        "c = levels": by_levels.misplaced_["after"],
    }
)

# %% [markdown]
# ## Categorical PCA: give each level a value
#
# Categorical PCA uses optimal scaling. It gives each level the numeric value that makes the PCA
# fit best. Each variable then has an axis, which is divided among its levels. Moisture and
# manure are ordinal, so their levels keep their order.

# %%
farms.catpca(ordinal=["Mois", "Manure"]).translate_axes().plot()
