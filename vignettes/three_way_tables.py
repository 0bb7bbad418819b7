# %% [markdown]
# # Three-way tables and clustering
#
# A three-way contingency table counts samples by three factors. Here, 592 students are counted
# by hair colour, eye colour and sex, which gives 32 cells.

# %%
from biplotpy import Biplot, datasets

cells = datasets.hair_eye_color()
cells.pivot(index="Hair", columns=["Sex", "Eye"], values="Freq")

# %% [markdown]
# ## Interactions
#
# The inertia measures how far the table is from independence. It splits into a part for each
# pair of factors, and a three-way remainder. Here, most of it comes from the association
# between hair colour and eye colour.

# %%
bp = Biplot(cells).three_way("Freq")
bp.interactions_.table

# %% [markdown]
# The pairs of factors alone reproduce the counts closely. These cells have the largest errors.

# %%
missed = bp.interactions_.reconstruct(3) - bp.interactions_.reconstruct(2)
missed.sort_values(key=abs, ascending=False).head(4).round(1)

# %% [markdown]
# ## The biplot
#
# Each circle is a cell of the table, and its area shows the count. It lies in the direction of
# its three levels.

# %%
bp.plot()

# %% [markdown]
# ## Choose the number of clusters
#
# At each step, Ward's method merges the two clusters whose union loses the least inertia. Each
# cell is weighted by its count. The curve shows τ, the share of the inertia that lies between k
# clusters. If you do not give `k`, the tree is cut at the largest relative jump in the height
# of the merges.

# %%
clustered = bp.hierarchy(dims=2)
clustered.hierarchy_.plot()

# %% [markdown]
# With `dims=2`, the clustering uses only the two plotted dimensions. By default, it uses all of
# them. The curve bends at three clusters, and these become the groups of the biplot.

# %%
three = bp.hierarchy(3, dims=2)
three.means(label=True).plot()

# %% [markdown]
# ## Cluster the levels of one factor
#
# The hair colours can be clustered by their profiles over eye colour and sex. Blond hair forms
# a cluster of its own, and this one split explains 83% of the inertia.

# %%
hair = bp.hierarchy(2, of="Hair")
hair.hierarchy_.plot()

# %%
print(hair.summary())

# %% [markdown]
# ## Cluster any weighted samples
#
# This hierarchy (Akhisar and Bener) needs only points and their weights, so it also works after
# other methods. Here, each US state is weighted by its population in thousands. The weights
# apply to the means, the scaling, the components and the tree.

# %%
states = Biplot(datasets.state_x77(), scaled=True).pca(weights="Population").hierarchy(4)
states.means().plot()
