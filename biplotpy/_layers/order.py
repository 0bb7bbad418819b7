"""The order in which the layers are drawn, and in which the summary gives facts and tables."""

from .._methods.ordination import Ordination

# The layers by their ``call``, from the first that is computed and drawn to the last.
LAYER_ORDER = (
    "view", "hierarchy",
    # Backgrounds and outlines lie under the points.
    "density2d", "classify", "category_regions", "density", "alpha_bags", "ellipses", "stars",
    "spiders", "surface",
    "samples", "columns", "category_points", "new_axes", "means", "new_samples", "typicality",
    "outliers", "preparation",
    # The axes are laid out around all that has been drawn.
    "arrows", "axes", "prediction", "bootstrap",
    "dimension_test", "dispersion_test", "permutation_test", "anova", "covariates",
    "fit_measures",
    # The legend chooses among the symbols that the other layers have drawn.
    "legend",
)  # fmt: skip

# The report opens with the facts of these kinds, unless a family has its own.
_FINDINGS = "permutation test", "term test", "overall test", "quality", "dimensions"
_FINDINGS_OF_CLASSES = (
    "error rate", "error details", "Wilks' test", "permutation test", "term test", "quality",
)  # fmt: skip

# The headings of the summary, each with the kinds of fact under it. Those of a family come after
# the first.
FACT_ORDER = {
    "The data": ("overview", "preparation", "additions"),
    "What the biplot shows": (
        "quality",
        "dimensions",
        "sampled correlations",
        "other measures",
        "overall test",
        "method notes",
        "iterations",
        "more measures",
    ),
    "How well the classes are separated": (
        "error rate",
        "error details",
        "new error rate",
        "class rule",
        "Wilks' test",
        "permutation test",
        "dispersion test",
    ),
    "How far the biplot can be trusted": ("dimension test", "bootstrap"),
    "Tests of the terms": ("term test", "term details"),
    "Other findings": (
        "covariates",
        "own findings",
        "clusters",
        "typicality",
        "untested samples",
        "outliers",
    ),
    "Cautions": (
        "warnings",
        "imputed new samples",
        "collinearity",
        "poor variables",
        "poor levels",
        "poor samples",
        "small bags",
        "circular test",
    ),
}

# The tables of the summary, by their ``key`` or ``place``. Those of a family come first.
TABLE_ORDER = (
    "anova", "eigenvalues", "dimension_tests", "sizes", "masses", "correlations", "between_classes",
    "bootstrap", "bootstrap_points", "covariates", "decomposition", "pairwise", "wilks",
    "dispersion", "spreads", "levels", "new_variables", "new_categories", "clusters", "confusion",
    "left_out_confusion", "new_confusion", "error_rates", "class_errors", "bags", "predictions",
    "typicality", "outliers", "outlier_contributions", "measures",
)  # fmt: skip


def fact_order(fit: Ordination) -> dict[str, tuple[str, ...]]:
    """The kinds of fact under each heading. The opening lines have none."""
    findings = fit.family.findings or (_FINDINGS_OF_CLASSES if fit.separation else _FINDINGS)
    first, *others = FACT_ORDER.items()
    return {"": ("headline", *findings, "see cautions")} | {
        heading: tuple(kind for kind in kinds if kind not in findings)
        for heading, kinds in (first, *fit.family.topics.items(), *others)
    }
