# %% [markdown]
# # Outlines, views and your own layers

# %%
import plotnine as p9

from biplotpy import Biplot, datasets

iris = Biplot(datasets.iris(), groups="Species", scaled=True).pca()

# %% [markdown]
# ## Outlines
#
# Bags follow the data; ellipses assume a normal shape. `outlying=True` keeps only the
# samples outside the largest bag.

# %%
iris.alpha_bags([0.5, 0.9], outlying=True).plot()

# %%
iris.ellipses(0.9).means().plot()

# %% [markdown]
# `of="mean"` gives the much smaller confidence region of each mean.

# %%
iris.ellipses(of="mean").samples(opacity=0.3).plot()

# %%
iris.density().plot()

# %% [markdown]
# ## The view
#
# Turning or mirroring the page changes no reading. Naming a variable makes its axis
# point to the right.

# %%
iris.rotate("Petal.Length").reflect("y").plot()

# %% [markdown]
# Nor does moving an axis sideways, which clears the middle of the picture.

# %%
iris.translate_axes().plot()

# %% [markdown]
# A zoom has its own ticks.

# %%
iris.plot(xlim=(-3, -1), ylim=(-1, 1.5))

# %% [markdown]
# ## Paths and labels
#
# Rows that are a time series can be joined up. A mask picks the ones to label.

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
# ## It is a plotnine figure
#
# Scales, labels, layers and themes can be added. The plot's coordinates are the columns
# of `scores_`.

# %%
largest = iris.scores_.nlargest(3, "PC1")
(
    iris.alpha_bags(0.9).plot()
    + p9.geom_point(data=largest, size=6, fill="none", color="black")
    + p9.scale_color_brewer(type="qual", palette="Dark2")
    + p9.labs(title="The three largest flowers")
)

# %% [markdown]
# `|` and `/` put figures side by side, or one above the other.

# %%
iris.legend(position="none").plot() | iris.cva("Species").plot()
