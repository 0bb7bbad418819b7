# %% [markdown]
# # Distance biplots, and how far to trust a new point
#
# Principal coordinate analysis (PCO) maps the rows by any distance between them, so it
# can take numbers and categories together.

# %%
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
# ## A new point can hide
#
# A new row is placed by projecting it into the space of the fitted rows. What the
# projection loses is its *error term* (Boj, Claramunt, Grané and Fortiana, 2005), and no
# picture of that space can show it.
#
# Here are two made-up irises. One is an ordinary versicolor. The other has the same
# petals, but sepals far longer than any in the data.

# %%
iris = datasets.iris()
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
# held-out 30% by the rest. These are its second data set, the cars, with a made-up
# limousine and an average saloon as the new rows.

# %%
new_cars = cars.loc[["Merc 280", "Merc 280"]].set_axis(["saloon", "limousine"])
new_cars[["disp", "hp", "wt", "qsec"]] = [[180, 118, 3.3, 18.5], [700, 120, 7.5, 26.0]]
tested = Biplot(cars).pco("gower").interpolate(new_cars).typicality("split")
tested.summary().plot()

# %% [markdown]
# The default, `"loo"`, leaves out one row at a time and needs no resampling. Its p-values
# cannot go below 1 / (n + 1).

# %%
tested.typicality().typicality_
