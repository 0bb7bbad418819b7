# %% [markdown]
# # Quick start
#
# How do the four regions of the United States differ? This fits a canonical variate
# analysis to eight figures on the 50 states, saves its biplot, and prints its report.

# %%
from biplotpy import Biplot, datasets

bp = (
    Biplot(datasets.state_x77(), scaled=True).cva(datasets.state_region()).classify().fit_measures()
)

bp.plot().save("biplot.png", dpi=200)
print(bp.summary(within_class_sample_predictivity=False))
print("\nThe figure is in biplot.png.")
