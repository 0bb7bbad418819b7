# %% [markdown]
# # Prediction with PLS and PLS-DA
#
# Partial least squares (PLS) finds the dimensions of a table that best predict something else. This
# tutorial has a regression, a classification, and a classification of pure noise.

# %%
import warnings

import numpy as np

from biplotpy import Biplot, datasets

# %% [markdown]
# ## A regression
#
# Five chemical measures and six sensory scores are known for 16 olive oils. Can chemistry predict
# what the tasters say? The first letter of an oil's name is its country.

# %%
oils = datasets.olive_oil()
country = oils.index.str[0].map({"G": "Greece", "I": "Italy", "S": "Spain"}).rename("Country")
sensory = ["yellow", "green", "brown", "glossy", "transp", "syrup"]
bp = Biplot(oils, groups=country, scaled=True).pls(sensory)
bp.plot()

# %% [markdown]
# The responses are red, and the two that the plot predicts best have scales. Oils with high values
# of Peroxide and K232 are predicted to be syrupy and brown, and less glossy. But the caption gives
# a low Q², so the predictions for a new oil are rough. More components would only fit these 16 oils
# better.

# %%
bp.summary().plot("validation")

# %% [markdown]
# Each oil can be compared with its prediction from a model that did not see it.

# %%
bp.summary().plot("predictions")

# %% [markdown]
# The relation is weak, but it is more than chance.

# %%
tested = bp.permutation_test()
tested.summary().plot("permutations")

# %% [markdown]
# The coefficients say which measures raise or lower each score. The chart shows them for the scaled
# variables, and `coefficients_` has them in the original units.

# %%
bp.summary().plot("coefficients")

# %% [markdown]
# ## Test samples and outliers
#
# Here a model of fuel use is fitted to 24 cars, and tested on eight others.

# %%
cars = datasets.mtcars()
test = cars[::4]
model = Biplot(cars.drop(test.index), scaled=True).pls("mpg").interpolate(test)
model.summary().plot("predictions")

# %% [markdown]
# A car with a large T² is extreme, and one with a large Q is unlike the cars of the model. Their
# predictions deserve less trust.

# %%
model.outliers().summary().plot("outliers")

# %% [markdown]
# ## A classification
#
# PLS-DA predicts classes. Here it predicts the country from all eleven measures.

# %%
bp = Biplot(oils, scaled=True).plsda(country).classify()
bp.plot()

# %%
bp.summary().plot("vip")

# %% [markdown]
# The VIP can also choose and colour the arrows.

# %%
bp.arrows(top=6, top_by="vip", color_by="vip").plot()

# %% [markdown]
# ## A classification of noise
#
# These 40 samples have 500 random variables, and their classes are arbitrary. PLS-DA still
# separates them perfectly. The cross-validated error shows that the model has learnt nothing.

# %%
noise = np.random.default_rng(4).normal(size=(40, 500))
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    bp = Biplot(noise, scaled=True).plsda(np.repeat(["Control", "Treated"], 20))
print(caught[0].message)
bp.axes(False).ellipses().plot()
