# %% [markdown]
# # Quick start
#
# How do the flowers of three species of iris differ? This fits a principal component
# analysis to four measurements, saves its biplot, and prints its report.

# %%
from biplotpy import Biplot, datasets

bp = Biplot(datasets.iris(), groups="Species", scaled=True).pca().ellipses().fit_measures()

bp.plot().save("biplot.png", dpi=200)
print(bp.summary())
print("\nThe figure is in biplot.png.")
