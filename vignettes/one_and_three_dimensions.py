# %% [markdown]
# # PCA and CVA in one and three dimensions
#
# A biplot usually has two dimensions. The argument `dims` gives one or three instead.

# %%
from biplotpy import Biplot, datasets

iris = Biplot(datasets.iris(), "Species", scaled=True)

# %% [markdown]
# ## One dimension
#
# The first canonical variate explains 99% of the variation between the iris species, so one
# dimension is enough. Each class has its own horizontal band, and the axes are stacked below.
# To read the values of a sample, go straight down from it. Only the horizontal position has a
# meaning.

# %%
line = iris.cva(dims=1)
line.alpha_bags(0.9).classify().plot()

# %%
line.density().prediction(means="versicolor").plot()

# %% [markdown]
# ## Three dimensions
#
# `plot` draws the biplot as it looks from one direction. A right angle in space does not look
# like a right angle on the page, so you cannot read exact values from the axes. Use `predict`
# for those.

# %%
space = Biplot(datasets.state_x77(), groups=datasets.state_region(), scaled=True).pca(dims=3)
space.plot()

# %%
iris.pca(dims=3).ellipses(0.9).plot(view=(60, 25))

# %% [markdown]
# `interactive` gives a figure that you can rotate with the mouse. It needs plotly. Click a
# sample to see its predicted values. The saved file works offline.

# %%
space.interactive().write_html("states.html")
