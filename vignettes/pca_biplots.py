# %% [markdown]
# # PCA biplots
#
# A PCA biplot is a scatter plot with more than two axes. The samples lie in the plane
# that fits them best, and every variable is an axis in its own units.

# %%
from biplotpy import Biplot, datasets

states, region = datasets.state_x77(), datasets.state_region()

# %% [markdown]
# The states' variables are in people, dollars and square miles, so they must be scaled
# or Area alone would decide the picture. `groups` colour the points and take no part in
# the fit.

# %%
bp = Biplot(states, groups=region, scaled=True).pca()
bp.plot()

# %% [markdown]
# ## Reading values
#
# `prediction` draws the perpendiculars. Alabama's true Murder rate is 15.1, and its
# Income 3,624.

# %%
read = bp.prediction(["Alabama", "Colorado"], which=["Murder", "Income"])
read.plot()

# %%
read.predictions_

# %% [markdown]
# ## What can be trusted?
#
# Two dimensions hold 65% of the variance, but not of each variable alike. Population is
# read poorly.

# %%
bp.fit_measures().summary().plot()

# %% [markdown]
# The plot can fade the weak axes and shrink the samples that lie far from the plane.

# %%
bp.plot(axis_predictivity=True, sample_predictivity=True)

# %% [markdown]
# Or drop the weak axes, and look at other dimensions.

# %%
bp.pca(dims=(1, 3)).axes(min_predictivity=0.6).plot()

# %% [markdown]
# ## The correlation biplot
#
# With the samples' coordinates scaled to unit variance, the angles between the axes
# show the correlations between the variables. The readings are the same as before.

# %%
bp.pca(correlation=True).axes(vectors=True, unit_circle=True).plot()

# %% [markdown]
# ## New samples and new variables
#
# Neither changes the fit. Here the picture is made without the cars' fuel use and
# without three of the cars; then they are added.

# %%
cars = datasets.mtcars()
fitted, new = cars.iloc[:-3], cars.iloc[-3:]
(
    Biplot(fitted[["disp", "hp", "drat", "wt", "qsec"]], groups=fitted["cyl"], scaled=True)
    .pca()
    .interpolate(new_data=new, new_variables=fitted["mpg"])
    .plot()
)
