"""Write the summary's tables and sentences about the measures of fit."""

from collections.abc import Collection, Iterator

import pandas as pd

from ..._errors import counted, plural
from ..._input import label_index
from ..._methods.ordination import MeasureDict, Ordination
from .. import Analysis, Column, Fact, Section
from ..inference import circularity, class_tests
from ..layer import Shared
from ..wording import HALF, worst

BETWEEN_LEVELS = "the share of that dimension's variance that lies between the variable's levels"
_FROM_CENTRE = "how much of the point's squared distance from the centre the biplot shows"
# Each measure's title, the table that it joins, and its meaning.
_MEASURES: dict[str, tuple[str, Shared, str]] = {
    "adequacy": (
        "Adequacy of variables",
        "variables",
        "of the variable's squared coefficients in all dimensions, the share that is plotted",
    ),
    "axis_predictivity": (
        "Axis predictivity",
        "variables",
        "the share of the variable's variance that its axis predicts",
    ),
    "class_predictivity": (
        "Class predictivity",
        "classes",
        "how well the biplot shows the class mean (100% means exactly)",
    ),
    "row_predictivity": ("Row predictivity", "samples", _FROM_CENTRE),
    "column_predictivity": ("Column predictivity", "variables", _FROM_CENTRE),
    "discrimination": ("Discrimination measures", "variables", BETWEEN_LEVELS),
    "within_class_axis_predictivity": (
        "Within-class axis predictivity",
        "variables",
        "the share of the within-class variance that the axis predicts",
    ),
    "sample_predictivity": ("Sample predictivity", "samples", _FROM_CENTRE),
    "within_class_sample_predictivity": (
        "Within-class sample predictivity",
        "samples",
        "how well the biplot shows where a sample lies within its class",
    ),
}
_SHORT_HEADINGS = {
    "adequacy": "Adequacy",
    "discrimination": "Discrimination",
    "within_class_axis_predictivity": "Within-class predictivity",
    "within_class_sample_predictivity": "Within-class predictivity",
}
MEASURE_TITLES = {key: title for key, (title, *_) in _MEASURES.items()}
_WILKS_COLUMNS = {
    "lambda": Column("Lambda", "Wilks' lambda, which is near 0 if the class means differ strongly"),
    "f": Column("F", "Rao's approximation, which assumes normal classes with equal covariances"),
    "df1": Column("Numerator df"),
    "df2": Column("Denominator df"),
}


def _axes_predict_means(fit: Ordination) -> bool:
    return fit.shows_means and not fit.axes.curves


def _is_about_predicted_values(fit: Ordination) -> bool:
    """Whether a sample's predictivity judges its readings, and not its place on the map."""
    return not fit.parts.projects_rows or (fit.eigen is None and fit.iterations is None)


def _meaning(fit: Ordination, key: str) -> str:
    if key in fit.family.words.measures:
        return fit.family.words.measures[key]
    if key == "axis_predictivity" and _axes_predict_means(fit):
        return "the share of the between-class variance that the axis predicts"
    if key == "sample_predictivity" and _is_about_predicted_values(fit):
        return "the share of the sample's squared deviations from the means that the axes predict"
    return _MEASURES[key][2].replace("variable", fit.family.words.column)


def tables(fit: Ordination, measures: MeasureDict, is_plotted: bool = True) -> Iterator[Section]:
    scope = "" if is_plotted else f" in {counted(fit.rank, 'dimension')}"
    remark = "" if is_plotted else f", if the biplot had {counted(fit.rank, 'dimension')}"
    for key, (title, joins, _) in _MEASURES.items():
        if (measure := measures.get(key)) is None:
            continue
        table = measure if measure.ndim == 2 else measure.to_frame(key)
        heading = _SHORT_HEADINGS.get(key, title)
        headings = {name: f"{heading} on {name}" for name in table} | {key: heading + scope}
        meaning = _meaning(fit, key) + remark
        columns = {name: Column(headings[name], meaning, "share") for name in table}
        yield Section(key, title, table, columns, joins, place="measures")


