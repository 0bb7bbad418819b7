# %% [markdown]
# # Is a PCA stable? The bootstrap and parallel analysis
#
# A biplot of few rows looks just as certain as a biplot of many. This tutorial shows how to tell
# the two apart.

# %%
import warnings

from plotnine import theme

from biplotpy import Biplot, datasets

cars = datasets.mtcars()
states, region = datasets.state_x77(), datasets.state_region()

stable = Biplot(cars, scaled=True, title="32 cars").pca().samples(label=False)
unstable = Biplot(states[:20], scaled=True, title="20 states").pca().samples(label=False)

# %% [markdown]
# ## The bootstrap
#
# `bootstrap` repeats the analysis on 200 tables that are drawn at random from the rows. Each arc
# spans the direction of its variable in 95% of them.

# %%
stable, unstable = stable.bootstrap(), unstable.bootstrap()
(stable.plot() | unstable.plot()) & theme(figure_size=(11, 5.5))

# %% [markdown]
# The arcs of the cars are short, so another 32 cars would show much the same pattern. Several
# variables of the 20 states could point along either dimension. They get no arc, and the caption
# names them. The margins are in degrees, to each side.

# %%
unstable.bootstrap_.round()

# %% [markdown]
# ## Is the second dimension more than noise?
#
# `dimension_test` compares each dimension with what shuffled variables give. Both plotted
# dimensions of the cars are above the limit of noise.

# %%
stable.dimension_test().summary().plot("scree")

# %% [markdown]
# For the 20 states, only the first dimension is.

# %%
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    unstable = unstable.dimension_test()
print(caught[0].message)
unstable.summary().plot("scree")

# %% [markdown]
# ## Class means
#
# After a CVA, each class mean gets a confidence region. The region includes the uncertainty of the
# map itself, so it is wider than that of `ellipses(of="mean")`.

# %%
Biplot(states, scaled=True).cva(region).bootstrap().samples(label=False).plot()

# %% [markdown]
# ## Beyond the plotted dimensions
#
# The measures of fit and the outlier tests can use more dimensions than a figure has. The report
# says which variables make each sample an outlier.

# %%
report = Biplot(states, scaled=True).pca().fit_measures(dims=4).outliers(dims=4).summary()
report.plot("contributions")

# %%
report.tables["outlier_contributions"].round(1)
