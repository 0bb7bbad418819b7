# %% [markdown]
# # A three-way table, from counts to clusters
#
# The hair colour, eye colour and sex of 592 students make a table of 32 cells.

# %%
from biplotpy import Biplot, datasets

cells = datasets.hair_eye_color()
cells.pivot(index="Hair", columns=["Sex", "Eye"], values="Freq")

# %% [markdown]
# ## Interactions
#
# The table's departure from independence splits into a part for each pair of ways, and
# a three-way remainder. Nearly all of it is between hair and eyes.

# %%
bp = Biplot(cells).three_way("Freq")
bp.interactions_.table

# %% [markdown]
# Rebuilt from the pairs alone, the counts are close. These cells miss by most.

# %%
missed = bp.interactions_.reconstruct(3) - bp.interactions_.reconstruct(2)
missed.sort_values(key=abs, ascending=False).head(4).round(1)

# %% [markdown]
# ## The biplot
#
# Each circle is a cell, sized by its count, and lies towards its three levels.

# %%
bp.plot()

# %% [markdown]
# ## The tree, and the choice of k
#
# Ward's method merges the two clusters whose union loses the least inertia, with each
# cell weighted by its count. The curve shows τ, the share of the inertia that is left
# between k clusters. Without a `k`, the cut is where the merges' heights jump most.

# %%
clustered = bp.hierarchy(dims=2)
clustered.hierarchy_.plot()

# %% [markdown]
# `dims=2` clustered the cells as the biplot shows them; without it, all the components
# count. The curve bends at three clusters, which become the groups of the biplot.

# %%
three = bp.hierarchy(3, dims=2)
three.means(label=True).plot()

# %% [markdown]
# ## Clustering one way's levels
#
# The hair colours can be compared by their profiles over eye colour and sex. Blond
# stands alone, and that one split holds 83% of the inertia.

# %%
hair = bp.hierarchy(2, of="Hair")
hair.hierarchy_.plot()

# %%
print(hair.summary())

# %% [markdown]
# ## Any cloud of points with masses
#
# Akhisar and Bener's hierarchy needs only points and their masses. Here each state
# counts by its population (in thousands), in the means and scales, in the components
# and in the tree.

# %%
states = Biplot(datasets.state_x77(), scaled=True).pca(weights="Population").hierarchy(4)
states.means().plot()
