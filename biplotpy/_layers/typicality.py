"""How far new samples lie outside the space of the fitted ones (Boj et al. 2005)."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._arrays import Array, row_blocks
from .._canvas import palette
from .._canvas.canvas import Canvas
from .._canvas.parts import Entry, Glyph
from .._distances import interpolation, rescaling
from .._distances.anova import distances_to_means
from .._distances.space import Space
from .._distances.terms import Manhattan, Pairwise
from .._errors import BiplotError, counted, listed
from .._geometry.linear import NEGLIGIBLE, row_squares
from .._input import arguments
from .._input.frames import written_names
from .._input.new_rows import Rows
from .._methods.ordination import Ordination
from .analysis import Analysis
from .context import Context
from .layer import Fact, Layer, Section
from .new_samples import AddedSamples, NewSamples

_SEEING = '"sqrt_manhattan" or "gower"'


@dataclass(frozen=True, eq=False)
class Typicality:
    table: pd.DataFrame
    null: Array
    request: "TypicalityTest"
    cautions: tuple[str, ...] = ()

    @property
    def atypical(self) -> Array:
        return self.table["p_value"].to_numpy() <= self.request.level

    @property
    def has_p_values(self) -> bool:
        return bool(self.table["p_value"].notna().any())


@dataclass(frozen=True, eq=False, kw_only=True)
class TypicalityTest(Layer[Typicality]):
    call, stage = "typicality", 71

    method: str
    splits: int
    held_out: float
    seed: int
    level: float

    @classmethod
    def of_call(
        cls, method: str, level: float, splits: int, held_out: float, seed: int
    ) -> "TypicalityTest":
        layer = cls(
            method=arguments.choice("method", method, ("loo", "split")),
            splits=arguments.whole("splits", splits),
            held_out=arguments.number("held_out", held_out, 0, 0.9, above=True),
            seed=arguments.whole("seed", seed, 0),
            level=arguments.share("level", level),
        )
        if method == "loo" and (splits, held_out, seed) != (2_500, 0.3, 0):
            raise BiplotError('splits, held_out and seed are for method="split". Add it.')
        return layer

    def compute(self, analysis: Analysis) -> Typicality | None:
        needed_origin(analysis.base)
        new = analysis.result(AddedSamples)
        return None if new is None else analysis.step(_typicality, analysis.base, new, self)

    def check_complete(self, analysis: Analysis) -> None:
        if self.compute(analysis) is None:
            raise BiplotError("typicality() needs new samples. Add .interpolate(new_data).")

    def cautions(self, analysis: Analysis) -> list[str]:
        found = self.compute(analysis)
        return [] if found is None else list(found.cautions)

    def draw(self, canvas: Canvas, context: Context) -> None:
        if (found := self.compute(context.analysis)) is None:
            return
        places = context.analysis.layers[AddedSamples].places(canvas, context.analysis)
        odd = [at for at in np.flatnonzero(found.atypical) if at in canvas.glyphs["new"]]
        size, _ = palette.size_and_opacity(len(places))
        ring = Glyph("point", palette.ALARM, size=1.8 * size + 2.4, hollow=True)
        canvas.mark("atypical", places[odd], prominent=True, **ring.as_mark())
        if untested := int(found.table["p_value"].isna().sum()):
            text = f"No typicality p-value for {counted(untested, 'new sample')}"
            canvas.note(f"{text}: the distance is not Euclidean.", f"{text}.")
        if odd:
            canvas.entries.append(Entry(f"Atypical (p ≤ {self.level:g})", (ring,), "new"))

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        if (found := self.compute(analysis)) is None:
            return
        table = found.table
        if found.has_p_values:
            odd = written_names(table.index[found.atypical]) or "none"
            yield Fact(80, f"Atypical new samples (p ≤ {self.level:g}): {odd}")
        if len(untested := table.index[table["p_value"].isna().to_numpy()]):
            yield Fact(81, f"New samples without a p-value: {written_names(untested)}")
        yield Section(80, "typicality", "Typicality of the new samples", table)


def needed_origin(fit: Ordination) -> Array:
    if fit.geometry.origin is None:
        remedy = (
            "Use pco() or aod()." if fit.subspace is None else "Use outliers(), or pco() or aod()."
        )
        raise BiplotError(
            "typicality() measures the error of Gower's interpolation, which only "
            f"distance biplots have, not {fit.method}. {remedy}"
        )
    return fit.geometry.origin


def _typicality(fit: Ordination, new: NewSamples, request: TypicalityTest) -> Typicality:
    origin, space, rows = needed_origin(fit), fit.space, new.rows
    values, vectors = space.whole("typicality() with this distance", "Fit a sample of the rows")
    errors, lengths = interpolation.errors(space, values, vectors, rows.values, rows.codes)
    classes, null = fit.table.classes, _null(fit, values, vectors, request)
    # An error is a difference of large terms, so its rounding is on their scale.
    typical = np.abs(values).sum() / space.size
    rounding = 1e-8 * np.maximum(lengths, typical)
    errors[np.abs(errors) <= rounding] = 0
    null[np.abs(null) <= 1e-8 * typical] = 0
    null.sort()
    as_large = len(null) - np.searchsorted(null, errors - rounding)
    p_values = (1 + as_large) / (1 + len(null))
    # With imaginary dimensions an error is a difference of squares, and measures nothing.
    is_euclidean = values[-1] > -NEGLIGIBLE * values[0]
    p_values[(errors < 0) | ~is_euclidean] = np.nan
    to_origin = space.new_times(rows.values, rows.codes, origin[:, None])[:, 0]
    to_origin -= origin @ space.squares_about(origin)
    off_plane = to_origin - row_squares(new.scores)
    table = pd.DataFrame(
        {
            "error": errors,
            "off_plane": np.where(np.abs(off_plane) <= rounding, 0, off_plane),
            "p_value": p_values,
        },
        index=rows.index,
    )
    if classes is not None:
        new_rows = (rows.values, rows.codes)
        squared = distances_to_means(space, classes.codes, fit.table.masses, new_rows)
        table["nearest_class"] = classes.categorical(squared.argmin(axis=1))
    found = Typicality(table, null, request)
    if not is_euclidean:
        caution = (
            "The distance is not Euclidean, so the error terms are no squared distances, and "
            f"typicality has no p-values. Use {_SEEING}, or the square root of this distance."
        )
        return replace(found, cautions=(caution,))
    cautions = [*_of_the_null(fit, found), *_blind_spots(fit, rows, found, typical)]
    if (errors < 0).any():
        cautions.append(
            f"The error term is negative for {listed(rows.index[errors < 0])}: with them the "
            "distance is not Euclidean, so no point has their distances, and they get no p-value."
        )
    return replace(found, cautions=tuple(cautions))


def _null(fit: Ordination, values: Array, vectors: Array, request: TypicalityTest) -> Array:
    errors = interpolation.leave_one_out(values, vectors)
    growth = rescaling.growth(fit.space, values, vectors, errors)
    # The paper holds the scales fixed. That stands unless it would plainly spoil the size.
    top = max(len(errors) // 20, 1)
    beyond = (errors * growth > np.sort(errors)[-top] * (1 + 1e-9)).sum()
    if beyond <= max(1.5 * top, 2):
        growth = np.ones(len(errors))
    if request.method == "loo":
        return errors * growth
    strata = None if fit.table.classes is None else fit.table.classes.codes
    return interpolation.random_splits(
        values, vectors, strata, request.splits, request.held_out, request.seed, growth
    )


def _of_the_null(fit: Ordination, found: Typicality) -> list[str]:
    """Why the fitted rows cannot give p-values at the level that was asked for."""
    table, level, cautions = fit.table, found.request.level, []
    if (least := 1 / (1 + len(table))) > level:
        cautions.append(
            f"{len(table):,} fitted rows cannot support a p-value below {least:.2g}, so typicality "
            f"cannot reach level={level:g}. Fit more rows, or raise the level."
        )
    elif (least := 1 / (1 + len(found.null))) > level:
        cautions.append(
            f"So few splits give no p-value below {least:.2g}, so typicality cannot reach "
            f"level={level:g}. Raise splits."
        )
    keeps_scales = any(isinstance(t, Pairwise) and np.any(t.scale != 1) for t in fit.space.terms)
    if keeps_scales and len(table.numeric) > len(table) ** 2 / 10:
        cautions.append(
            "With so many scaled variables for so few rows, this distance makes any new row look "
            f"atypical, and the p-values are too small. Use {_SEEING}."
        )
    return cautions


def _blind_spots(fit: Ordination, rows: Rows, found: Typicality, typical: float) -> list[str]:
    """The test sees only what lies outside the span of the fitted rows. Say if that misleads."""
    errors, off_plane = found.table["error"].to_numpy(), found.table["off_plane"].to_numpy()
    space, origin = fit.space, needed_origin(fit)
    # Sums of absolute differences open a dimension for any unseen number; other distances do not.
    sees_numbers = any(isinstance(term, Manhattan) for term in space.terms)
    remedy = "Judge by off_plane."
    if fit.table.numeric and not sees_numbers:
        remedy = f"Judge by off_plane, or use {_SEEING}."
    if fit.table.numeric:
        remedy += " For numeric variables, pca().outliers() sees such rows too."
    if not errors.any() and not found.null.any():
        return [
            "Every error term is 0, because the fitted rows span the whole space of this "
            f"distance. {remedy}"
        ]
    fitted, unseen = space.squares_about(origin), errors == 0
    if sees_numbers:
        unseen &= off_plane > (fitted - row_squares(fit.scores)).max()
    else:
        unseen[unseen] = _to_nearest(space, rows, unseen) > 1e-8 * typical
    far = space.new_times(rows.values, rows.codes, origin[:, None])[:, 0] - origin @ fitted
    least = 1 / (1 + len(found.null))
    passes = found.table["p_value"].to_numpy() > max(found.request.level, 0.1, least)
    unseen |= passes & (far > 4 * fitted.max())
    if not unseen.any():
        return []
    return [
        f"typicality is blind to {listed(rows.index[unseen], 4)}: a row that lies in or near the "
        f"span of the fitted rows has a small error term, however odd it is. {remedy}"
    ]


def _to_nearest(space: Space, rows: Rows, chosen: Array) -> Array:
    """The squared distance from each chosen new row to the nearest fitted one."""
    values, codes, least = rows.values[chosen], rows.codes[chosen], np.empty(chosen.sum())
    for block in row_blocks(len(values), space.size):
        squared = sum(term.new_rows(values[block], codes[block]) for term in space.terms)
        least[block] = np.min(squared, axis=1)
    return least