def overall(fit: Ordination, measures: MeasureDict, hidden: Collection[str]) -> Iterator[Fact]:
    if "quality_original" in measures and "quality_original" not in hidden:
        share = f"{measures['quality_original']:.1%} of the variation between the class means"
        yield Fact("other measures", f"The values that you read from the axes reproduce {share}.")
    if "reconstruction_error" in measures and "reconstruction_error" not in hidden:
        opening = "For single samples, the" if fit.shows_means else "The"
        total = "the total variation" if fit.shows_means else fit.quality_of
        missed = f"{measures['reconstruction_error']:.1%} of {total}"
        yield Fact(
            "other measures", f"{opening} biplot misses {missed} (the reconstruction error)."
        )


def poorly_shown(fit: Ordination, measures: MeasureDict, hidden: Collection[str]) -> Iterator[Fact]:
    """Yield sentences that name the variables and points with predictivity below a half."""

    def poor_values(key: str) -> pd.Series | None:
        shares = measures.get(key)
        if key == "axis_predictivity" and fit.axes.names and fit.columns is None:
            shares = pd.Series(fit.axes.predictivity, label_index(fit.axes.names))
        if shares is None or key in hidden or not (is_poor := shares.to_numpy() < HALF).any():
            return None
        return shares[is_poor]

    words = fit.family.words
    between = " for the class means" if _axes_predict_means(fit) else ""

    poorly_represented = "are poorly represented (predictivity below 50%)"
    for key, text in (
        (
            "axis_predictivity",
            f"{plural(words.column)} are poorly predicted{between} (predictivity below 50%)",
        ),
        (
            "within_class_axis_predictivity",
            "axes are unreliable for single samples (within-class predictivity below 50%)",
        ),
        ("class_predictivity", f"class means {poorly_represented}"),
        ("column_predictivity", f"{plural(words.column)} {poorly_represented}"),
        ("row_predictivity", f"{plural(words.row)} {poorly_represented}"),
    ):
        if (poor_shares := poor_values(key)) is not None:
            yield Fact("poor variables", f"These {text}: {worst(poor_shares)}.")
    everyone = counted(len(fit.table), "sample" if fit.columns else words.row)
    meaning = (
        "poorly represented (predictivity below 50%). Such points can look close together in the "
        "biplot although they are far apart"
    )
    if _is_about_predicted_values(fit):
        meaning = "poorly predicted by the axes (predictivity below 50%)"
    for key, what in (
        ("sample_predictivity", words.poor_rows or meaning),
        (
            "within_class_sample_predictivity",
            "poorly represented (within-class predictivity below 50%)",
        ),
    ):
        if (poor_shares := poor_values(key)) is not None:
            verb = "is" if len(poor_shares) == 1 else "are"
            yield Fact("poor samples", f"{len(poor_shares):,} of the {everyone} {verb} {what}.")


def wilks_test(analysis: Analysis, table: pd.DataFrame) -> Iterator[Fact | Section]:
    if table["lambda"].isna().all():
        yield Fact(
            "Wilks' test",
            "Wilks' test cannot be computed, as the within-class covariance matrix is singular.",
            "Use .permutation_test() instead.",
        )
        return
    meaning = "Row CV1 tests all the dimensions together. Row CV2 tests all except CV1, and so on."
    meaning = meaning if len(table) > 1 else ""
    shown = table[[*_WILKS_COLUMNS, "p_value"]]
    yield Section(
        "wilks", "Wilks' test (MANOVA)", table, _WILKS_COLUMNS, meaning=meaning, shown=shown
    )
    if circular := circularity.cautions(analysis, "Wilks' test"):
        yield Fact("circular test", circular[0])
        return
    p_values = table["p_value"].dropna()
    n_significant = class_tests.count_leading_rejections(p_values.to_numpy())
    finding = "finds no evidence that the class means differ"
    if n_significant:
        finding = "finds that the class means differ"
    if n_significant and len(p_values) > 1:
        some = f"at least {n_significant} of the {len(p_values)}"
        if n_significant == len(p_values):
            some = "both" if n_significant == 2 else f"all {n_significant}"
        finding += f". Further tests find a difference in {some} canonical dimensions"
    if n_significant:
        finding += ". Unequal spreads alone can also make this test significant"
    yield Fact("Wilks' test", f"Wilks' test ({class_tests.p_text(p_values.iloc[0])}) {finding}.")
