# %% [markdown]
# # One and three dimensions

# %%
from biplotpy import Biplot, datasets

iris = Biplot(datasets.iris(), "Species", scaled=True)

# %% [markdown]
# ## One
#
# The first canonical variate holds 99% of the variation between the iris species, so
# one dimension is enough. Each class gets a lane, and the axes are stacked below: read a
# sample by going straight down. Only the horizontal position has a meaning.

# %%
line = iris.cva(dims=1)
line.alpha_bags(0.9).classify().plot()

# %%
line.density().prediction(means="versicolor").plot()

# %% [markdown]
# ## Three
#
# `plot` draws the box as it looks from one direction. The ticks show where values lie,
# but a right angle in space is not one on the page, so take numbers from `predict`.

# %%
space = Biplot(datasets.state_x77(), groups=datasets.state_region(), scaled=True).pca(dims=3)
space.plot()

# %%
iris.pca(dims=3).ellipses(0.9).plot(view=(60, 25))

# %% [markdown]
# `interactive` (which needs plotly) gives a figure to turn by hand. Hovering over a
# sample shows what it reads, and the saved file works offline.

# %%
space.interactive().write_html("states.html")
