# %% [markdown]
# # Styling a PCA or CVA biplot
#
# This tutorial shows how to outline groups, rotate and zoom the plot, label samples, and add
# your own plotnine layers.

# %%
import plotnine as p9

from biplotpy import Biplot, datasets

iris = Biplot(datasets.iris(), groups="Species", scaled=True).pca()

# %% [markdown]
# ## Outline the groups
#
# A bag follows the shape of the data, whereas an ellipse assumes a normal distribution. With
# `outlying=True`, only the samples outside the largest bag are drawn.

# %%
iris.alpha_bags([0.5, 0.9], outlying=True).plot()

# %%
iris.ellipses(0.9).means().plot()

# %% [markdown]
# `of="mean"` draws the confidence region of each group mean, which is much smaller. `density`
# draws the contours of a kernel density estimate.

# %%
iris.ellipses(of="mean").samples(opacity=0.3).plot()

# %%
iris.density().plot()

# %% [markdown]
# ## Rotate, reflect and zoom
#
# Rotating or reflecting the plot does not change any predicted value. If you give `rotate` the
# name of a variable, its axis points to the right.

# %%
iris.rotate("Petal.Length").reflect("y").plot()

# %% [markdown]
# Moving the axes sideways does not change the predicted values either. It clears the middle of
# the plot.

# %%
iris.translate_axes().plot()

# %% [markdown]
# When you zoom in, the ticks are chosen again for the new view.

# %%
iris.plot(xlim=(-3, -1), ylim=(-1, 1.5))

# %% [markdown]
# ## Join and label samples
#
# If the samples form a time series, you can join them with a line. A Boolean mask selects the
# samples to label.

# %%
gas = datasets.uk_gas()
Biplot(gas).pca().samples(connected=True, label=gas.index % 5 == 0).plot()

# %% [markdown]
# Colour and shape can show two different factors.

# %%
cars = datasets.mtcars()
gearbox = cars["am"].map({0: "automatic", 1: "manual"}).rename("gearbox")
(
    Biplot(cars[["mpg", "disp", "hp", "wt", "qsec"]], groups=cars["cyl"], scaled=True)
    .pca()
    .samples(shape_by=gearbox, size=3)
    .plot()
)

# %% [markdown]
# ## Add plotnine layers
#
# A biplot is a plotnine figure, so you can add scales, labels, layers and themes. The
# coordinates of the plot are the columns of `scores_`.

# %%
largest = iris.scores_.nlargest(3, "PC1")
(
    iris.alpha_bags(0.9).plot()
    + p9.geom_point(data=largest, size=6, fill="none", color="black")
    + p9.scale_color_brewer(type="qual", palette="Dark2")
    + p9.labs(title="The three largest flowers")
)

# %% [markdown]
# The operator `|` puts two figures side by side, and `/` puts one above the other.

# %%
iris.legend(position="none").plot() | iris.cva("Species").plot()
