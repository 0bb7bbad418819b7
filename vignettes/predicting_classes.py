# %% [markdown]
# # Predicting classes with CVA (LDA)
#
# A CVA is also a classifier, which is known as linear discriminant analysis (LDA). This
# tutorial tests whether the classes differ, estimates the error rate, and predicts the classes
# of new samples. We train on 40 US states, and keep ten aside as test data. The tutorial needs
# scikit-learn.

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
# ## Do the classes really differ?
#
# CVA separates the classes as much as it can, so first check that the separation is not due to
# chance. Wilks' test assumes normal distributions. It tests each dimension together with all
# later ones. The permutation test (PERMANOVA) assumes no distribution, but unequal spreads can
# also make it significant. The dispersion test checks for unequal spreads.

# %%
tested = fitted.fit_measures().permutation_test().dispersion_test()
tested.measures_.wilks

# %%
tested.permutation_

# %%
tested.dispersion_

# %% [markdown]
# The class means differ in at least two dimensions. However, the spreads also differ, so the
# p-values for the means are less reliable. The error rate of the classifier is then the better
# guide.
#
# ## Estimate the error rate
#
# The apparent error is too optimistic, because each state was used to fit the rule that
# classifies it. The leave-one-out error estimates the error for new states.

# %%
classified = fitted.classify()
classified.error_rates_

# %% [markdown]
# `assigned_` gives the assigned class of each state. We can list the states that leave-one-out
# misclassifies, and label them in the plot. Some of them lie in the region of their true class.
# There are two reasons: the regions move when a state is left out, and the rule also uses a
# third dimension.

# %%
wrong = classified.assigned_.query("true != left_out")
wrong

# %%
classified.samples(label_which=wrong.index).plot()

# %% [markdown]
# ## Priors
#
# By default, all classes have the same prior probability. Suppose that most new samples will
# come from the West. A higher prior for the West makes its region larger.
# `priors="proportional"` would use the class proportions of the training data.

# %%
priors = {"Northeast": 0.03, "South": 0.03, "North Central": 0.03, "West": 0.91}
fitted.classify(priors=priors).plot()

# %% [markdown]
# ## Use another classifier
#
# Any scikit-learn classifier can define the regions. Quadratic discriminant analysis gives each
# class its own covariance matrix, so its boundaries are curved.

# %%
curved = fitted.classify(model=QuadraticDiscriminantAnalysis())
curved.plot()

# %% [markdown]
# Its error rate comes from ten-fold cross-validation, in which the CVA is fitted again for each
# fold. This classifier uses only the two plotted dimensions, and here it does worse than LDA.

# %%
curved.error_rates_

# %% [markdown]
# ## Choose the settings by cross-validation
#
# `CVA` is the same method as a scikit-learn estimator, for pipelines and parameter searches.
# Shrinkage makes the fit more stable when there are few samples, and `"auto"` estimates how
# much is needed.

# %%
search = GridSearchCV(CVA(), {"shrinkage": [None, "auto", 1.0]}, cv=4)
search.fit(training, region[training.index])
search.best_params_

# %% [markdown]
# ## Predict new samples
#
# Here, the model without shrinkage is best. Its attribute `biplot_` is an ordinary `Biplot`,
# which gives the probabilities and the positions of the ten test states. Two of them, Kansas
# and New Mexico, are misclassified. This is close to what the leave-one-out error predicted.

# %%
best = search.best_estimator_.biplot_
best.predict_proba(new).round(2).assign(predicted=best.predict_class(new), true=region)

# %%
best.classify().interpolate(new).plot()
