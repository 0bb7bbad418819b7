# %% [markdown]
# # Explaining communities: NMDS, RDA and CCA
#
# Ecologists often have two tables for the same sites: the species, and the environment. This
# tutorial asks how much of the first table the second one explains. The data are 30 plants in 20
# Dutch dune meadows (Jongman, ter Braak and van Tongeren 1987).

# %%
import numpy as np
import pandas as pd

from biplotpy import Biplot, datasets

species, meadows = datasets.dune(), datasets.dune_env()
meadows.head()

# %% [markdown]
# ## Map the meadows first
#
# Non-metric multidimensional scaling (NMDS) puts meadows with similar plants close together. It
# does not use the environment. `columns` adds the species, and `covariates` then fits the
# environment to the finished map. Here only the significant covariates are drawn.

# %%
environment = meadows[["A1", "Management", "Use"]]
nmds = Biplot(species).nmds().columns().covariates(environment, max_p=0.05)
nmds.plot()

# %% [markdown]
# The thickness of the top soil (A1) and the management go with the map. There is no evidence that
# the use of the land does.

# %%
nmds.covariates_.round(3)

# %% [markdown]
# A stress of 0.12 is fair. In the Shepard plot, the stress is the scatter of the pairs of meadows
# about the line. The report says how many of the starts reached this map.

# %%
nmds.summary().plot("shepard")

# %%
print(nmds.summary(max_rows=8))

# %% [markdown]
# An arrow assumes that a variable changes steadily across the map. Contours need no such
# assumption. These show the moisture, which is scored from 1 to 5.

# %%
moisture = Biplot(species).nmds().surface(meadows["Moisture"].astype(float))
moisture.plot()

# %% [markdown]
# ## From two tables to a triplot
#
# Redundancy analysis (RDA) draws only the variation that the *constraints* explain. Here they are
# the management of a meadow, and the thickness of its top soil (A1). The Hellinger transformation
# stops the most abundant species from deciding the result.

# %%
start = Biplot(species, transformation="hellinger")
bp = start.rda(meadows[["Management", "A1"]])
bp.plot()

# %% [markdown]
# The meadows have the colours of their management, and the crosses are the centroids. The meadows
# under nature conservation (NM) lie apart. The top soil gets thicker along the red arrow of A1.
# The stars are the 12 species that vary most in the plot, and each increases towards its star.
#
# The constraints explain 39% of the variance. But four random columns would explain about 21% of
# the variance of 20 meadows, so the figure to report is the adjusted R² in the caption.

# %%
bp.inertia_.round(3)

# %% [markdown]
# With `correlation=True`, which vegan calls scaling 2, the angles between the species show their
# correlations. `columns` chooses and colours their points.

# %%
start.rda(meadows[["Management", "A1"]], correlation=True).columns(top=10, color_by="cos2").plot()

# %% [markdown]
# ## Is it more than chance?
#
# `anova` tests the terms by permutation. With `by="margin"`, each term is adjusted for the other.

# %%
bp.anova(by="margin").anova_.round(3)

# %% [markdown]
# Both terms matter. The next test asks how many dimensions are worth drawing.

# %%
bp.anova(by="axes").anova_.round(3)

# %% [markdown]
# ## Does the management still matter, given the moisture?
#
# Four of the six NM meadows are very wet, so the effect of management might really be an effect
# of moisture. `given` removes the effect of moisture first.

# %%
partial = start.rda(meadows["Management"], given=meadows["Moisture"]).anova()
print(partial.summary(max_rows=8))

# %% [markdown]
# ## Which kinds of management differ?
#
# A test of each pair has few meadows, so it finds only large differences. The last column is
# corrected for making six tests.

# %%
by_management = Biplot(species, meadows["Management"], transformation="hellinger").pca()
by_management.permutation_test(pairwise=True).pairwise_.round(3)

# %% [markdown]
# ## Other distances
#
# Canonical correspondence analysis (CCA) uses chi-squared distances. It draws each species as a
# point, near the meadows in which it is most abundant.

# %%
Biplot(species).cca(meadows[["Management", "A1"]]).plot()

# %% [markdown]
# `rda(distance=)` takes any other distance. A formula adds an interaction, for which these data
# give no evidence.

# %%
bray_curtis = Biplot(species).rda(meadows, formula="Management * A1", distance="braycurtis")
bray_curtis.anova().anova_.round(3)

# %% [markdown]
# ## Log-ratios and repeated visits
#
# Counts of sequences are often analysed as centred log-ratios, which need a pseudocount for the
# zeros. Here six simulated subjects are sampled on four days, while one taxon takes over. A line
# joins the samples of each subject, in the order of the days.

# %%
generator = np.random.default_rng(0)
days, subjects = np.tile([0, 7, 14, 21], 6), np.repeat(list("ABCDEF"), 4)
abundances = np.exp(3 + 0.6 * generator.normal(size=(6, 5)).repeat(4, axis=0))
abundances[:, 0] *= np.exp(days / 10)
taxa = pd.DataFrame(generator.poisson(abundances)).add_prefix("Taxon ")
visits = Biplot(taxa, groups=subjects, transformation="clr", pseudocount=0.5).pca()
visits.samples(connected=subjects, order_by=days).arrows().plot()
