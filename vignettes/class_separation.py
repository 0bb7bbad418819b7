# %% [markdown]
# # Separating classes
#
# When the rows fall into known classes, the useful picture is the one in which the
# classes differ most. Canonical variate analysis (CVA) and analysis of distance (AoD)
# each find one. The examples are those of biplotEZ's vignette "Class separation", on
# eight figures for the 50 US states.

# %%
from biplotpy import Biplot, datasets

states = datasets.state_x77()
region, division = datasets.state_region(), datasets.state_division()

# %% [markdown]
# ## A first CVA biplot
#
# CVA looks for directions in which the class means are far apart compared with the
# spread inside the classes. Small symbols are states and large ones are class means.
# To read a value, go from a point to an axis at right angles. Each axis is named at its
# high end, so the South is high in Murder and Illiteracy and low in Life Exp.

# %%
by_region = Biplot(states).cva(region)
by_region.plot()

# %% [markdown]
# A bag outlines the innermost part of a class, without assuming any shape for it. Here
# the South and the West stand apart, while the other two regions overlap.

# %%
by_region.alpha_bags(0.95).legend(bags=True).plot()

# %% [markdown]
# In a small class the outermost layer is a large share of the samples, and a bag
# reaches only part of the way to it. The table says how many each one holds.

# %%
by_region.alpha_bags(0.95).bag_table_

# %% [markdown]
# ## Class means
#
# With nine divisions, shapes join the colours. The legend can show the means' symbols.

# %%
by_division = Biplot(states, scaled=True).cva(division)
by_division.legend(means=True).plot()

# %% [markdown]
# Or the means can carry their own names, in a style of their own. `by_division` does
# not change: each call returns a new biplot.

# %%
by_division.means(label=True, color="olivedrab", shape="square").plot()

# %% [markdown]
# `which` picks some of them, by name or by position from 0.

# %%
central = [name for name in division.cat.categories if name.endswith("Central")]
by_division.means(which=central, label=True).plot()

# %% [markdown]
# Any style takes one value, a list in the order of the classes, or a dict by name.
# Labels that you colour yourself are drawn exactly so; the default ones are darkened
# until they are legible.

# %%
inks = "blue green darkgoldenrod teal magenta black red dimgrey purple".split()
by_division.means(color="olivedrab", shape="square", size=7, label=True, label_color=inks).plot()

# %% [markdown]
# `label="repel"` spreads many labels apart, with a line back to the point if need be.

# %%
from plotnine import theme

named = by_division.samples(label="repel", label_size=6.5).means(label="repel", label_size=8)
named.plot() + theme(figure_size=(9, 8))

# %% [markdown]
# ## Classification
#
# Each shaded region holds the points that are nearest to one plotted mean.

# %%
classified = by_division.classify(opacity=0.2)
classified.plot()

# %% [markdown]
# The picture has two of the eight canonical dimensions, so it errs (`display`) more
# than the full rule does (`apparent`). The honest estimate for a new state is
# `leave_one_out`.

# %%
classified.error_rates_

# %% [markdown]
# ## How good is the picture?
#
# - *Quality* is the share of the variation between class means that is drawn: in the
#   canonical variables, and in the original ones.
# - *Adequacy* is how much of each variable's canonical weights lie in the plane.
# - *Axis* and *class predictivity* say how well the means can be read, variable by
#   variable and class by class.
# - The *within-class* predictivities say the same of each state's deviation from its
#   class mean. CVA does not try to show those, and they are low.

# %%
by_division.fit_measures().summary()

# %% [markdown]
# Each measure has a switch.

# %%
report = (
    Biplot(states, scaled=True)
    .cva(region)
    .fit_measures()
    .summary(
        adequacy=False, within_class_axis_predictivity=False, within_class_sample_predictivity=False
    )
)
print(report)

# %% [markdown]
# ## Two classes
#
# Two means lie on a line, so there is one canonical dimension. The second dimension of
# the plot is then free. By default it is the one that reconstructs the samples best.

# %%
coastal = ["New England", "Middle Atlantic", "South Atlantic", "Pacific"]
coast = division.isin(coastal).map({True: "Coastal", False: "Central"}).rename("coast")
Biplot(states).cva(coast).legend(means=True).plot()

# %% [markdown]
# The other choice maximises the Bhattacharyya distance: it shows the direction in which
# the two classes differ most in spread.

# %%
Biplot(states).cva(coast, low_dim="bhattacharyya").legend(means=True).plot()

# %% [markdown]
# ## Analysis of distance
#
# CVA assumes that the classes share one covariance matrix. AoD assumes nothing of the
# kind: it maps the class means by a distance of your choice, then adds the samples.

# %%
scaled = Biplot(states, scaled=True)
scaled.aod(region).plot()

# %% [markdown]
# A spline axis bends to follow its variable. Read it at the point of the curve that is
# nearest to the sample.

# %%
scaled.aod(region, axes="splines").plot()

# %% [markdown]
# The square root of the Manhattan distance gives outliers such as Alaska less pull.

# %%
manhattan = scaled.aod(region, distance="sqrt_manhattan", axes="splines")
manhattan.plot()

# %% [markdown]
# The squared distances split into a part between the classes and a part within them,
# and shuffling the classes tests the first.

# %%
manhattan.permutation_test().permutation_
