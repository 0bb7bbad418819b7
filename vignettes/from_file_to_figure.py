# %% [markdown]
# # From a messy file to a finished PCA
#
# This tutorial handles a badly formatted file, missing values, a skewed variable and outliers.
# The data describe the air quality in New York on 153 days of 1973. They come from the New York
# State Department of Conservation and the US National Weather Service (R's `airquality`).
#
# The first cell only creates the messy file. It has a title line, semicolons, decimal commas, a
# record number, and a dash for each missing value.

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
# ## Read the file
#
# If the file was read wrongly, `Biplot` refuses it and gives the remedy. With the right options
# it is accepted, and warnings say what was left out.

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

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    first_try = Biplot(air, groups="Month", scaled=True).pca()
for warning in caught:
    print(warning.message)

# %% [markdown]
# ## Missing values and a skewed variable
#
# Only 7% of the values are missing, but dropping the incomplete rows loses more than a quarter
# of the days, including most of June. `missing="impute"` estimates the missing values from the
# other measurements of the same day. Those days are drawn hollow.
#
# Ozone ranges from 1 to 168 parts per billion, and most values are low. After a log
# transformation, a few days with high ozone no longer dominate the plot. The axis still shows
# parts per billion.

# %%
air = air.drop(columns="Record ID")
bp = Biplot(
    air, groups="Month", scaled=True, transformation={"Ozone": "log"}, missing="impute"
).pca()
bp.plot()

# %% [markdown]
# `imputed_` is the completed table, and `predict()` gives the values that the biplot predicts.
# Both are in the original units.

# %%
incomplete = air.index[air.isna().any(axis=1)][:4]
pd.concat(
    {"imputed": bp.imputed_.loc[incomplete], "predicted": bp.predict().loc[incomplete]},
    axis="columns",
).round(1)

# %% [markdown]
# ## Outliers
#
# A sample can be far from the centre within the plotted plane (Hotelling's T²), or far from
# that plane (Q). The second kind of outlier cannot be seen in the biplot itself. Imputed values
# agree with the other variables, so a day with missing values can look more ordinary than it
# was.

# %%
checked = bp.outliers(0.01)
checked.summary().plot("outliers")

# %%
checked.outliers_.query("t2_p <= 0.01 or q_p <= 0.01").round(3)

# %% [markdown]
# ## The final figure
#
# The arrows show the direction of each variable, and the colours show the observed ozone
# values. Ozone is high on hot days with little wind. Days without an ozone measurement are
# grey.

# %%
figure = (
    Biplot(air, scaled=True, transformation={"Ozone": "log"}, missing="impute")
    .pca()
    .arrows()
    .samples(color_by="Ozone")
)
figure.plot()

# %% [markdown]
# To save the figure for a paper, call `figure.plot().save("air.pdf")`.
#
# ## Tables for the paper
#
# The first table gives the explained variance of each component. The second gives the
# correlations of the variables with the two plotted components. For Ozone, these are the
# correlations of its logarithm.

# %%
figure.explained_.round(3)

# %%
figure.fit_measures().measures_.correlations.round(2)

# %% [markdown]
# The report records what was done to the data, which you need for the methods section.

# %%
print(figure.summary())
