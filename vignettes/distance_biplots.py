# %% [markdown]
# # Distance biplots (PCoA) and new samples
#
# Principal coordinate analysis (PCoA, also called classical MDS) plots the samples from the
# distances between them. With a suitable distance, it can combine numeric and categorical
# variables. This tutorial also shows how to test whether a new sample is typical of the data.

# %%
import warnings

import numpy as np
import pandas as pd

from biplotpy import Biplot, datasets

cars = datasets.mtcars().drop(columns="mpg")
cars["vs"] = cars["vs"].map({0: "V engine", 1: "straight engine"})
cars["am"] = cars["am"].map({0: "automatic", 1: "manual"})

# %% [markdown]
# Gower's distance gives every variable the same weight. Each numeric variable gets an axis, and
# each level of a categorical variable gets a point.

# %%
Biplot(cars).pco("gower").plot()

# %% [markdown]
# ## A new sample may need a new dimension
#
# The next examples follow Boj, Claramunt, Grané and Fortiana (2005). Take three objects at
# distance 1 from each other, and a fourth object at distance δ from all three (their Figures 1
# to 3). If δ = 1/√3, the fourth object is at the centre of the triangle. If δ is larger, it
# lies outside the plane of the triangle.


# %%
def four_objects(delta: float) -> Biplot:
    distances = pd.DataFrame(1 - np.eye(4), index=list("ABCD"), columns=list("ABCD"))
    distances.iloc[3, :3] = distances.iloc[:3, 3] = delta
    return Biplot(distances, title=f"δ = {delta:.2f}").samples(label=True)


flat = four_objects(3**-0.5).pco("precomputed")
flat.plot() | four_objects(1.2).pco("precomputed", dims=3).plot()

# %% [markdown]
# If δ is smaller, no Euclidean space contains points with these distances. The plot for δ = 0.5
# shows the same triangle, which cannot be correct, so biplotpy gives a warning.

# %%
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    four_objects(0.5).pco("precomputed")
print(caught[0].message)

# %% [markdown]
# ## Does a new sample belong to a known class?
#
# This PCoA is fitted to two species of iris. Nine new flowers are then added: three of each of
# these species, and three of a third species (their Figures 4 and 5). Six of them can be
# assigned to a known class. The other three are close together and far from both classes, which
# suggests a new class.

# %%
iris = datasets.iris()
added = iris.iloc[[0, 4, 7, 55, 71, 99, 105, 118, 122]]
known = iris[:100].drop(added.index, errors="ignore")
two_species = Biplot(known, "Species").pco().ellipses()
two_species.interpolate(added).new_samples(label=False).plot()

# %% [markdown]
# ## An unusual sample can look ordinary
#
# A new sample is projected into the space of the fitted samples. Its squared distance from that
# space is called the *error term*. No plot of that space can show it (their Figure 6).
#
# Here are two invented irises. The first is an ordinary versicolor. The second has the same
# petals, but its sepals are far longer than any in the data.

# %%
new = pd.DataFrame(
    [[5.8, 2.7, 4.2, 1.3], [9.9, 2.7, 4.2, 1.3]],
    index=["ordinary", "long sepals"],
    columns=iris.columns[:4],
)
flowers = Biplot(iris).aod("Species", distance="gower").alpha_bags().interpolate(new).typicality()
flowers.plot()

# %% [markdown]
# Both flowers lie inside the bag of versicolor, and both are nearest to its mean. Only the
# error term shows the difference. The second flower is farther from the fitted space than any
# of the 150 flowers is from the space of the other 149.

# %%
flowers.typicality_

# %% [markdown]
# ## The null distribution of the error term
#
# Boj and colleagues estimate the null distribution from 2,500 random splits of the data. In
# each split, 30% of the samples are held out, and are added to a fit to the others. No new
# samples are needed for this. The chart for the cars corresponds to their Figure 8. If the
# biplot has classes, the splits are made within each class, as in their Figure 7.

# %%
null = Biplot(cars).pco("gower").typicality("split")
null.summary().plot()

# %% [markdown]
# New samples are compared with this distribution. Here are two invented cars: an average saloon
# and a very large limousine.

# %%
new_cars = cars.loc[["Merc 280", "Merc 280"]].set_axis(["saloon", "limousine"])
new_cars[["disp", "hp", "wt", "qsec"]] = [[180, 118, 3.3, 18.5], [700, 120, 7.5, 26.0]]
tested = null.interpolate(new_cars)
tested.summary().plot()

# %% [markdown]
# The default method, `"loo"`, uses leave-one-out instead of random splits. With n fitted
# samples, its smallest possible p-value is 1 / (n + 1).

# %%
tested.typicality().typicality_
