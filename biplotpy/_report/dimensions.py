"""What each dimension of the picture mostly follows."""

from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input.frames import display_name
from .._layers.analysis import Analysis
from .._layers.diagnostics.measures import measure_named
from .._layers.layer import Column, Fact, Section
from .._layers.wording import in_words, lowest, percent
from .._methods.abilities import Points
from .._methods.categorical.column_axes import ReadableColumns
from .._methods.categorical.mca import discrimination
from .._methods.ordination import Ordination
from .correlations import correlations

_MOST_NAMED = 4
_WEAK = 0.4  # a correlation below it describes nothing
_NEAR_THE_BEST = 0.7  # of the strongest correlation
_MOST_CONTRIBUTED = 0.7  # once so much of a dimension is accounted for, no more are named


def report(analysis: Analysis, with_shares: bool) -> Iterator[Fact | Section]:
    fit = analysis.fit
    points, names = fit.parts.variables, list(fit.dimensions)
    if fit.eigen is not None and with_shares and fit.rank > 1:
        shares = fit.eigen.shares @ fit.in_view(np.eye(fit.rank)) ** 2
        names = [f"{name} ({fit.share_text(share)})" for name, share in zip(names, shares)]
    # Columns of counts and levels are points, whose side says more than a correlation.
    if points is not None and (fit.columns or isinstance(points.index, pd.MultiIndex)):
        parts = pd.DataFrame(measure_named(analysis, "contributions"))
        (places, masses), noun = _drawn(fit, points), "column" if fit.columns else "level"
        texts = [
            _contrast(parts.iloc[:, dim], places[:, dim], masses, noun) for dim in range(fit.rank)
        ]
    else:
        (found, sampled), ratios = correlations(analysis), _correlation_ratios(fit)
        texts = [
            _followed(found.iloc[:, at], ratios.iloc[:, at]) or _ends(fit, at)
            for at in range(fit.rank)
        ]
        meaning = "the variable's correlation (r) with that dimension"
        columns = {own: Column(own, meaning, "correlation") for own in fit.dimensions}
        yield Section("", "Correlations", found, columns, "variables", place="correlations")
        if sampled:
            text = f"The correlations are estimated from {sampled:,} rows from all over the table."
            yield Fact("sampled correlations", text)
    for name, text in zip(names, texts):
        yield Fact("dimensions", f"{name} {text}.")


def _correlation_ratios(fit: Ordination) -> pd.DataFrame:
    """The root of the share of each dimension that lies between a variable's levels."""
    if not fit.table.factors:
        return pd.DataFrame(columns=list(fit.dimensions), dtype=float)
    return discrimination(fit.table, fit.scores, fit.dimensions) ** 0.5


def _followed(signed: pd.Series, ratios: pd.Series) -> str:
    values = np.concatenate([signed.to_numpy(), ratios.to_numpy()])
    if not len(values):
        return ""
    strengths, count = np.abs(values), len(signed)
    close = int((strengths >= max(_WEAK, _NEAR_THE_BEST * strengths.max())).sum())
    most = close if close == _MOST_NAMED + 1 else _MOST_NAMED  # a name is no longer than "1 other"
    by_verb: dict[str, list[str]] = {}
    for at in lowest(-strengths, min(max(close, 1), most)):
        if at < count:
            verb = "rises with" if values[at] > 0 else "falls with"
            named = f"{_variable(signed.index[at])} (r = {round(values[at], 2) + 0:.2f})"
        else:
            verb = "separates the levels of"
            named = f"{_variable(ratios.index[at - count])} (R² = {values[at] ** 2:.2f})"
        if not close:
            return f"follows no variable closely; the closest is {named}"
        by_verb.setdefault(verb, []).append(named)
    *others, last = (f"{verb} {in_words(names)}" for verb, names in by_verb.items())
    text = ", ".join([*others, f"and {last}"]) if others else last
    if close > most:
        return f"{text}; {close - most:,} others come close"
    return text


def _variable(name: Hashable) -> str:
    """A bare number would read as a value."""
    written = display_name(name)
    return f"variable {written}" if written.isdigit() else written


def _drawn(fit: Ordination, points: Points) -> tuple[Array, Array | float]:
    """Where the columns or levels are drawn, and any masses that those places do not include.

    The picture stretches each principal coordinate by its own factor, so after a rotation a
    point's side cannot be told from the principal coordinates.
    """
    if fit.columns is None:
        return np.vstack([levels.points for levels in fit.levels]), points.masses
    has_masses = isinstance(fit.columns, ReadableColumns) and not fit.columns.reads_profiles
    return fit.columns.scores, 1.0 if has_masses else points.masses


def _contrast(contributions: pd.Series, places: Array, masses: Array | float, noun: str) -> str:
    """Name the points that make most of a dimension as it is drawn, by their side."""
    shares = masses * places**2
    shares = shares / shares.sum()
    top = lowest(-shares, _MOST_NAMED + 2)
    top = top[: np.searchsorted(shares[top].cumsum(), _MOST_CONTRIBUTED) + 1]
    # One side alone is no contrast, so the other's largest is always named.
    for is_on_side in (places < 0, places > 0):
        if is_on_side.any() and not is_on_side[top].any():
            top = np.append(top, lowest(-shares * is_on_side, 1))
    low, high = (
        _named(contributions.index, top[(places[top] > 0) == is_high], noun)
        for is_high in (False, True)
    )
    made = percent(contributions.to_numpy()[top].sum())
    if not (low and high):
        return f"is led by {low or high}, with {made} of its inertia"
    return (
        f"separates {low} (negative side) from {high} (positive side). These make {made} of its "
        "inertia"
    )


def _named(index: pd.Index, positions: Array, noun: str) -> str:
    if not len(positions):
        return ""
    names = [f"'{_point_name(index, position)}'" for position in positions]
    return f"{noun}{'s' if len(names) > 1 else ''} {in_words(names)}"


def _point_name(index: pd.Index, at: int) -> str:
    if isinstance(index, pd.MultiIndex):
        return "=".join(map(display_name, index[at]))
    return display_name(index[at])


def _ends(fit: Ordination, dimension: int) -> str:
    """A map of ready distances has no variables, so its samples describe it."""
    scores = fit.scores[:, dimension]
    low, high = (display_name(fit.table.index[lowest(own, 1)[0]]) for own in (scores, -scores))
    return f"runs from sample {low} to sample {high}"
