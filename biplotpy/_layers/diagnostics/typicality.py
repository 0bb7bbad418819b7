"""Test whether new samples lie outside the space of the fitted samples (Boj et al. 2005)."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._arrays import Array, row_blocks
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._distances import interpolation
from ..._distances.anova import distances_to_means
from ..._distances.pairwise import Pairwise
from ..._distances.parts import Manhattan
from ..._errors import BiplotError, MissingResultError, counted, listed
from ..._input import arguments, format_labels
from ..._linalg.linear import NEGLIGIBLE, row_squares
from ..._methods.ordination import Ordination
from .. import Analysis, Column, Context, Fact, Layer, Section
from ..inference import imputation
from ..points.new_samples import AddedSamples, NewSamples

# With up to this share of each column imputed, the test keeps its significance level.
_HARMLESS_MISSING_SHARE = 0.1
_SENSITIVE_DISTANCES = '"sqrt_manhattan" or "gower"'
_NEEDS_NEW = (
    "typicality() needs new samples. Add .interpolate(new_data), or chart the null density "
    "alone with .summary().plot()."
)
_NOT_EUCLIDEAN = (
    "The distance is not Euclidean, so the error terms are not squared distances, and "
    f"typicality() gives no p-values. Use the distance {_SENSITIVE_DISTANCES}, or the square root "
    "of this distance."
)
Eigenpairs = tuple[Array, Array]  # These are the eigenvalues and the eigenvectors.


@dataclass(frozen=True, eq=False)
class Typicality:
    tested: pd.DataFrame | None  # It is None without new samples.
    null: Array  # These are the error terms of the fitted rows, in ascending order.
    request: "TypicalityTest"
    cautions: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        if self.tested is None:
            raise MissingResultError(_NEEDS_NEW)
        return self.tested

    @property
    def atypical(self) -> Array:
        return self.table["p_value"].to_numpy() <= self.request.level

    @property
    def limit(self) -> float | None:
        """The error beyond which a sample is atypical, if any is."""
        allowed = int(np.floor(self.request.level * (len(self.null) + 1) + 1e-9))
        return float(self.null[-allowed]) if 1 <= allowed <= len(self.null) else None

    @property
    def no_chart_reason(self) -> str:
        """The reason why the null density cannot be charted, or an empty string if it can."""
        if self.tested is not None:
            has_p_values = self.tested["p_value"].notna().any()
            return "" if has_p_values else f"There is no p-value to chart. {self.cautions[-1]}"
        if _NOT_EUCLIDEAN in self.cautions:
            return f"There is no null density to chart. {_NOT_EUCLIDEAN}"
        if not self.null.any():
            return (
                "There is no null density to chart: every fitted row lies in the span of the "
                f"others, so its error term is 0. With numeric variables, "
                f"use {_SENSITIVE_DISTANCES}."
            )
        return ""


class TypicalityTest(Layer[Typicality]):
    call = "typicality"

    method: str
    splits: int
    held_out: float
    seed: int
    level: float

    @classmethod
    def from_arguments(
        cls, method: str, level: float, splits: int, held_out: float, seed: int
    ) -> "TypicalityTest":
        layer = cls(
            method=arguments.choice("method", method, ("loo", "split")),
            splits=arguments.repeats("splits", splits),
            held_out=arguments.number("held_out", held_out, 0, 0.9, above=True),
            seed=arguments.integer("seed", seed, 0),
            level=arguments.share("level", level),
        )
        if method == "loo" and (splits, held_out, seed) != (2_500, 0.3, 0):
            raise BiplotError(
                'The arguments splits, held_out and seed are for method="split". Add '
                'method="split", or leave them out.'
            )
        return layer

    def compute(self, analysis: Analysis) -> Typicality:
        fit, new = analysis.unrotated_fit, analysis.result(AddedSamples)
        _require_origin(fit)
        spectrum = analysis.cached(_full_spectrum, fit)
        null_only = analysis.cached(_null_result, fit, spectrum, self)
        if new is None:
            return null_only
        return analysis.cached(_typicality, fit, spectrum, new, null_only)

    def check(self, context: Context, final: bool) -> None:
        if final and self.compute(context.analysis).tested is None:
            raise BiplotError(_NEEDS_NEW)

    def cautions(self, analysis: Analysis) -> list[str]:
        return list(self.compute(analysis).cautions)

    def draw(self, canvas: Canvas, context: Context) -> None:
        typicality = self.compute(context.analysis)
        places = context.analysis.layers[AddedSamples].places(canvas, context.analysis)
        drawn = canvas.glyphs["new"]
        atypical = [row for row in np.flatnonzero(typicality.atypical) if row in drawn]
        size, _ = palette.size_and_opacity(len(places))
        ring = Glyph("point", palette.ALARM, size=1.8 * size + 2.4, hollow=True)
        canvas.mark("atypical", places[atypical], prominent=True, **ring.as_mark())
        if untested := int(typicality.table["p_value"].isna().sum()):
            text = f"No typicality p-value for {counted(untested, 'new sample')}"
            canvas.note(f"{text}: the distance is not Euclidean.", f"{text}.", kind="caution")
        if atypical:
            canvas.entries.append(Entry(f"Atypical (p ≤ {self.level:g})", (ring,), "new"))

    def methods(self, analysis: Analysis) -> str:
        null = "leaving out each row in turn"
        if self.method == "split":
            null = f"{self.splits:,} splits that held out {self.held_out:.0%} (seed {self.seed})"
        return (
            "The new samples were tested by the error of Gower's interpolation (Boj et al. 2005) "
            f"at the level {self.level:g}. Its null distribution came from {null}."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        typicality = self.compute(analysis)
        if (table := typicality.tested) is None:
            if not typicality.no_chart_reason:
                yield Fact("typicality", _null_in_words(typicality))
            return
        if table["p_value"].notna().any():
            text = f"No new sample is atypical (p ≤ {self.level:g})."
            if atypical := format_labels(table.index[typicality.atypical]):
                text = f"These new samples are atypical (p ≤ {self.level:g}): {atypical}."
            yield Fact("typicality", text)
        if len(untested := table.index[table["p_value"].isna().to_numpy()]):
            yield Fact(
                "untested samples", f"These new samples have no p-value: {format_labels(untested)}."
            )
        columns = {
            "error": Column("Error", "the squared distance to the space of the fitted samples"),
            "off_plane": Column("Off plane", "the squared distance to the plotted plane"),
            "p_value": Column(
                "p-value",
                "the share of left-out fitted samples with an error at least as large",
                "p",
            ),
            "nearest_class": Column("Nearest class", "the class with the nearest mean"),
        }
        yield Section("typicality", "Typicality of the new samples", table, columns)


def _require_origin(fit: Ordination) -> Array:
    if fit.geometry.origin is None:
        remedy = (
            "Use pco() or aod()." if fit.subspace is None else "Use outliers(), or pco() or aod()."
        )
        raise BiplotError(
            "typicality() measures the error of Gower's interpolation, which only the distance "
            f"biplots of pco() and aod() have. The method here is {fit.method}. {remedy}"
        )
    return fit.geometry.origin


def _null_in_words(typicality: Typicality) -> str:
    null, limit, level = typicality.null, typicality.limit, typicality.request.level
    text = f"The null distribution has {len(null):,} error terms, with median {np.median(null):.3g}"
    if limit is None:
        return f"{text}."
    return f"{text}. A new sample with an error above {limit:.3g} is atypical (p ≤ {level:g})."


def _full_spectrum(fit: Ordination) -> Eigenpairs:
    return fit.space.eigenpairs("typicality() with this distance", "Fit a sample of the rows")


def _null_result(fit: Ordination, spectrum: Eigenpairs, request: TypicalityTest) -> Typicality:
    eigenvalues, vectors = spectrum
    null = _null_errors(fit, eigenvalues, vectors, request)
    null[np.abs(null) <= 1e-8 * np.abs(eigenvalues).sum() / fit.space.size] = 0
    # With imaginary dimensions an error is a difference of squares, and measures nothing.
    is_euclidean = eigenvalues[-1] > -NEGLIGIBLE * eigenvalues[0]
    cautions = _null_cautions(fit, null, request.level) if is_euclidean else [_NOT_EUCLIDEAN]
    return Typicality(None, np.sort(null), request, tuple(cautions))


def _typicality(
    fit: Ordination, spectrum: Eigenpairs, new: NewSamples, null_only: Typicality
) -> Typicality:
    origin, space, rows = _require_origin(fit), fit.space, new.rows
    eigenvalues, vectors = spectrum
    errors, lengths = interpolation.errors(space, eigenvalues, vectors, rows.values, rows.codes)
    classes, null = fit.table.classes, null_only.null
    # An error is a difference of large terms, so its rounding is on their scale.
    variance = np.abs(eigenvalues).sum() / space.size
    rounding = 1e-8 * np.maximum(lengths, variance)
    errors[np.abs(errors) <= rounding] = 0
    n_as_large = len(null) - np.searchsorted(null, errors - rounding)
    p_values = (1 + n_as_large) / (1 + len(null))
    is_euclidean = _NOT_EUCLIDEAN not in null_only.cautions
    p_values[(errors < 0) | (not is_euclidean)] = np.nan
    to_origin = space.new_times(rows.values, rows.codes, origin[:, None])[:, 0]
    to_origin -= origin @ space.squares_about(origin)
    off_plane = to_origin - row_squares(new.scores)
    off_plane[np.abs(off_plane) <= rounding] = 0
    table = pd.DataFrame({"error": errors, "off_plane": off_plane, "p_value": p_values}, rows.index)
    if classes is not None:
        new_rows = (rows.values, rows.codes)
        squared = distances_to_means(space, classes.codes, fit.table.masses, new_rows)
        table["nearest_class"] = classes.categorical(squared.argmin(axis=1))
    result = replace(null_only, tested=table)
    if not is_euclidean:
        return result
    blind_spots = _blind_spot_cautions(fit, new, result, variance)
    cautions = [*null_only.cautions, *blind_spots, *_imputed_row_cautions(fit, new)]
    if (errors < 0).any():
        cautions.append(
            f"The error term is negative for {listed(rows.index[errors < 0])}. With these rows "
            "the distance is not Euclidean, so no point has their distances to the fitted rows, "
            "and they get no p-value."
        )
    return replace(result, cautions=tuple(cautions))


def _null_errors(
    fit: Ordination, eigenvalues: Array, vectors: Array, request: TypicalityTest
) -> Array:
    """The error terms of fitted rows that are left out, one by one or in random splits."""
    errors = interpolation.leave_one_out(eigenvalues, vectors)
    inflation = interpolation.error_inflation(fit.space, eigenvalues, vectors, errors)
    # The paper holds the scales fixed. So do we, unless that clearly inflates the type I error.
    # "Clearly" means that rescaling puts over 1.5 times as many errors in the upper 5% tail.
    n_in_tail = max(len(errors) // 20, 1)
    n_beyond = (errors * inflation > np.sort(errors)[-n_in_tail] * (1 + 1e-9)).sum()
    if n_beyond <= max(1.5 * n_in_tail, 2):
        inflation = np.ones(len(errors))
    if request.method == "loo":
        return errors * inflation
    strata = None if fit.table.classes is None else fit.table.classes.codes
    return interpolation.random_splits(
        eigenvalues, vectors, strata, request.splits, request.held_out, request.seed, inflation
    )


def _null_cautions(fit: Ordination, null: Array, significance: float) -> list[str]:
    """Why the fitted rows cannot give p-values at the level that was asked for."""
    table, cautions = fit.table, []
    if (min_p := 1 / (1 + len(table))) > significance:
        cautions.append(
            f"With {len(table):,} fitted rows there can be no p-value below {min_p:.2g}, so "
            f"typicality cannot reach level={significance:g}. Fit more rows, or raise the level."
        )
    elif (min_p := 1 / (1 + len(null))) > significance:
        cautions.append(
            f"With so few splits there can be no p-value below {min_p:.2g}, so typicality cannot "
            f"reach level={significance:g}. Raise splits."
        )
    keeps_scales = any(
        isinstance(part, Pairwise) and np.any(part.scale != 1) for part in fit.space.parts
    )
    if keeps_scales and len(table.numeric) > len(table) ** 2 / 10:
        cautions.append(
            "There are many scaled variables and few rows, so this distance makes every new row "
            "look atypical, and the p-values are too small. Use the distance "
            f"{_SENSITIVE_DISTANCES}."
        )
    if imputation.missing_cells(table).mean(axis=0).max(initial=0) > _HARMLESS_MISSING_SHARE:
        cautions.append(
            "Imputed values make the fitted rows look more alike than they are, so the p-values "
            f"of typicality may be too small. {imputation.COMPLETE_ROWS}"
        )
    return cautions


def _imputed_row_cautions(fit: Ordination, new: NewSamples) -> list[str]:
    """Warn of new rows with imputed values.

    An imputed value is one that no fitted row has, which alone can make a row atypical.
    """
    preparation = fit.table.preparation
    if preparation is None or not preparation.imputes:
        return []
    # A missing value in a factor that had none in the fit has the code of an unseen level.
    suspects = new.imputed | (new.rows.codes < 0).any(axis=1)
    if not suspects.any():
        return []
    return [
        "An imputed value can be unlike every fitted value, so the p-value of typicality may be "
        f"too small for a new row that has one. Check {listed(new.rows.index[suspects], 4)}."
    ]


def _blind_spot_cautions(
    fit: Ordination, new: NewSamples, result: Typicality, variance: float
) -> list[str]:
    """Warn of unusual rows that the test misses, since they lie in the span of the fitted rows."""
    space, rows, table, null = fit.space, new.rows, result.table, result.null
    errors, off_plane = table["error"].to_numpy(), table["off_plane"].to_numpy()
    # Sums of absolute differences open a dimension for any unseen number; other distances do not.
    sees_numbers = any(isinstance(part, Manhattan) for part in space.parts)
    remedy = "Judge the rows by the column off_plane."
    if fit.table.numeric and not sees_numbers:
        remedy = f"Judge the rows by the column off_plane, or use {_SENSITIVE_DISTANCES}."
    if fit.table.numeric:
        remedy += " For numeric variables, pca().outliers() sees such rows too."
    if not errors.any() and not null.any():
        return [
            "Every error term is 0, because the fitted rows span the whole space of this "
            f"distance. {remedy}"
        ]
    # A name that ends in d2 holds squared distances from the origin.
    fitted_d2, missed = space.squares_about(_require_origin(fit)), errors == 0
    if sees_numbers:
        missed &= off_plane > (fitted_d2 - row_squares(fit.scores)).max()
    else:
        in_span = np.flatnonzero(missed)
        for block in row_blocks(len(in_span), space.size):  # A copy of a fitted row is typical.
            squares = space.new_rows(rows.values[in_span[block]], rows.codes[in_span[block]])
            missed[in_span[block]] = squares.min(axis=1) > 1e-8 * variance
    new_d2 = off_plane + row_squares(new.scores)
    min_p = 1 / (1 + len(null))
    # A row is also missed if it passes clearly (p > 0.1), though it is twice as far from the origin
    # as any fitted row. The distances are squared, hence the factor 4.
    passes = table["p_value"].to_numpy() > max(result.request.level, 0.1, min_p)
    missed |= passes & (new_d2 > 4 * fitted_d2.max())
    if not missed.any():
        return []
    return [
        f"typicality() cannot assess {listed(rows.index[missed], 4)}: a row that lies in or near "
        "the space spanned by the fitted rows has a small error term, however unusual it is. "
        f"{remedy}"
    ]
