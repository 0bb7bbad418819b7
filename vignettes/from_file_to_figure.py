# %% [markdown]
# # From a messy file to a finished figure
#
# The data are New York's air on 153 days of 1973, from the New York State Department of
# Conservation and the US National Weather Service (R's `airquality`). The first cell
# writes them as a spreadsheet might: with a title, semicolons, decimal commas, a record
# number, and a dash wherever an instrument failed.

# %%
import io
import warnings

import pandas as pd

from biplotpy import Biplot, BiplotError, datasets

sheet = datasets.airquality().rename(columns={"Solar.R": "Sunshine", "Temp": "Temperature"})
dates = pd.to_datetime(sheet[["Month", "Day"]].assign(Year=1973))
sheet = sheet.drop(columns="Day").assign(Month=dates.dt.month_name())
sheet.insert(0, "Record ID", range(1001, 1001 + len(sheet)))
sheet.insert(0, "Date", dates.dt.strftime("%d %b"))
text = "Air quality\n" + sheet.to_csv(sep=";", decimal=",", na_rep="-", index=False)
print(text[:330])

# %% [markdown]
# ## Reading it
#
# A file that was read wrongly is refused, with the remedy.

# %%
try:
    Biplot(pd.read_csv(io.StringIO(text), sep=";"))
except BiplotError as error:
    print(error)

# %%
air = pd.read_csv(
    io.StringIO(text), sep=";", decimal=",", skiprows=1, na_values="-", index_col="Date"
)
air["Month"] = pd.Categorical(air["Month"], air["Month"].unique())

with warnings.catch_warnings(record=True) as said:
    warnings.simplefilter("always")
    first_try = Biplot(air, groups="Month", scaled=True).pca()
for warning in said:
    print(warning.message)

# %% [markdown]
# ## Gaps and a skewed variable
#
# Only 7% of the numbers are missing, but they cost over a quarter of the days, and most
# of June. `missing="impute"` estimates them from the day's other measurements, and
# draws those days hollow.
#
# Ozone runs from 1 to 168 parts per billion, and is mostly low. On a log scale a few
# smoggy days no longer decide the picture, and its axis still reads parts per billion.

# %%
air = air.drop(columns="Record ID")
bp = Biplot(
    air, groups="Month", scaled=True, transformation={"Ozone": "log"}, missing="impute"
).pca()
bp.plot()

# %% [markdown]
# `imputed_` is the completed table, and `predict()` what the picture reads. Both are in
# the original units.

# %%
gappy = air.index[air.isna().any(axis=1)][:4]
pd.concat(
    {"imputed": bp.imputed_.loc[gappy], "read": bp.predict().loc[gappy]}, axis="columns"
).round(1)

# %% [markdown]
# ## Odd days
#
# A day can lie far out in the picture (T²), or far off it (Q). The second kind cannot
# be seen in the biplot itself. Imputed values follow the other variables, so a day with
# gaps looks more ordinary than it may have been.

# %%
checked = bp.outliers(0.01)
checked.summary().plot("outliers")

# %%
checked.outliers_.query("t2_p <= 0.01 or q_p <= 0.01").round(3)

# %% [markdown]
# ## The figure
#
# Arrows show the directions at a glance, and a colour bar shows one variable exactly:
# ozone is high on hot, still days. The days without a reading are grey.

# %%
figure = (
    Biplot(air, scaled=True, transformation={"Ozone": "log"}, missing="impute")
    .pca()
    .arrows()
    .samples(color_by="Ozone")
)
figure.plot()

# %% [markdown]
# `figure.plot().save("air.pdf")` writes it for a paper.
#
# ## Its tables
#
# The share of the variance in each dimension, and the variables' correlations with the
# two that are drawn. For Ozone they are those of its logarithm.

# %%
figure.explained_.round(3)

# %%
figure.fit_measures().measures_.correlations.round(2)

# %% [markdown]
# The summary records what was done to the data, for the paper's methods.

# %%
print(figure.summary())
