# %% [markdown]
# # Quick start
#
# In about ten minutes, this tutorial takes you from a table to a figure and a report for a
# paper. You need only the [basic installation](../docs/install.md).
#
# This page shows the result under each block of code, as a notebook does. In a script, use
# `print(...)` to see a table, and `.plot().show()` to see a figure.
#
# ## 1. Load the data
#
# biplotpy needs a table with one row for each sample and one column for each variable. Our
# example has eight variables on the 50 US states in the 1970s. Each state also belongs to one
# of four regions.

# %%
from biplotpy import Biplot, datasets

states = datasets.state_x77()
region = datasets.state_region()
states.head()

# %% [markdown]
# ## 2. Draw a PCA biplot
#
# Principal component analysis (PCA) finds the two dimensions that show as much of the variation
# as possible. You build the biplot with a chain of calls:
#
# - `Biplot(...)` takes the data. `scaled=True` standardises the variables, which is needed
#   because their units differ. `groups` colours the points.
# - `.pca()` fits the method.
# - `.plot()` draws the figure.

# %%
pca = Biplot(states, groups=region, scaled=True).pca()
pca.plot()

# %% [markdown]
# Each point is a state, and states that are close together have similar values. Each arrow
# points towards the high values of a variable. Most southern states lie in the direction of
# Illiteracy, so their illiteracy is high. Life expectancy (Life Exp) points the opposite way,
# so it is negatively correlated with Illiteracy.
#
# ## 3. Read a value
#
# The variables with bold names also have a scale in their own units. The line along an arrow is
# the *axis* of that variable. To read a value, go from a point to this line at a right angle.
# `prediction` draws these paths for you. Each call returns a new biplot, so
# `pca` itself does not change.

# %%
pca.prediction(["Alabama", "Utah"], which=["Murder", "Income"]).plot()

# %% [markdown]
# The biplot predicts 13.3 murders per 100,000 people for Alabama. The observed rate was 15.1.
# The two differ because two dimensions cannot show everything about eight variables.
#
# ## 4. Check the fit
#
# Results are pandas objects, and their names end in an underscore. `explained_` gives the
# explained variance. The first two components together explain 65% of the total.

# %%
pca.explained_.head(4).round(2)

# %% [markdown]
# The *predictivity* of a variable is the share of its own variance that the biplot shows.
# Murder is predicted well. Population is poorly predicted, so do not draw conclusions about it
# from this plot.

# %%
predictivity = pca.fit_measures().measures_.axis_predictivity.sort_values(ascending=False)
predictivity.round(2)

# %% [markdown]
# ## 5. Separate known classes
#
# The PCA used the regions only as colours. To see how the regions differ, use them as *classes*
# in a canonical variate analysis (CVA), which is also known as linear discriminant analysis
# (LDA). It finds the dimensions that separate the classes best. `classify` shades the part of
# the plot that is nearest to each class mean.

# %%
cva = Biplot(states, scaled=True).cva(region).classify()
cva.plot()

# %% [markdown]
# The large symbols are the class means. The means of the South and the West lie far from the
# others, and the Northeast and North Central overlap.
#
# A CVA can make classes look more separate than they are, so check the error rates. The
# *apparent* error is 8%, but it is measured on the same states that were used for the fit. The
# *leave-one-out* error of 24% is a fair estimate for a new sample. The row `display` gives the
# apparent error when only the two plotted dimensions are used.

# %%
cva.error_rates_

# %% [markdown]
# ## 6. Classify a new sample
#
# A new sample must have the same variables as the table that you analysed. `predict_proba` gives
# the probability of each class, and `interpolate` adds the sample to the plot. This invented
# state is most similar to the South.

# %%
import pandas as pd

new_state = pd.DataFrame(
    [[3000, 3900, 1.8, 69.5, 11.0, 44.0, 60, 50000]], columns=states.columns, index=["New state"]
)
cva.predict_proba(new_state).round(2)

# %%
cva.interpolate(new_state).plot()

# %% [markdown]
# ## 7. Save the figure and read the report
#
# `save` writes PNG, PDF or SVG files. `summary` reports what was analysed, how well it fits,
# and what you should not trust.

# %%
cva.plot().save("biplot.png", dpi=200)

report = cva.fit_measures().summary(within_class_sample_predictivity=False)
print(report)
print("\nThe figure is in biplot.png.")

# %% [markdown]
# To keep the report with its figures, call `report.save("report.html")`.
#
# ## Next steps
#
# To use your own data, read them with pandas, as in `df = pd.read_csv("data.csv",
# index_col=0)`. You can then give the groups or classes by the name of their column, as in
# `Biplot(df).cva("species")`.
#
# - [Which biplot?](../docs/which-biplot.md) helps you choose a method for your data.
# - [How to read a biplot](../docs/reading.md) explains the figures in more detail.
# - The [gallery](../docs/gallery.md) has code to copy for each kind of figure.
