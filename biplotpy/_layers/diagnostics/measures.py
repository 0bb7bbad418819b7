"""The layer that computes the measures of fit, and functions that look one up by name."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..._errors import MissingResultError, counted, listed, silenced
from ..._methods import dimension_tables
from ..._methods.ordination import MeasureDict, Ordination
from ..._methods.refitting import on_leading_dimensions
from .. import Analysis, Fact, Layer, Section
from ..inference import circularity, imputation
from ..inference.permutation import PermutationTest, decomposition_section, decomposition_table
from ..layer import Layers
from ..variables.new_variables import AddedVariables
from . import measure_report


class FitMeasures(Layer[MeasureDict]):
    call = "fit_measures"

    dims: int | None = None

    def measured(self, analysis: Analysis) -> Analysis:
        """The analysis that ``measures_`` describes. The figure always uses the plotted one."""
        if self.dims is None:
            return analysis
        added = analysis.layers[AddedVariables]
        return analysis.cached(_of_leading_dimensions, analysis.unrotated_fit, self, added)

    def compute(self, analysis: Analysis) -> MeasureDict | None:
        self.measured(analysis)  # Too many dimensions must fail in the call that asks for them.
        return _computed_measures(analysis) if self.is_requested else None

    def _decomposes(self, analysis: Analysis) -> bool:
        """Whether to report the analysis of distance, which a permutation test would replace."""
        has_test = analysis.layers.get(PermutationTest) is not None
        return "pseudo_f" in (self.compute(analysis) or {}) and not has_test

    def cautions(self, analysis: Analysis) -> list[str]:
        if self._decomposes(analysis):
            return circularity.cautions(analysis, "the pseudo-F")
        wilks = (self.compute(analysis) or {}).get("wilks")
        if wilks is None or wilks["p_value"].isna().all():
            return []
        return analysis.cached(
            imputation.missing_by_class, analysis.unrotated_fit.table, "Wilks' test"
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        fit, measures = analysis.fit, self.compute(analysis)
        known = measures or (measures_of(analysis) if fit.is_small else {})
        undrawn = [name for layer in analysis.layers for name in layer.undrawn_measures(analysis)]
        yield from measure_report.poorly_shown(fit, known, [*hidden, *undrawn])
        if measures is None:
            more = "more measures of the fit" if known else "the poorly represented samples"
            yield Fact("more measures", "", f"Add .fit_measures() for {more}.")
            return
        if self.dims is not None:
            larger = self.measured(analysis)
            fit, measures = larger.fit, measures_of(larger)
            yield Fact(
                "other measures",
                f"The tables of fit measures are for the first {counted(self.dims, 'dimension')}, "
                f"before any rotation. Those dimensions explain {fit.quality_phrase}. The "
                "cautions are about the biplot itself.",
            )
        else:
            yield from measure_report.overall(fit, measures, hidden)
        if self._decomposes(analysis) and (classes := fit.table.classes):
            parts = (measures["between"], measures["within"], measures["pseudo_f"])
            yield decomposition_section(decomposition_table(*parts, classes.counts))
        if "wilks" in measures and "wilks" not in hidden:
            yield from measure_report.wilks_test(analysis, measures["wilks"])
        yield from measure_report.tables(fit, measures, is_plotted=self.dims is None)


def _of_leading_dimensions(fit: Ordination, layer: FitMeasures, added: AddedVariables) -> Analysis:
    assert layer.dims is not None and fit.call is not None
    larger = on_leading_dimensions(fit, layer.dims, "fit_measures()")
    # Only the measures are wanted, and the family's layers would look for the other layers.
    larger = replace(larger, family=replace(larger.family, layers=()))
    with silenced():
        return Analysis(fit.call.source, larger, Layers([FitMeasures(), added]), None)


def _computed_measures(analysis: Analysis) -> MeasureDict:
    """A circular p-value is NaN. There is no warning, as the user did not ask for the test."""
    measures = analysis.cached(Ordination.measures, analysis.unrotated_fit)
    if "wilks" in measures and circularity.cautions(analysis, "Wilks' test"):
        return measures | {"wilks": measures["wilks"].assign(p_value=np.nan)}
    return measures


def measures_of(analysis: Analysis) -> MeasureDict:
    """The measures, whether or not the chain has asked for them."""
    return analysis.result(FitMeasures) or _computed_measures(analysis)


def _recipes(analysis: Analysis) -> dict[str, dimension_tables.TableMaker | str]:
    recipes = dimension_tables.recipes(analysis.fit, partial(measures_of, analysis))
    if analysis.layers[AddedVariables].numeric_names():
        for name in ("correlations", "cos2"):
            recipes[name] = partial(_with_new_variables, analysis, name, recipes[name])
    return recipes


def _with_new_variables(
    analysis: Analysis, name: str, fitted: dimension_tables.TableMaker | str
) -> pd.DataFrame:
    """A table of the variables, with a row for each new one below those of the fit."""
    added = analysis.layers[AddedVariables]
    if name == "cos2":
        rows = added.cosines(analysis, analysis.fit.parts.is_centered) ** 2
    else:
        rows = added.cosines(analysis)
    if isinstance(fitted, str):
        return rows
    table = pd.DataFrame(fitted())
    # The rows are levels, and a numeric variable has none.
    if isinstance(table.index, pd.MultiIndex):
        rows.index = pd.MultiIndex.from_product([rows.index, [""]], names=table.index.names)
    return pd.concat([table, rows])


def measure_names(analysis: Analysis) -> list[str]:
    """The measures that the method has. No table of the dimensions is made for this."""
    available = [name for name, recipe in _recipes(analysis).items() if not isinstance(recipe, str)]
    return [*measures_of(analysis), *available]


def measure_named(analysis: Analysis, name: str) -> pd.Series | pd.DataFrame | float:
    """A copy of any measure, as the biplot is rotated. The chain need not have asked for it."""
    fit, recipe = analysis.fit, _recipes(analysis).get(name)
    if isinstance(recipe, str):
        raise MissingResultError(f"{fit.method} has no measure {name!r}: {recipe}.")
    measure = measures_of(analysis).get(name) if recipe is None else recipe()
    if measure is None:
        known = listed(measure_names(analysis), 20)
        raise MissingResultError(f"{fit.method} has no measure {name!r}. It has {known}.")
    if isinstance(measure, pd.Series):
        return measure.copy().rename(name)
    return measure.copy() if isinstance(measure, pd.DataFrame) else float(measure)
