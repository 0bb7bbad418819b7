"""What works after what.

tests/chain/test_every_pair.py tests this table in both directions, and has the call of each layer.
After a change, rewrite the page for users with `python docs/build_what_works.py`.
"""

from dataclasses import dataclass, field
from typing import NamedTuple


class Cause(NamedTuple):
    """Why a layer is refused."""

    pattern: str  # The message of the error must match this.
    sentence: str  # The manual prints this.


@dataclass(frozen=True)
class Row:
    """What works after one ordination: the general layers, unless it refuses them."""

    call: str
    also: str = ""  # These special layers work too.
    refuses: dict[Cause, str] = field(default_factory=dict)


GENERAL = """
    samples color_by means legend axes vectors arrows prediction alpha_bags ellipses density spiders
    classify new_samples new_numbers new_axes new_levels fit_measures permutation_test
    dispersion_test anova covariates bootstrap hierarchy rotate maxpred reflect translate_axes
    surface
""".split()

NO_LEVELS = Cause("is for categorical variables", "It needs categorical variables in the fit.")
# These layers work only where a row lists them. Elsewhere, this is the cause of the refusal.
SPECIAL = {
    "category_points": NO_LEVELS,
    "category_regions": NO_LEVELS,
    "construction": NO_LEVELS,
    "stars": NO_LEVELS,
    "columns": Cause("the amounts behind a map", "It needs counts, other amounts or loadings."),
    "typicality": Cause("Gower's interpolation", "It needs Gower's interpolation of new rows."),
    "dimension_test": Cause("no eigenvalues", "It needs eigenvalues that can be computed again."),
    "outliers": Cause("principal components", "It needs principal components, or PLS."),
    # Trials
    "winners": Cause("genotypes in environments", "It needs a variety trial."),
    "stability": Cause("genotypes in environments", "It needs a variety trial."),
    "ideal": Cause("genotypes in environments", "It needs the means of the genotypes."),
}

CURVED = Cause("curved", "A curved axis has no single direction.")
NO_AXES = Cause("no numeric|has no axes", "The variables are categorical, so there are no axes.")
GIVEN_MAP = Cause("coordinates were given", "Given coordinates cannot be computed for other rows.")
ONLY_MAP = Cause("only the coordinates", "New rows need the fitted object that made the map.")
NEW_COLUMNS = Cause("axes of new variables", "New variables are columns, and are drawn as points.")
CELLS = Cause("cells of a table", "The points are cells of a table, and not samples.")
CIRCULAR = Cause("built from the classes", "The space is built from the classes.")
TO_CLASSES = Cause("fitted to the classes", "The dimensions were fitted to the classes.")
TO_CONSTRAINTS = Cause("fitted to the constraints", "The dimensions were fitted to constraints.")

LEVELS = "category_points category_regions construction stars"
AXES = "axes vectors arrows prediction maxpred translate_axes"

TABLE = {
    # Numeric variables
    "pca": Row("pca()", "columns dimension_test outliers"),
    "correlation": Row("pca(correlation=True)", "columns dimension_test outliers"),
    "regress": Row("regress()", refuses={GIVEN_MAP: "bootstrap", ONLY_MAP: "new_samples"}),
    # Classes
    "cva": Row("cva()", refuses={TO_CLASSES: "dimension_test"}),
    "classification": Row(
        "classification()",
        refuses={
            CIRCULAR: "permutation_test dispersion_test anova",
            GIVEN_MAP: "bootstrap",
            TO_CLASSES: "dimension_test",
        },
    ),
    # Distances
    "aod": Row("aod()", f"{LEVELS} columns typicality", {TO_CLASSES: "dimension_test"}),
    "pco": Row("pco()", f"{LEVELS} columns typicality dimension_test"),
    "splines": Row(
        'pco(axes="splines")',
        f"{LEVELS} columns typicality dimension_test",
        {CURVED: "arrows bootstrap translate_axes"},
    ),
    "nmds": Row("nmds()", f"{LEVELS} columns"),
    # Counts and categorical variables
    "ca": Row("ca()", "columns dimension_test", {NEW_COLUMNS: "new_axes"}),
    "catpca": Row("catpca()", f"{LEVELS} dimension_test"),
    "mca": Row("mca()", f"{LEVELS} dimension_test", {NO_AXES: AXES}),
    "homogeneity": Row("homogeneity()", f"{LEVELS} dimension_test", {NO_AXES: AXES}),
    "voronoi": Row("voronoi()", LEVELS, {NO_AXES: AXES}),
    "three_way": Row("three_way()", LEVELS, {NO_AXES: AXES, CELLS: "bootstrap"}),
    # Constraints
    "rda": Row("rda()", "category_points columns", {TO_CONSTRAINTS: "dimension_test"}),
    "dbrda": Row("rda(distance=...)", f"{LEVELS} columns", {TO_CONSTRAINTS: "dimension_test"}),
    "cca": Row("cca()", "category_points columns", {TO_CONSTRAINTS: "dimension_test"}),
}

# PLS
TO_PREDICT = Cause("fitted to predict", "The dimensions were fitted to predict.")
TABLE["pls"] = Row("pls()", "columns outliers", {TO_PREDICT: "dimension_test"})
TABLE["plsda"] = Row("plsda()", "columns outliers", {TO_PREDICT: "dimension_test"})

# Trials
NO_MEANS = Cause("leaves out the means", "The biplot leaves out the means of the genotypes.")
TABLE["gge"] = Row("gge()", "columns dimension_test outliers winners stability ideal")
TABLE["ammi"] = Row(
    "ammi()", "columns dimension_test outliers winners stability", {NO_MEANS: "ideal"}
)

# These layers work only in some numbers of dimensions. In the others, the error has this text.
DIMENSIONS = {
    "vectors": ((2, 3), "two dimensions or three"),
    "alpha_bags": ((1, 2), "one and two dimensions"),
    "density": ((1, 2), "one and two dimensions"),
    "category_regions": ((1, 2), "one or two dimensions"),
    "construction": ((2,), "two dimensions"),
    "rotate": ((2, 3), "one dimension cannot be rotated"),
    "maxpred": ((2, 3), "one dimension cannot be rotated"),
    "translate_axes": ((2,), "axes in two dimensions"),
    "surface": ((2,), "contours in two dimensions"),
    # Trials
    "stability": ((2, 3), "needs a second dimension"),
}

# The calls of the layers whose names are not those of methods.
CALLS = {
    "color_by": "samples(color_by=...)",
    "vectors": "axes(vectors=True)",
    "construction": "category_regions(construction=True)",
    "new_samples": "interpolate(new_data)",
    "new_numbers": "interpolate(new_variables=numbers)",
    "new_levels": "interpolate(new_variables=levels)",
    "maxpred": 'rotate("maxpred")',
}


def cause_of_refusal(name, layer):
    """Why the ordination refuses the layer in any number of dimensions, or None."""
    row = TABLE[name]
    for cause, layers in row.refuses.items():
        if layer in layers.split():
            return cause
    return None if layer in row.also.split() else SPECIAL.get(layer)


def expected_refusals(name, layer, dims):
    """A pattern for each cause that applies. If there is none, the layer must work."""
    cause = cause_of_refusal(name, layer)
    patterns = [] if cause is None else [cause.pattern]
    is_drawn = (name, layer) != ("ammi", "stability")  # The indices of AMMI are only numbers.
    if is_drawn and layer in DIMENSIONS and dims not in DIMENSIONS[layer][0]:
        patterns.append(DIMENSIONS[layer][1])
    return patterns
