"""The tables that describe the fit itself: its eigenvalues, and the classes or counts behind it."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input import label_index
from .._layers import Analysis, Column, Section
from .._layers.diagnostics.measures import measure_named
from .._layers.layer import Shared
from .._linalg import moments
from .._linalg.linear import group_means, shares
from .._methods.abilities import LazyEigen
from .._methods.components import explained
from .._methods.ordination import Ordination

_USUAL_EIGENVALUES = 10  # This many are displayed, or as many as reach the last plotted dimension.


def explained_total(fit: Ordination) -> str:
    """Name what the quality is a share of, without the remark that a caption adds."""
    return fit.quality_of.removesuffix(f", as always with {fit.trivial_quality_cause}")


def _eigenvalue_table(fit: Ordination) -> pd.DataFrame:
    """The table of ``explained_``, or only its plotted rows if the others are expensive."""
    if not isinstance(eigen := fit.eigen, LazyEigen):
        return explained(fit)
    columns = {"eigenvalue": eigen.plotted, "share": eigen.shares}
    numbers = _numbers(fit)
    table = pd.DataFrame(columns, list(fit.dimensions)).iloc[np.argsort(numbers)]
    # A cumulative share is known only if all the earlier dimensions are.
    has_earlier = np.sort(numbers) == np.arange(len(table)) + 1
    return table.assign(cumulative=table["share"].cumsum().where(has_earlier))


def eigenvalues(fit: Ordination) -> Iterator[Section]:
    if (eigen := fit.eigen) is None:
        return
    table, total = _eigenvalue_table(fit), explained_total(fit)
    kind = "estimated shares" if eigen.is_estimate else "shares"
    notes = [f"The percentages are {kind} of {total}."]
    if isinstance(eigen, LazyEigen):
        notes.append("The data are large, so only the plotted dimensions were computed.")
    if fit.mixes_dimensions:
        notes.append("The table refers to the dimensions before rotation.")
    noun = "inertia" if "inertia" in total else "variance"
    columns = {
        "share": Column(f"Explained {noun}", form="percent"),
        "cumulative": Column("Cumulative", form="percent"),
    }
    most_rows = max(_USUAL_EIGENVALUES, *_numbers(fit))
    meaning = " ".join(notes)
    yield Section("eigenvalues", "Eigenvalues", table, columns, None, meaning, most_rows=most_rows)


def _numbers(fit: Ordination) -> list[int]:
    """The place of each plotted dimension among all of them, such as 2 for "PC2"."""
    if fit.parts.positions:
        return [position + 1 for position in fit.parts.positions]
    return [int(re.sub(r"\D", "", name)) for name in fit.dimensions]


def variance_between_classes(fit: Ordination) -> Iterator[Section]:
    table, classes = fit.table, fit.table.classes
    if classes is None or len(classes.levels) < 2 or not table.numeric or fit.columns:
        return
    n_classes = len(classes.levels)
    means = group_means(table.matrix, classes.codes, n_classes, table.weights)
    masses = np.bincount(classes.codes, table.masses, n_classes)
    center = masses @ means
    total_variance = moments.squares(table.matrix, center, table.masses)
    between = shares(masses @ (means - center) ** 2, total_variance, 0)
    frame = pd.DataFrame({"between_classes": between}, label_index(table.numeric))
    meaning = "the share of the variable's variance that lies between the class means (R²)"
    columns = {"between_classes": Column("Between classes", meaning, "share")}
    yield Section("between_classes", "Between classes", frame, columns, "variables")


def masses(analysis: Analysis) -> Iterator[Section]:
    """The masses and the contributions of the rows and the columns of a table of counts."""
    fit = analysis.fit
    if fit.columns is None or (points := fit.parts.variables) is None:
        return
    yield _contributions(analysis, "column", "variables", points.masses, "contributions")
    yield _contributions(analysis, "row", "samples", fit.table.masses, "sample_contributions")


def _contributions(
    analysis: Analysis, noun: str, joins: Shared, masses: Array | float, measure: str
) -> Section:
    table = pd.DataFrame(measure_named(analysis, measure))
    meaning = f"the {noun}'s share of that dimension's inertia"
    columns = {name: Column(f"Contribution to {name}", meaning, "percent") for name in table}
    columns["mass"] = Column("Mass", f"the {noun}'s share of the grand total", "percent")
    ranking = table.to_numpy().sum(axis=1), f"The {noun}s that contribute most are shown."
    table.insert(0, "mass", masses)
    key = f"{noun}_contributions"
    return Section(key, "Contributions", table, columns, joins, place="masses", ranking=ranking)
