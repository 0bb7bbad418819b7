# %% [markdown]
# # Separating classes with CVA (LDA) and AoD
#
# When the samples belong to known classes, you often want the plot in which those classes
# differ most. Two methods find such a plot: canonical variate analysis (CVA), which is also
# known as linear discriminant analysis (LDA), and analysis of distance (AoD). The examples
# follow biplotEZ's vignette "Class separation", and use eight variables on the 50 US states.

# %%
from biplotpy import Biplot, datasets

states = datasets.state_x77()
region, division = datasets.state_region(), datasets.state_division()

# %% [markdown]
# ## A first CVA biplot
#
# CVA finds the directions in which the class means are far apart, compared with the spread
# within the classes. The small symbols are states, and the large symbols are class means. Each
# variable is named at its high end. The South is therefore high in Murder and Illiteracy, and
# low in life expectancy (Life Exp).

# %%
by_region = Biplot(states).cva(region)
by_region.plot()

# %% [markdown]
# A bag outlines the innermost samples of a class, and assumes no distribution. The South and
# the West are well separated, while the other two regions overlap.

# %%
by_region.alpha_bags(0.95).legend(bags=True).plot()

# %% [markdown]
# In a small class, many of the samples lie on the outer edge of the cloud, and the bag does not
# reach them. It then contains fewer than 95% of the samples. `bag_table_` gives the actual
# numbers.

# %%
by_region.alpha_bags(0.95).bag_table_

# %% [markdown]
# ## Class means
#
# The states also belong to nine divisions. The legend can show the symbols of the class means.

# %%
by_division = Biplot(states, scaled=True).cva(division)
by_division.legend(means=True).plot()

# %% [markdown]
# You can also label the means directly, and give them their own style. Each call returns a new
# biplot, so `by_division` does not change.

# %%
by_division.means(label=True, color="olivedrab", shape="square").plot()

# %% [markdown]
# `which` selects some of the means, by name or by position. Positions count from 0.

# %%
central = [name for name in division.cat.categories if name.endswith("Central")]
by_division.means(which=central, label=True).plot()

# %% [markdown]
# A style argument takes one value, a list in the order of the classes, or a dict that maps
# names to values. Your own label colours are used unchanged. The default colours are darkened
# until the text is easy to read.

# %%
inks = "blue green darkgoldenrod teal magenta black red dimgrey purple".split()
by_division.means(color="olivedrab", shape="square", size=7, label=True, label_color=inks).plot()

# %% [markdown]
# `label="repel"` moves many labels apart. If necessary, a line joins a label to its point.

# %%
from plotnine import theme

named = by_division.samples(label="repel", label_size=6.5).means(label="repel", label_size=8)
named.plot() + theme(figure_size=(9, 8))

# %% [markdown]
# ## Classification
#
# Each shaded region contains the points that are nearest to one class mean in the plot.

# %%
classified = by_division.classify(opacity=0.2)
classified.plot()

# %% [markdown]
# The plot shows only two of the eight canonical dimensions. Its error rate (`display`) is
# therefore higher than that of the rule with all dimensions (`apparent`). Both are measured on
# the samples that were used for the fit. To estimate the error for a new sample, use
# `leave_one_out`.

# %%
classified.error_rates_

# %% [markdown]
# ## Measures of fit
#
# - *Quality* is the share of the variation between the class means that the plot shows. It is
#   given for the canonical variables and for the original variables.
# - *Adequacy* is the share of a variable's squared canonical coefficients that lies in the
#   plotted dimensions.
# - *Axis predictivity* and *class predictivity* say how well the class means are predicted, for
#   each variable and for each class.
# - The *within-class predictivities* say how well the deviations of the samples from their
#   class means are predicted. They are low here, because CVA does not try to show those
#   deviations.

# %%
by_division.fit_measures().summary()

# %% [markdown]
# To leave a measure out of the report, set its argument to `False`.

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
# Two class means lie on a line, so there is only one canonical dimension. The second dimension
# of the plot must be chosen in another way. By default, it is the dimension that predicts the
# samples' values best.

# %%
coastal = ["New England", "Middle Atlantic", "South Atlantic", "Pacific"]
coast = division.isin(coastal).map({True: "Coastal", False: "Central"}).rename("coast")
Biplot(states).cva(coast).legend(means=True).plot()

# %% [markdown]
# The alternative maximises the Bhattacharyya distance between the classes. It shows the
# direction in which their spreads differ most.

# %%
Biplot(states).cva(coast, low_dim="bhattacharyya").legend(means=True).plot()

# %% [markdown]
# ## Analysis of distance
#
# CVA assumes that all classes have the same covariance matrix. AoD does not need this
# assumption. It places the class means by principal coordinate analysis (PCoA), with a distance
# of your choice, and then adds the samples.

# %%
scaled = Biplot(states, scaled=True)
scaled.aod(region).plot()

# %% [markdown]
# A spline axis is curved, so that it can follow its variable more closely. Read a value at the
# point of the curve that is nearest to the sample.

# %%
scaled.aod(region, axes="splines").plot()

# %% [markdown]
# With the square root of the Manhattan distance, outliers such as Alaska have less influence.

# %%
manhattan = scaled.aod(region, distance="sqrt_manhattan", axes="splines")
manhattan.plot()

# %% [markdown]
# PERMANOVA splits the squared distances into a part between the classes and a part within them.
# It tests the first part by permuting the class labels.

# %%
manhattan.permutation_test().permutation_
