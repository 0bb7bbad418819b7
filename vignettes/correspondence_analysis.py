# %% [markdown]
# # Correspondence analysis
#
# Correspondence analysis (CA) plots the rows and the columns of a contingency table, to show
# how the counts differ from those expected under independence. The table here counts 313 women
# by hair colour and eye colour.

# %%
import pandas as pd

from biplotpy import Biplot, datasets

cells = datasets.hair_eye_color()
women, men = (
    cells[cells["Sex"] == sex].pivot(index="Hair", columns="Eye", values="Freq")
    for sex in ("Female", "Male")
)
women

# %% [markdown]
# If a row and a column lie in the same direction from the origin, they occur together more
# often than expected. Blond hair is associated with blue eyes, and black hair with brown eyes.

# %%
bp = Biplot(women).ca()
bp.plot()

# %% [markdown]
# ## Variants
#
# The variants `"principal"` (the default), `"standard"` and `"symmetric"` are biplots of the
# Pearson residuals, (count - expected) / √expected. The inner product of a row and a column
# approximates their residual, apart from a constant factor. The variants differ in whether the
# rows, the columns or both are scaled by the singular values.
#
# One set of points can then be much more spread out than the other, as on the left.
# `lambda_scaling=True` gives both sets the same spread, and does not change the inner products.

# %%
bp.ca("standard").plot() | bp.ca("standard", lambda_scaling=True).plot()

# %% [markdown]
# `"classical"` is the plot that most textbooks show. The distances between rows approximate the
# chi-squared distances between their profiles, and so do the distances between columns.

# %%
classical = bp.ca("classical")
classical.plot()

# %% [markdown]
# ## Calibrated axes
#
# `axes()` gives each column a scale, on which you read the Pearson residual of a row. Here, far
# more blond women have blue eyes than expected under independence. In the classical variant,
# the scale instead shows the share of the row's total that is in the column.

# %%
bp.ca(lambda_scaling=True).axes().samples(label=True).prediction("Blond", which="Blue").plot()

# %% [markdown]
# ## Supplementary rows
#
# `interpolate` adds the counts of the men to the plot of the women. The new rows do not change
# the fit.

# %%
classical.interpolate(men.rename(index=lambda hair: f"{hair} (men)")).plot()

# %% [markdown]
# ## Measures of fit

# %%
print(classical.fit_measures().summary())

# %% [markdown]
# `predict` gives the counts that the two plotted dimensions reproduce.

# %%
pd.concat({"fitted": classical.predict().round(1), "observed": women}, axis=1)
