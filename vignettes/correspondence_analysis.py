# %% [markdown]
# # Correspondence analysis
#
# CA maps the rows and the columns of a table of counts, to show how they depart from
# independence. The table here is the hair and eye colour of 313 women.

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
# A row and a column that lie in the same direction from the origin occur together more
# often than chance would have it: blond hair with blue eyes, black hair with brown.

# %%
bp = Biplot(women).ca()
bp.plot()

# %% [markdown]
# ## Variants
#
# In the first three variants a row times a column approximates that cell's Pearson
# residual; they differ in which side carries the scale. Lambda scaling evens out the
# two sides without changing the products.

# %%
bp.ca("standard").plot() | bp.ca("standard", lambda_scaling=True).plot()

# %% [markdown]
# `"classical"` is the map that most textbooks draw. Distances among rows, and among
# columns, approximate chi-squared distances between their profiles.

# %%
classical = bp.ca("classical")
classical.plot()

# %% [markdown]
# ## Calibrated axes
#
# `axes()` gives each column a scale. A row reads its Pearson residual,
# (count - expected) / √expected, at the foot of its perpendicular: far more blond women
# have blue eyes than independence would give. In the classical map, a row reads its
# share in each column instead.

# %%
bp.ca(lambda_scaling=True).axes().samples(label=True).prediction("Blond", which="Blue").plot()

# %% [markdown]
# ## Supplementary rows
#
# The men are projected into the women's solution, which they do not change.

# %%
classical.interpolate(men.rename(index=lambda hair: f"{hair} (men)")).plot()

# %% [markdown]
# ## Fit

# %%
print(classical.fit_measures().summary())

# %% [markdown]
# `predict` gives the counts that two dimensions reproduce.

# %%
pd.concat({"fitted": classical.predict().round(1), "observed": women}, axis=1)
