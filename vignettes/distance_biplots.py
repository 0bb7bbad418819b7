# %% [markdown]
# # Distance biplots, and how far to trust a new point
#
# Principal coordinate analysis (PCO) maps the rows by any distance between them, so it
# can take numbers and categories together.

# %%
import warnings

import numpy as np
import pandas as pd

from biplotpy import Biplot, datasets

cars = datasets.mtcars().drop(columns="mpg")
cars["vs"] = cars["vs"].map({0: "V engine", 1: "straight engine"})
cars["am"] = cars["am"].map({0: "automatic", 1: "manual"})

# %% [markdown]
# Gower's distance gives every column the same weight. The numeric ones get axes, and
# the levels of the others get points.

# %%
Biplot(cars).pco("gower").plot()

# %% [markdown]
# ## A new point may need a new dimension
#
# Boj, Claramunt, Grané and Fortiana (2005) begin with three objects at distance 1 from
# each other, and a fourth at δ from them all (their Figures 1 to 3). With δ = 1/√3 it
# is the centre of their triangle. With more, it rises out of their plane.


# %%
def four_objects(delta: float) -> Biplot:
    distances = pd.DataFrame(1 - np.eye(4), index=list("ABCD"), columns=list("ABCD"))
    distances.iloc[3, :3] = distances.iloc[:3, 3] = delta
    return Biplot(distances, title=f"δ = {delta:.2f}").samples(label=True)


flat = four_objects(3**-0.5).pco("precomputed")
flat.plot() | four_objects(1.2).pco("precomputed", dims=3).plot()

# %% [markdown]
# With less, no point of any space has those distances. The map of δ = 0.5 is the same
# triangle, which cannot be right.

# %%
with warnings.catch_warnings(record=True) as said:
    warnings.simplefilter("always")
    four_objects(0.5).pco("precomputed")
print(said[0].message)

# %% [markdown]
# ## Does it belong to a known group?
#
# A map of two species of iris has three flowers of each added to it, and of the third
# species too (their Figures 4 and 5). Six can be assigned to a known group. The other
# three are far from both and close together, which suggests a new group.

# %%
iris = datasets.iris()
added = iris.iloc[[0, 4, 7, 55, 71, 99, 105, 118, 122]]
known = iris[:100].drop(added.index, errors="ignore")
two_species = Biplot(known, "Species").pco().ellipses()
two_species.interpolate(added).new_samples(label=False).plot()

# %% [markdown]
# ## A new point can hide
#
# A new row is placed by projecting it into the space of the fitted rows. What the
# projection loses is its *error term*, and no picture of that space can show it (their
# Figure 6).
#
# Here are two made-up irises. One is an ordinary versicolor. The other has the same
# petals, but sepals far longer than any in the data.

# %%
new = pd.DataFrame(
    [[5.8, 2.7, 4.2, 1.3], [9.9, 2.7, 4.2, 1.3]],
    index=["ordinary", "long sepals"],
    columns=iris.columns[:4],
)
flowers = Biplot(iris).aod("Species", distance="gower").alpha_bags().interpolate(new).typicality()
flowers.plot()

# %% [markdown]
# Both land inside the bag of versicolor, and both are nearest to its mean. Only the
# error term tells them apart: the second is further outside the fitted space than any
# of the 150 flowers is from the other 149.

# %%
flowers.typicality_

# %% [markdown]
# ## The null distribution
#
# The paper estimates it by splitting the data at random 2,500 times, and placing the
# held-out 30% by the rest. That needs no new sample. The cars are its second data set,
# so this is its Figure 8. Its Figure 7 is the same for data in two classes, within which
# the splits are made whenever the biplot has classes.

# %%
null = Biplot(cars).pco("gower").typicality("split")
null.summary().plot()

# %% [markdown]
# New rows are set against it: here a made-up limousine and an average saloon.

# %%
new_cars = cars.loc[["Merc 280", "Merc 280"]].set_axis(["saloon", "limousine"])
new_cars[["disp", "hp", "wt", "qsec"]] = [[180, 118, 3.3, 18.5], [700, 120, 7.5, 26.0]]
tested = null.interpolate(new_cars)
tested.summary().plot()

# %% [markdown]
# The default, `"loo"`, leaves out one row at a time and needs no resampling. Its p-values
# cannot go below 1 / (n + 1).

# %%
tested.typicality().typicality_
