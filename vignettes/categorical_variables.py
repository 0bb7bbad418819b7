# %% [markdown]
# # Stars, prediction regions and Voronoi cells
#
# A categorical variable has no axis. There are three ways to show it instead, compared
# here on 20 farms with four variables: soil moisture, management, land use and manure.

# %%
import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import plotnine as p9

from biplotpy import Biplot, datasets, gower

farms = Biplot(datasets.farms())

# %% [markdown]
# Multiple correspondence analysis puts farms near each other when they share levels,
# and puts each level near its farms.

# %%
farms.mca().plot()

# %% [markdown]
# ## Stars: which farms have a level?
#
# Homogeneity analysis is the same map with each level at the centroid of its farms.
# Small stars mean that the picture separates that variable's levels well.

# %%
homogeneity = farms.homogeneity()
homogeneity.stars().plot()

# %% [markdown]
# ## Prediction regions: which level does a point read?
#
# Gower's regions divide the plane by the level whose category point is nearest in the
# *whole* space. They are not the cells of the plotted points, and a level that the plane
# shows badly may have none. Each farm has the colour of its true level, so a farm on
# another colour is read wrongly.

# %%
regions = homogeneity.category_regions()
regions.plot()

# %% [markdown]
# ### Gower's construction
#
# Three category points span a plane of their own. Moved at right angles to it into the
# picture, they are *back-projected*. The boundaries then run from their circumcentre
# through the mid-points of the sides (his Figure 1).

# %%
homogeneity.category_regions("Use", construction=True).plot()

# %% [markdown]
# The levels of an ordered variable lie on a line, so its regions are parallel strips
# (his Figure 2). Categorical PCA finds their places on that line: here for the murder
# rates of the American states, in four grades.

# %%
states = datasets.state_x77()
states["Murder"] = pd.qcut(states["Murder"], 4, ["low", "medium", "high", "very high"])
Biplot(states).catpca().category_regions(construction=True).axes(which="Murder").plot()

# %% [markdown]
# In one dimension the regions are intervals. A level may have none, and its projected
# point may fall in another's (his Figure 3). Such a point is hollow, and named.

# %%
farms.mca(dims=1).category_regions(["Use", "Manag"]).category_points().plot()

# %% [markdown]
# Four levels are the corners of a tetrahedron, of which each owns a wedge. Merely
# projected on a plane, the wedges overlap, so they predict nothing for sure (his Figures
# 4 and 5). `biplotpy.gower` has this geometry for any coordinates.

# %%
corners = np.array([[0, 0, 0], [4, 0, 0], [1.5, 3.4, 0], [2.6, 1.1, 3.2]])
left_out = [own for count in range(4) for own in combinations(range(4), count)]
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
# Prediction regions are the plane's *slice* through the wedges, and never overlap. Three
# meet at a triplet point, which is virtual (hollow) when a fourth level is nearer still.
# A slice of four levels has one, two or three real triplets (his Figure 6); five and six
# levels allow more patterns (his Figures 7 and 8).

# %%
slices = {"4 levels (a)": (4, 24), "4 levels (b)": (4, 55), "4 levels (c)": (4, 14)}
slices |= {"5 levels (a)": (5, 27), "5 levels (b)": (5, 8), "6 levels": (6, 57)}
areas, points = {}, {}
for name, (count, seed) in slices.items():
    simplex = np.random.default_rng(seed).normal(size=(count, count))
    areas[name] = gower.regions(simplex, xlim=(-5, 5))
    points[name] = gower.triplets(simplex).query("abs(x) < 5 and abs(y) < 5")
polygons, triplets = (pd.concat(own, names=["slice"]).reset_index(0) for own in (areas, points))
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
# `construction=True` draws the same for a variable of the data, with the lines on which
# the triplets of two levels lie.

# %%
homogeneity.category_regions("Manag", construction=True).plot()

# %% [markdown]
# ## Voronoi cells: move the farms until they read rightly
#
# De Leeuw's Voronoi analysis starts from the homogeneity solution, and moves farms and
# levels until each farm is nearest to its own level of every variable, as far as can be.

# %%
voronoi = farms.voronoi()
voronoi.plot()

# %% [markdown]
# The table counts the farms that each picture reads wrongly. Voronoi analysis pays for
# its accuracy: its distances no longer approximate chi-squared distances. The default
# keeps a margin between levels. De Leeuw's own constraint fixes the spread of a farm's
# target distances at a constant c, either 1 or the number of levels, and does worse:
# it can be met by merging levels.

# %%
with warnings.catch_warnings(record=True) as said:
    warnings.simplefilter("always")
    by_one = farms.voronoi("normalized")
    by_levels = farms.voronoi("normalized", constants="levels")
print(said[-1].message)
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
# ## Or give each level a value
#
# Categorical PCA finds the values that make the variables most nearly linear, so each
# gets an axis on which a level owns a stretch. Moisture and manure keep their order.

# %%
farms.catpca(ordinal=["Mois", "Manure"]).translate_axes().plot()
