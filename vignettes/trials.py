# %% [markdown]
# # Variety trials with GGE and AMMI
#
# In 1993, 18 varieties of winter wheat were grown at 9 sites in Ontario. Which variety should be
# grown where? The data have a row for each variety at each site, with the yield in t/ha.

# %%
from biplotpy import Biplot, datasets

wheat = datasets.wheat()
wheat.head()

# %% [markdown]
# ## The GGE biplot
#
# The two dimensions show 59% and 19% of the variation within the sites. Each site is an arrow, and
# a longer one discriminates more between the varieties. All the sites point to the right, so the
# varieties on the right do well nearly everywhere.

# %%
bp = Biplot(wheat).gge("gen", "env", "yield")
bp.plot()

# %% [markdown]
# ## Which won where
#
# Seven sites point into the sector of Fun, and two into the sector of Zav.

# %%
bp.winners().plot()

# %% [markdown]
# These are predictions from two dimensions. At three sites, another variety really had the highest
# yield.

# %%
bp.winners().winners_

# %% [markdown]
# ## Mean and stability
#
# The red axis reads the mean yield over all sites. Fun has the highest mean, but it lies far from
# the axis, so its rank depends on the site. Cas yields almost as much, and is far more stable.

# %%
bp.stability().plot()

# %%
bp.stability().stability_.sort_values("mean", ascending=False).head().round(2)

# %% [markdown]
# ## The ideal variety, and the ideal site
#
# The ideal variety would have the mean of Fun and no interaction. Cas comes nearest to it.

# %%
bp.ideal().plot()

# %% [markdown]
# A good site for testing discriminates between the varieties, and ranks them as the average site
# does. With the focus on the environments, the circles rank the sites.

# %%
sites = bp.gge(focus="environment").ideal()
sites.plot()

# %%
sites.ideal_.round(2)

# %% [markdown]
# ## A trial with replicates
#
# A trial of sorghum in Sudan has four blocks in each environment, so the interaction can be tested.
# AMMI removes the main effects, and decomposes what is left.

# %%
ammi = Biplot(datasets.sorghum()).ammi("gen", "env", "yield", replicate="rep")
ammi.fit_measures().measures_.anova.round(3)

# %% [markdown]
# The AMMI1 chart sets the means against the first component of the interaction. Genotypes near the
# top do better than expected in E6, and those near the bottom in E3.

# %%
ammi.summary().plot("ammi1")

# %% [markdown]
# Low values of ASV and WAAS mark the stable genotypes, which are bold in the biplot.

# %%
ammi.stability().plot()

# %%
ammi.stability().stability_.sort_values("waas").head().round(1)

# %% [markdown]
# Four components stand above the noise, so the best estimates of the yields use all four.

# %%
ammi.predict(dims=4).head().round()
