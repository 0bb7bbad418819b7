"""Describes each plotted dimension by the variables, columns or levels that determine it."""

from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import counted, plural
from .._input import display_name
from .._layers import Analysis, Column, Fact, Section
from .._layers.diagnostics.measures import measure_named
from .._layers.wording import in_words, lowest, percent
from .._methods.abilities import PointCoordinates
from .._methods.column_axes import ReadableColumns
from .._methods.external_variables import between_levels
from .._methods.ordination import Ordination
from .correlations import correlations

_MAX_NAMED = 4
WEAK_CORRELATION = 0.4  # A weaker correlation does not describe a dimension.
_NEAR_THE_BEST = 0.7  # A variable is named if it has this share of the strongest correlation.
_MAX_CONTRIBUTED = 0.7  # Points are named until they contribute this share of a dimension.


def report(analysis: Analysis, with_shares: bool) -> Iterator[Fact | Section]:
    fit = analysis.fit
    points, names, words = fit.parts.variables, list(fit.dimensions), fit.family.words
    if fit.eigen is not None and with_shares and fit.rank > 1:
        shares = fit.eigen.shares @ fit.in_view(np.eye(fit.rank)) ** 2
        names = [f"{name} ({fit.share_text(share)})" for name, share in zip(names, shares)]
    # Columns of counts and levels are drawn as points, so they are described by their side.
    if points is not None and (fit.columns or isinstance(points.index, pd.MultiIndex)):
        contributions = pd.DataFrame(measure_named(analysis, "contributions"))
        coordinates, masses = _drawn_points(fit, points)
        noun = words.point if fit.columns else "level"
        texts = [
            _by_points(contributions.iloc[:, dim], coordinates[:, dim], masses, noun)
            for dim in range(fit.rank)
        ]
    else:
        pearson, sampled = correlations(analysis)
        ratios = pearson.iloc[:0]
        if fit.table.factors:  # A categorical variable is described by its correlation ratio.
            ratios = between_levels(fit.table.factors, fit.scores, fit.table.masses) ** 0.5
        texts = [
            by_variables(pearson.iloc[:, dim], ratios.iloc[:, dim], words.column)
            or _by_samples(fit, dim)
            for dim in range(fit.rank)
        ]
        meaning = f"the correlation (r) of the {words.column} with that dimension"
        meaning = words.measures.get("correlations", meaning)
        columns = {name: Column(name, meaning, "correlation") for name in fit.dimensions}
        strength = (pearson.to_numpy() ** 2).sum(axis=1)
        ranking = strength, f"The {plural(words.column)} most correlated with the biplot are shown."
        if len(pearson):
            yield Section(
                "correlations", "Correlations", pearson, columns, "variables", ranking=ranking
            )
        if sampled:
            text = (
                f"The correlations are estimated from {sampled:,} rows, taken evenly from the data."
            )
            yield Fact("sampled correlations", text)
    remarks = zip(*(layer.dimension_remarks(analysis) for layer in analysis.layers))
    for name, text, added in zip(names, texts, remarks):
        yield Fact("dimensions", " ".join(filter(None, [f"{name} {text}.", *added])))


def by_variables(pearson: pd.Series, ratios: pd.Series, noun: str) -> str:
    values = np.concatenate([pearson.to_numpy(), ratios.to_numpy()])
    if not len(values):
        return ""
    strengths, names = np.abs(values), [*pearson.index, *ratios.index]
    n_strong = int((strengths >= max(WEAK_CORRELATION, _NEAR_THE_BEST * strengths.max())).sum())
    # One more name is no longer than the words "1 other".
    n_named = n_strong if n_strong == _MAX_NAMED + 1 else _MAX_NAMED
    by_verb: dict[str, list[str]] = {}
    for position in lowest(-strengths, min(max(n_strong, 1), n_named)):
        name, value = _variable_name(names[position]), values[position]
        if position < len(pearson):
            verb = "increases with" if value > 0 else "decreases with"
            named = f"{name} (r = {round(value, 2) + 0:.2f})"
        else:
            verb, named = "separates the levels of", f"{name} (R² = {value**2:.2f})"
        if not n_strong:
            return f"has only weak correlations with the {plural(noun)}, at most with {named}"
        by_verb.setdefault(verb, []).append(named)
    *others, last = (f"{verb} {in_words(names)}" for verb, names in by_verb.items())
    text = ", ".join([*others, f"and {last}"]) if others else last
    if n_strong > n_named:
        text += (
            f". Another {counted(n_strong - n_named, noun)} are almost as strongly related to it"
        )
    return text


def _variable_name(name: Hashable) -> str:
    """Put "variable" before a name that is a number, which could be mistaken for a value."""
    text = display_name(name)
    return f"variable {text}" if text.isdigit() else text


def _drawn_points(fit: Ordination, points: PointCoordinates) -> tuple[Array, Array | float]:
    """Where the columns or levels are drawn, and the masses still to be applied to them.

    The biplot stretches each principal coordinate by its own factor, so after a rotation a
    point's side cannot be told from the principal coordinates.
    """
    if fit.columns is None:
        return np.vstack([levels.points for levels in fit.levels]), points.masses
    has_masses = isinstance(fit.columns, ReadableColumns) and not fit.columns.reads_profiles
    return fit.columns.scores, 1.0 if has_masses else points.masses


def _by_points(
    contributions: pd.Series, coordinates: Array, masses: Array | float, noun: str
) -> str:
    """Name the points that contribute most to a dimension as it is drawn, on each side."""
    shares = masses * coordinates**2
    shares = shares / shares.sum()
    top = lowest(-shares, _MAX_NAMED + 2)
    top = top[: np.searchsorted(shares[top].cumsum(), _MAX_CONTRIBUTED) + 1]
    # A contrast needs two sides, so the largest contributor on each is always named.
    for is_on_side in (coordinates < 0, coordinates > 0):
        if is_on_side.any() and not is_on_side[top].any():
            top = np.append(top, lowest(np.where(is_on_side, -shares, 0), 1))
    low, high = (
        _point_names(contributions.index[top[(coordinates[top] > 0) == is_high]], noun)
        for is_high in (False, True)
    )
    contribution = percent(contributions.to_numpy()[top].sum())
    if not (low and high):
        return f"is determined mainly by {low or high}, with {contribution} of its inertia"
    return (
        f"separates {low} (negative side) from {high} (positive side). "
        f"Together, these {plural(noun)} contribute {contribution} of the inertia of this dimension"
    )


def _point_names(labels: pd.Index, noun: str) -> str:
    if not len(labels):
        return ""
    are_levels = isinstance(labels, pd.MultiIndex)
    names = ["=".join(map(display_name, label if are_levels else [label])) for label in labels]
    quoted = in_words([f"'{name}'" for name in names])
    return f"{plural(noun) if len(names) > 1 else noun} {quoted}"


def _by_samples(fit: Ordination, dimension: int) -> str:
    """Name the extreme samples, since a map of precomputed distances has no variables."""
    scores = fit.scores[:, dimension]
    low, high = (display_name(fit.table.index[lowest(sign * scores, 1)[0]]) for sign in (1, -1))
    return f"separates sample {low} (negative side) from sample {high} (positive side)"
