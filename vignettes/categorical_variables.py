# %% [markdown]
# # Stars, prediction regions and Voronoi cells
#
# A categorical variable has no axis. There are three ways to show it instead, compared
# here on 20 farms with four variables: soil moisture, management, land use and manure.

# %%
import pandas as pd

from biplotpy import Biplot, datasets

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
# Three regions meet at a triplet point. A triplet is virtual when a fourth level is
# nearer still.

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
# its accuracy: its distances no longer approximate chi-squared distances.

# %%
pd.DataFrame(
    {
        "prediction regions": regions.misplaced_["after"],
        "nearest centroid": voronoi.misplaced_["before"],
        "Voronoi analysis": voronoi.misplaced_["after"],
    }
)

# %% [markdown]
# ## Or give each level a value
#
# Categorical PCA finds the values that make the variables most nearly linear, so each
# gets an axis on which a level owns a stretch. Moisture and manure keep their order.

# %%
farms.catpca(ordinal=["Mois", "Manure"]).translate_axes().plot()
