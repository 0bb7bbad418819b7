"""The layer that tests how many dimensions stand above noise, by parallel analysis."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas
from ..._distances.parts import Precomputed
from ..._errors import BiplotError, counted
from ..._input import arguments
from ..._input.transformations import is_by_row
from ..._methods.abilities import LazyEigen
from ..._methods.components import explained
from ..._methods.ordination import Ordination
from ..._progress import track
from ..._statistics import noise
from .. import Analysis, Column, Context, Fact, Layer, Section
from ..wording import in_words
from . import class_tests, weight_cautions
from .term_anova import observations

_NAME = "the dimension test"
_DOMINANT_SHARE = 0.6  # After a first dimension this strong, too little is left for the others.
_LARGE_FIT_DIMENSIONS = 10  # A large fit is tested on this many, since the rest are expensive.
# A first dimension that is only just significant may fail the check of spreads by chance.
_CLEARLY_NOT_SIGNIFICANT = 0.1
_SAME_HIGHEST = 0.8
_COLUMNS = {
    "share": Column("Share", form="percent"),
    "expected": Column("Expected", "the mean share in the tables of noise", "percent"),
    "p_value": Column("p-value", "how often noise reaches at least this share", "p"),
}
_ONLY_TOTALS = (
    "The first dimension may only reflect the totals of the rows: random counts with these totals "
    "give one that is as strong. If the totals show only the sampling effort, use "
    'transformation="hellinger" or "relative".'
)
_ONLY_SPREADS = (
    "The rows are unequal in spread, and that alone can make the first dimension as strong as it "
    "is. The p-values of the dimension test are then too small. Check the rows that lie farthest "
    "out, or transform skewed variables."
)


@dataclass(frozen=True, eq=False)
class ParallelAnalysis:
    table: pd.DataFrame
    limits: Array  # Noise exceeds these shares in 5% of the shuffled tables.
    n_failed: int
    allows_for_totals: bool = False  # Whether counts with the rows' totals were noise too.
    doubt: str = ""  # This says what else than structure could have made the first dimension.

    @property
    def n_dimensions(self) -> int:
        """The number of dimensions before the first that is not significant."""
        return class_tests.count_leading_rejections(self.table["p_value"].to_numpy())


class DimensionTest(Layer[ParallelAnalysis]):
    call = "dimension_test"

    count: int
    seed: int

    @classmethod
    def from_arguments(cls, n: Any, seed: Any) -> "DimensionTest":
        count = arguments.repeats("n", n, most=arguments.MAX_REFITS)
        return cls(count=count, seed=arguments.integer("seed", seed, 0))

    def compute(self, analysis: Analysis) -> ParallelAnalysis:
        return analysis.cached(_parallel_analysis, analysis.unrotated_fit, self)

    def _noise(self, analysis: Analysis) -> list[str]:
        """The plotted dimensions that do not stand above noise."""
        result = self.compute(analysis)
        real = result.table.index[: result.n_dimensions]
        return [name for name in analysis.fit.dimensions if name not in real]

    def cautions(self, analysis: Analysis) -> list[str]:
        fit, result = analysis.fit, self.compute(analysis)
        cautions = class_tests.attainable_p_cautions(
            np.inf, self.count - result.n_failed, _NAME, ""
        )
        if not cautions and (names := self._noise(analysis)):
            cautions.append(_noise_caution(fit, result, names))
        if result.doubt:
            cautions.append(result.doubt)
        if result.n_failed:
            cautions.append(
                f"{result.n_failed:,} of the {self.count:,} shuffled tables could not be fitted, "
                f"and {_NAME} left them out."
            )
        return cautions + weight_cautions.large_count_cautions(fit, _NAME)

    def draw(self, canvas: Canvas, context: Context) -> None:
        names = self._noise(context.analysis)
        if self.compute(context.analysis).doubt:
            names = list(context.analysis.fit.dimensions)
        if names:
            text = f"{in_words(names)} may be noise."
            canvas.note(text, text, "caution")

    def methods(self, analysis: Analysis) -> str:
        return (
            "The dimensions were tested by parallel analysis (Buja and Eyuboglu 1992), with "
            f"{counted(self.count, 'shuffled table')} (seed {self.seed})."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        result = self.compute(analysis)
        count = result.n_dimensions
        finding = (
            f"{counted(count, 'dimension')} above noise" if count else "no dimension above noise"
        )
        if count == len(result.table):
            finding = f"at least {finding}"
        details = f"parallel analysis, {counted(self.count, 'shuffled table')}"
        text = f"The dimension test ({details}) finds {finding}."
        if result.allows_for_totals:
            text += (
                " The totals of the rows differ, so a dimension must also stand above random "
                "counts with those totals."
            )
        yield Fact("dimension test", text)
        most_rows = max(count + 2, 5)
        yield Section(
            "dimension_tests", "Dimension test", result.table, _COLUMNS, most_rows=most_rows
        )


def _noise_caution(fit: Ordination, result: ParallelAnalysis, names: list[str]) -> str:
    verb, whose = ("does", "its") if len(names) == 1 else ("do", "their")
    text = f"{in_words(names)} {verb} not stand above noise"
    if fit.columns is not None:
        return (
            f"{text}, if each row is one sample. If the rows are categories and the counts are "
            "independent observations, this test is far too cautious. The report's chi-squared "
            "test then applies."
        )
    text += f", so {whose} pattern may be due to chance."
    if result.n_dimensions and (first := result.table["share"].iloc[0]) > _DOMINANT_SHARE:
        text += (
            f" However, the first dimension explains {first:.0%}, and after such a dimension even "
            "a real one can fail this test. Check its stability with bootstrap()."
        )
    return text


def _check_testable(fit: Ordination) -> None:
    if fit.separation is not None:
        problem, remedy = "were fitted to the classes", "Use permutation_test()."
        if "wilks" in fit.measures():
            remedy = "Use fit_measures(), whose measures_.wilks tests each dimension."
    elif fit.eigen is None or fit.recipe is None:
        problem, remedy = "have no eigenvalues that can be computed again", "Use pca() or pco()."
    elif isinstance(fit.space.parts[0], Precomputed):
        problem = "come from ready distances, and the test must shuffle the variables"
        remedy = "Give pco() the variables and the name of a distance."
    elif len(fit.table.variables) < 2:
        problem, remedy = "come from one variable, which no shuffle changes", "Add variables."
    else:
        return
    raise BiplotError(
        f"dimension_test() cannot test the dimensions of this {fit.method} biplot, which "
        f"{problem}. {remedy}"
    )


def _parallel_analysis(fit: Ordination, layer: DimensionTest) -> ParallelAnalysis:
    """Compare with shuffled tables, and then with noise that keeps what shuffling destroys."""
    _check_testable(fit)
    assert fit.recipe is not None
    table, generator = fit.table, np.random.default_rng(layer.seed)
    result = _compared_with(fit, noise.Shuffled(generator), layer.count)
    if not result.n_dimensions or table.factors:
        return result
    has_profiles = fit.columns is not None or is_by_row(fit.recipe.source.transformation)
    given = table.values if table.preparation is None else table.preparation.given
    if noise.are_counts_with_unequal_totals(given):
        of_counts = _compared_with(fit, noise.IndependentCounts(generator), layer.count)
        if has_profiles:
            stricter = np.maximum(result.table, of_counts.table)
            limits = np.maximum(result.limits, of_counts.limits)
            result = ParallelAnalysis(stricter, limits, result.n_failed, allows_for_totals=True)
        elif not of_counts.n_dimensions and not _are_ratings(given):
            return replace(result, doubt=_ONLY_TOTALS)
    if result.n_dimensions and _may_come_from_spreads(fit, has_profiles, layer.seed):
        return replace(result, doubt=_ONLY_SPREADS)
    return result


def _are_ratings(values: Array) -> bool:
    """Whether every column reaches about the same highest value, as on a scale of marks."""
    return bool(values.max() > 1 and values.max(axis=0).min() >= _SAME_HIGHEST * values.max())


def _may_come_from_spreads(fit: Ordination, has_profiles: bool, seed: int) -> bool:
    table = fit.table
    points = fit.space.coordinates() if has_profiles and fit.space.has_coordinates else table.values
    centered = (points - table.masses @ points) * np.sqrt(table.masses)[:, None]
    if not has_profiles:  # One large variable would decide the eigenvalue, whatever its signs.
        centered /= np.maximum(np.linalg.norm(centered, axis=0), 1e-300)
    return noise.sign_flip_p_value(centered, seed) > _CLEARLY_NOT_SIGNIFICANT


def _compared_with(fit: Ordination, kind: noise.Shuffled, count: int) -> ParallelAnalysis:
    assert fit.recipe is not None
    recipe, is_large = fit.recipe, isinstance(fit.eigen, LazyEigen)
    if is_large:
        recipe = recipe.with_dims(max(_LARGE_FIT_DIMENSIONS, max(recipe.arguments[0]) + 1))

    def shares(refit: Ordination) -> pd.Series:
        assert refit.eigen is not None
        if is_large:
            return pd.Series(refit.eigen.shares, refit.dimensions)
        return explained(refit)["share"]

    rows = fit.table.source_rows[observations(fit, np.ones(len(fit.table), bool), _NAME)[0]]
    weights = None if fit.repeats is None else np.ones(len(rows))
    observed, null = shares(recipe.fitted() if is_large else fit), []
    for _ in track(range(count), "Shuffled tables"):
        try:
            of_noise = shares(recipe.on_rows(rows, weights, kind)).to_numpy()[: len(observed)]
        except BiplotError as error:
            failure = error
            continue
        null.append(np.append(of_noise, np.zeros(len(observed) - len(of_noise))))
    if not null:
        raise BiplotError(f"None of the shuffled tables could be fitted: {failure}")
    as_large = (np.array(null) >= observed.to_numpy() * (1 - 1e-9)).sum(axis=0)
    columns = {"expected": np.mean(null, axis=0), "p_value": (1 + as_large) / (1 + len(null))}
    limits = np.quantile(null, 1 - class_tests.SIGNIFICANCE, axis=0)
    return ParallelAnalysis(observed.to_frame("share").assign(**columns), limits, count - len(null))
