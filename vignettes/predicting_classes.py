# %% [markdown]
# # Predicting classes
#
# A map that separates classes is also a model: it can say which class a new row belongs
# to. This page goes from a training table to a cross-validated model, its regions, and
# new rows with their probabilities. We train on 40 US states, and keep ten aside.

# %%
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV

from biplotpy import Biplot, datasets
from biplotpy.estimators import CVA

states, region = datasets.state_x77(), datasets.state_region()
new = states[::5]
training = states.drop(new.index)
fitted = Biplot(training).cva(region)

# %% [markdown]
# ## Are the classes really apart?
#
# CVA draws the classes as far apart as it can, so first ask whether chance could have
# done as much. Wilks' test takes each dimension together with all after it, and assumes
# normal classes. The permutation test does not, but it also reacts to classes that only
# differ in spread, which the dispersion test looks for.

# %%
tested = fitted.fit_measures().permutation_test().dispersion_test()
tested.measures_.wilks

# %%
tested.permutation_

# %%
tested.dispersion_

# %% [markdown]
# The means differ, in two dimensions at least. But so do the spreads, which makes the
# p-values about the means less sure. What counts then is how well the model predicts.
#
# ## How often is it wrong?
#
# The apparent error flatters, since each state helped to make the rule that judges it.
# The leave-one-out error is the one to expect of new states.

# %%
classified = fitted.classify()
classified.error_rates_

# %% [markdown]
# `assigned_` has the class of each state, so we can list those that a fit to the others
# gets wrong, and name them in the picture. Some lie in their own region: without them
# it would be elsewhere, and the rule also uses a third dimension.

# %%
wrong = classified.assigned_.query("true != left_out")
wrong

# %%
classified.samples(label_which=wrong.index).plot()

# %% [markdown]
# ## Priors
#
# So far each class was equally probable beforehand. If most new rows will come from the
# West, it deserves the benefit of the doubt, and its region grows. `"proportional"` would
# take the shares in the training table.

# %%
priors = {"Northeast": 0.03, "South": 0.03, "North Central": 0.03, "West": 0.91}
fitted.classify(priors=priors).plot()

# %% [markdown]
# ## Another classifier
#
# Any scikit-learn classifier can divide the picture. This one gives each class a
# covariance of its own, so its borders curve.

# %%
curved = fitted.classify(model=QuadraticDiscriminantAnalysis())
curved.plot()

# %% [markdown]
# Its error comes from ten folds, with the CVA fitted anew in each. It sees only the two
# plotted dimensions, and does worse here than the plain rule.

# %%
curved.error_rates_

# %% [markdown]
# ## Choosing settings
#
# `CVA` is the same fit as a scikit-learn estimator, for pipelines and searches.
# Shrinkage steadies a fit to few rows, and `"auto"` estimates how much is needed.

# %%
search = GridSearchCV(CVA(), {"shrinkage": [None, "auto", 1.0]}, cv=4)
search.fit(training, region[training.index])
search.best_params_

# %% [markdown]
# ## New rows
#
# Here no shrinkage does best. That estimator's `biplot_` is an ordinary `Biplot`, which
# gives the probabilities and the places of the ten states that were kept aside. Two are
# wrong, Kansas and New Mexico, much as the leave-one-out error foretold.

# %%
best = search.best_estimator_.biplot_
best.predict_proba(new).round(2).assign(predicted=best.predict_class(new), true=region)

# %%
best.classify().interpolate(new).plot()
