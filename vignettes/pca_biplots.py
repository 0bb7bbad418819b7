# %% [markdown]
# # PCA biplots
#
# Principal component analysis (PCA) finds the plane that fits the samples best. A PCA biplot
# shows the samples in that plane, with an axis for each variable. This tutorial continues from
# the [quick start](../docs/quickstart.md), with the same data on the 50 US states.

# %%
from biplotpy import Biplot, datasets

states, region = datasets.state_x77(), datasets.state_region()

# %% [markdown]
# The variables have different units, such as dollars and square miles. Without scaling, Area
# would dominate the plot, because its numbers are the largest. `groups` only colours the
# points, and does not affect the fit.

# %%
bp = Biplot(states, groups=region, scaled=True).pca()
bp.plot()

# %% [markdown]
# ## Read values from the axes
#
# `prediction` draws perpendiculars from the samples to the axes, and `predictions_` gives the
# values where they meet. For comparison, Alabama's observed murder rate is 15.1, and its
# observed income is 3,624.

# %%
read = bp.prediction(["Alabama", "Colorado"], which=["Murder", "Income"])
read.plot()

# %%
read.predictions_

# %% [markdown]
# ## Check the fit
#
# The first two components explain 65% of the variance, but they do not explain every variable
# equally well. The charts show the explained variance (the scree plot) and the predictivity of
# each variable. Population is poorly predicted.

# %%
bp.fit_measures().summary().plot()

# %% [markdown]
# The biplot can show the fit too. Here, poorly predicted variables are faded, and poorly
# represented samples are smaller.

# %%
bp.plot(axis_predictivity=True, sample_predictivity=True)

# %% [markdown]
# You can also hide the poorly predicted variables, and plot other components, such as the first
# and the third.

# %%
bp.pca(dims=(1, 3)).axes(min_predictivity=0.6).plot()

# %% [markdown]
# ## The correlation biplot
#
# `correlation=True` scales the scores to unit variance. The angles between the axes then
# approximate the correlations between the variables. The predicted values do not change.

# %%
bp.pca(correlation=True).axes(vectors=True, unit_circle=True).plot()

# %% [markdown]
# ## Add new samples and new variables
#
# `interpolate` adds supplementary samples or variables without changing the fit. Here, the PCA
# is fitted without the fuel economy (`mpg`) and without three of the cars. Both are then added
# to the plot.

# %%
cars = datasets.mtcars()
fitted, new = cars.iloc[:-3], cars.iloc[-3:]
(
    Biplot(fitted[["disp", "hp", "drat", "wt", "qsec"]], groups=fitted["cyl"], scaled=True)
    .pca()
    .interpolate(new_data=new, new_variables=fitted["mpg"])
    .plot()
)
