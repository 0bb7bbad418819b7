"""The measures of the fit."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial

import pandas as pd

from .._errors import MissingResultError, listed
from .._methods import tables
from .._methods.ordination import Measured, Ordination
from .analysis import Analysis
from .layer import Fact, Layer, Section
from .permutation import PermutationTest, decomposition_section, decomposition_table
from .shared import circularity, wilks

MEASURE_TITLES = {
    "adequacy": "Adequacy of variables",
    "axis_predictivity": "Axis predictivity",
    "class_predictivity": "Class predictivity",
    "row_predictivity": "Row predictivity",
    "column_predictivity": "Column predictivity",
    "discrimination": "Discrimination measures",
    "within_class_axis_predictivity": "Within-class axis predictivity",
    "sample_predictivity": "Sample predictivity",
    "within_class_sample_predictivity": "Within-class sample predictivity",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class FitMeasures(Layer[Measured]):
    call, stage = "fit_measures", 91

    def compute(self, analysis: Analysis) -> Measured | None:
        return _measured(analysis) if self.asked else None

    def _decomposes(self, analysis: Analysis) -> bool:
        """Whether it has a decomposition to report, which a test would give in full."""
        has_test = analysis.layers.get(PermutationTest) is not None
        return "pseudo_f" in (self.compute(analysis) or {}) and not has_test

    def cautions(self, analysis: Analysis) -> list[str]:
        return circularity.cautions(analysis, "the pseudo-F") if self._decomposes(analysis) else []

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        if (measures := self.compute(analysis)) is None:
            yield Fact(99, "Add .fit_measures() for more measures of the fit.")
            return
        for key, text in (
            ("quality_original", "Quality of fit in the original variables"),
            ("reconstruction_error", "Reconstruction error of the samples"),
        ):
            if key in measures and key not in hidden:
                yield Fact(50, f"{text}: {measures[key]:.1%}")
        if self._decomposes(analysis) and (classes := analysis.fit.table.classes):
            parts = (measures["between"], measures["within"], measures["pseudo_f"])
            yield decomposition_section(decomposition_table(*parts, classes.counts))
        if "wilks" in measures and "wilks" not in hidden:
            yield from wilks.report(analysis, measures["wilks"])
        for key, title in MEASURE_TITLES.items():
            if key in measures:
                found = measures[key]
                yield Section(90, key, title, found if found.ndim == 2 else found.to_frame(key))


def _measured(analysis: Analysis) -> Measured:
    return wilks.without_circular_test(analysis, analysis.step(Ordination.measures, analysis.base))


def measures_of(analysis: Analysis) -> Measured:
    """The measures, whether or not the chain has asked for them."""
    return analysis.result(FitMeasures) or _measured(analysis)


def _recipes(analysis: Analysis) -> dict[str, tables.Recipe | str]:
    return tables.recipes(analysis.fit, partial(measures_of, analysis))


def measure_names(analysis: Analysis) -> list[str]:
    """The measures that the method has. No table of the dimensions is made for this."""
    made = [name for name, recipe in _recipes(analysis).items() if not isinstance(recipe, str)]
    return [*measures_of(analysis), *made]


def measure_named(analysis: Analysis, name: str) -> pd.Series | pd.DataFrame | float:
    """Any measure, in the picture's frame, as a copy. The chain need not have asked for it."""
    fit, recipe = analysis.fit, _recipes(analysis).get(name)
    if isinstance(recipe, str):
        raise MissingResultError(f"{fit.method} has no measure {name!r}: {recipe}.")
    found = measures_of(analysis).get(name) if recipe is None else recipe()
    if found is None:
        known = listed(measure_names(analysis), 20)
        raise MissingResultError(f"{fit.method} has no measure {name!r}. It has {known}.")
    if isinstance(found, pd.Series):
        return found.copy().rename(name)
    return found.copy() if isinstance(found, pd.DataFrame) else float(found)
