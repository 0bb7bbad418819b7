"""Our counterparts of the names in scikit-learn, SciPy, seaborn, vegan and similar libraries.

These names are not accepted. They only make an error message point to the right place. Each table
maps our spelling to theirs, in which case and punctuation do not matter.
"""

import re
from collections.abc import Mapping, Sequence

from .._errors import listed, suggestion

# Below this similarity, a short name such as "lda" would pass for a misspelling of "rda".
MISSPELT = 0.8

ATTRIBUTES = {
    "pca()": "fit prcomp princomp svd truncated_svd",
    "cva(classes)": "lda linear_discriminant_analysis discriminant candisc dapc",
    "pco(distance)": "pcoa mds cmds cmdscale wcmdscale vegdist pdist dist",
    'pco("gower")': "famd gower daisy",
    "nmds()": "meta_mds mono_mds iso_mds smacof",
    "ca()": "coa correspondence_analysis",
    "rda(constraints, distance=distance)": "dbrda capscale",
    "pls(response)": "plsr pls_regression opls spls",
    "plsda(classes)": "oplsda splsda",
    "regress(scores)": "tsne umap isomap kernel_pca ica fast_ica nmf factor_analysis dca decorana",
    'rotate("varimax")': "varimax",
    "covariates(variables)": "envfit vectorfit factorfit bioenv",
    "anova(terms)": "adonis adonis2 anova_cca",
    "permutation_test()": "permanova anosim mrpp manova permutest",
    "permutation_test(pairwise=True)": "pairwise_adonis",
    "dispersion_test()": "betadisper permdisp",
    "dimension_test()": "parallel_analysis bstick broken_stick",
    "hierarchy(k)": "hclust linkage kmeans cluster dendrogram hcpc",
    "alpha_bags(1)": "ordihull hull hulls convex_hull",
    "ellipses()": "ordiellipse stat_ellipse",
    "spiders()": "ordispider",
    "density()": "kde kdeplot contour",
    "columns()": "wascores species",
    "samples()": "points scatter scatterplot sites",
    "winners()": "which_won_where",
    "plot()": "biplot ordiplot triplot fviz_pca_biplot",
    "plot().save(path)": "save savefig ggsave",
    "plot().show()": "show",
    "plot().draw()": "draw",
    "summary()": "describe report",
    'summary().plot("scree")': "scree screeplot plot_scree fviz_eig",
    'summary().plot("shepard")': "stressplot shepard",
    "predict(points)": "inverse_transform reconstruct fitted",
    "scores_": "fit_transform embedding x_scores row_coordinates site_scores coordinates",
    "column_scores_": "column_coordinates species_scores",
    "mean_scores_": "centroids cluster_centers",
    "loadings_": "components rotation x_loadings scalings eigenvectors",
    "eigenvalues_": "explained_variance eigenvals eigvals eig singular_values sdev",
    'explained_["share"]': "explained_variance_ratio proportion_explained percentage_of_variance",
    "clusters_": "labels",
    "confusion_": "confusion_matrix",
    "fit_measures().measures_.quality": "score",
    "fit_measures().measures_.axis_predictivity": "goodness",
    "fit_measures().measures_.adjusted_r2": "rsquare_adj adjusted_r2",
    **{
        f"fit_measures().measures_.{name}": name
        for name in "stress r2 q2 vip vif cos2 contributions correlations".split()
    },
}

# A name may have several counterparts. The first that the method has is the one that is meant.
ARGUMENTS = {
    "data": "X df",
    "classes": "y target grouping group",
    "response": "y target trait resp",
    "constraints": "env X data",
    "variables": "env data",
    "terms": "env data",
    "new_data": "X data",
    "genotype": "gen",
    "environment": "env",
    "replicate": "rep block",
    "focus": "svp",
    "given": "condition Z",
    "strata": "block blocks",
    "scaled": "scale standardize normalize with_std scale_unit",
    "center": "centre with_mean",
    "transformation": "transform autotransform",
    "missing": "na_action na_rm dropna nan_policy",
    "weights": "sample_weight row_w",
    "weighted": "weighting",
    "correlation": "whiten scaling",
    "n_components": "ncomp",
    "dims": "n_components ncomp ncp nf k ndim rank choices dimensions number_of_dimensions",
    "k": "n_clusters n_components",
    "distance": "metric method dist",
    "seed": "random_state random_seed rng",
    "n": "permutations n_permutations nperm n_resamples n_boot n_iter",
    "starts": "n_init try trymax nstart",
    "max_iter": "maxit n_iter",
    "folds": "cv n_splits segments validation",
    "priors": "prior",
    "max_p": "p_max",
    "color_by": "hue c",
    "groups": "hue group habillage",
    "shape_by": "style",
    "color": "palette cmap c colour fill",
    "shape": "marker markers",
    "size": "s markersize",
    "opacity": "alpha",
    "linetype": "linestyle ls",
    "linewidth": "lw",
    "label": "labels annotate",
    "label_size": "fontsize",
    "levels": "level",
    "alpha": "level conf confidence",
    "level": "alpha conf confidence confidence_level",
    "top": "n_feat top_n",
    "position": "loc",
    "title": "main",
}

DISTANCES = {
    'distance="braycurtis"': "bray bray_curtis",
    'distance="cityblock"': "manhattan l1 taxicab",
    'distance="euclidean"': "l2 euclid",
    'distance="chebyshev"': "maximum chebychev infinity",
    'distance="jaccard"': "binary",
    'distance="dice"': "sorensen soerensen",
    'distance="hamming"': "matching",
    'distance="correlation"': "pearson",
    'distance="jensenshannon"': "jsd",
    'Biplot(data, transformation="hellinger").pco()': "hellinger",
    'Biplot(data, transformation="clr").pco()': "aitchison",
    'Biplot(data, missing="impute").pco()': "nan_euclidean",
    "Biplot(data).ca()": "chisq chi2 chi_square chi_squared",
}


def counterparts(name: str, table: Mapping[str, str]) -> list[str]:
    return [ours for ours, theirs in table.items() if _plain(name) in map(_plain, theirs.split())]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def attribute_advice(name: str, known: list[str]) -> str:
    if found := counterparts(name, ATTRIBUTES):
        ours = re.split(r"\W", found[0])[0]
        return f"The counterpart here is {ours!r}, as in bp.{found[0]}."
    return suggestion(name, known, MISSPELT, "help(Biplot) lists the methods and results.")


def distance_advice(name: str, known: Sequence[str]) -> str:
    if found := counterparts(name, DISTANCES):
        return f"Did you mean {found[0]}?"
    choices = (
        f"Choose from {listed(known, len(known))}. For any other distance, give a function, or "
        "compute the matrix and use pco(dissimilarity=matrix) or nmds(dissimilarity=matrix)."
    )
    return suggestion(name, known, MISSPELT, choices)
