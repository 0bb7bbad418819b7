"""Turns a variety trial with a row for each plot into a table of genotypes by environments."""

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import BiplotError, counted, listed, silenced, warn
from ..._input import Factor, Source, display_name
from ..._input.align import is_default
from ..._input.cleaning import totals
from ..._input.cleaning.column_roles import assign_roles, values_at
from ..._input.cleaning.summaries import summaries_of_trial, warn_of_summaries
from ..._input.cleaning.text_numbers import looks_numeric
from ..._input.factors import as_factor, is_constant_within, value_codes
from ..._input.second_tables import read_second_table
from ..._input.source import frame_source
from ..._input.transformations import is_by_row, off_scale, onto_scale, with_pseudocount
from ..._linalg.sparse_rows import SparseRows
from ..._options import check_limit
from .trial import Plots

_PART_OF_ENVIRONMENT = re.compile("years?|yr|season|site|loc|location", re.IGNORECASE)
_NAME_OF_REPLICATES = re.compile(r"(?:rep|replicate|replication|block|plot)s?", re.IGNORECASE)
# Imputation converges very slowly in a table that is so empty, and makes at least so many passes.
_NEARLY_EMPTY, _PASSES = 0.95, 10


def table_of_means(
    source: Source, genotype: Any, environment: Any, response: Any, replicate: Any
) -> Source:
    """Return the source that has a row for each genotype and a column for each environment."""
    given = {"genotype": genotype, "environment": environment, "response": response}
    if environment is None and response is None and replicate is None:
        named = _with_named_rows(source, genotype)
        if source.made_from is None and not isinstance(source.numbers, SparseRows):
            _warn_of_margins(source, named)
        return named
    if absent := [name for name, value in given.items() if value is None]:
        raise BiplotError(
            f"Data with a row for each plot need {' and '.join(absent)} too. Name the columns of "
            "the genotype, the environment and the response. For a table of genotypes by "
            "environments, name only the genotype, or nothing."
        )
    source = source if source.made_from is None else source.made_from.source
    name, values = _response(source, response)
    scale = _scale(source, name)
    labels = [_labels(source, genotype, "genotype"), _labels(source, environment, "environment")]
    labels += [] if replicate is None else [_labels(source, replicate, "replicate")]
    rows = _complete_plots(source, values, labels)
    genotypes, environments, *replicates = (factor.take(rows) for factor in labels)
    shifted = with_pseudocount(scale, source.pseudocount)
    transformed = onto_scale(shifted, values[rows])
    if (is_invalid := np.isnan(transformed)).any():
        invalid = listed(source.index[rows][is_invalid], 4)
        raise BiplotError(
            f'"{scale}" cannot take the response of the rows {invalid}, which is too low. Correct '
            "them, or use another transformation."
        )
    plots = Plots(source, name, transformed, genotypes, environments, next(iter(replicates), None))
    _check_size(plots)
    _check_design(plots)
    _warn_of_summary_levels(replace(plots, values=values[rows]) if scale else plots)
    _warn_of_pooled_years(plots, rows)
    index, columns = (f.levels.rename(f.name) for f in (genotypes, environments))
    wide = frame_source(pd.DataFrame(off_scale(shifted, plots.means), index, columns))
    return replace(
        wide,
        made_from=plots,
        center=source.center,
        scaled=source.scaled,
        imputes=source.imputes,
        transformation=scale or None,
        pseudocount=source.pseudocount,
        classes=_of_genotypes(source.classes, "classes", rows, genotypes),
        groups=_of_genotypes(source.groups, "groups", rows, genotypes),
        annotations=_descriptions(source, rows, genotypes, index),
    )


def _with_named_rows(source: Source, genotype: Any) -> Source:
    """Label a table of means by its column of genotypes, if one is named or evident."""
    if genotype is None:
        texts = [
            name for name, cells in source.others.items() if cells.is_unique and cells.notna().all()
        ]
        texts = [name for name in texts if not looks_numeric(source.others[name])]
        if not is_default(source.given_index) or len(texts) != 1:
            return source
        genotype = texts[0]
    labels = _labels(source, genotype, "genotype")
    if len(labels.levels) < len(source.index):
        raise BiplotError(
            f"{listed([labels.name])} does not give each row a genotype of its own. If the data "
            "have a row for each plot, name the environment and the response too."
        )
    names = [name for name in source.names if name != source.column_name(genotype)]
    index = labels.levels[labels.codes].rename(labels.name)
    named = frame_source(source.frame(names).set_axis(index), keeps_empty_rows=True)
    kept = "center scaled imputes transformation pseudocount"
    kept += " classes class_column groups group_column"
    return replace(named, **{field: getattr(source, field) for field in kept.split()})


def _warn_of_margins(given: Source, named: Source) -> None:
    """Warn of statistics in a table of means, with remedies for the table as it was given."""
    with silenced():  # The fit gives these warnings.
        numbers = assign_roles(named, "numeric").numbers
    if len(names := list(numbers)) > 1:
        columns = np.array([values_at(named, place) for place in numbers.values()])
        suspects = [names[column] for column in summaries_of_trial(names, columns)]
        totals.warn_of_summary_columns(given, suspects)
        totals.warn_of_summary_rows(given, summaries_of_trial(named.index.tolist(), columns.T))


def _warn_of_summary_levels(plots: Plots) -> None:
    """Warn of statistics among the genotypes, environments and replicates, in the given unit."""
    source, replicates = plots.source, plots.replicates
    blocks = [name for name in source.others if _NAME_OF_REPLICATES.fullmatch(str(name))]
    if replicates is None and blocks:
        replicates = _labels(source, blocks[0], "replicate")
    for factor, taken_as, means in (
        (plots.genotypes, "genotypes", plots.means),
        (plots.environments, "environments", plots.means.T),
        (replicates, "replicates", None),
    ):
        if factor is None:
            continue
        if labels := factor.levels[summaries_of_trial(factor.levels.tolist(), means)].tolist():
            warn_of_summaries(labels, taken_as, plots.dropping(factor, labels))


def _response(source: Source, response: Any) -> tuple[Hashable, Array]:
    table = read_second_table(source, response, "response", "response")
    if len(table.columns) > 1 or table.factors:
        raise BiplotError(
            f"The response must be one column of numbers, such as the yield, not "
            f"{listed(table.columns)}. The order of the names is genotype, environment, response."
        )
    return next(iter(table.numbers.items()))


def _scale(source: Source, response: Hashable) -> str:
    request = source.transformation or ""
    if is_by_row(request) or (isinstance(request, dict) and list(request) != [response]):
        raise BiplotError(
            'Only the response of a trial can be transformed, by "log", "log1p" or "sqrt". Give '
            "one of those as the transformation."
        )
    return request[response] if isinstance(request, dict) else request


def _labels(source: Source, given: Any, what: str) -> Factor:
    """Read a column of labels. Several columns, such as site and year, are joined."""
    is_several = isinstance(given, list) and 0 < len(given) < len(source.index)
    if not (is_several and all(map(source.names_values, given))):
        return source.labels(given, what)
    parts = [_labels(source, name, what) for name in given]
    texts = [np.array([*map(display_name, part.levels), ""])[part.codes] for part in parts]
    joined = pd.Series([" ".join(words) if all(words) else None for words in zip(*texts)])
    return as_factor(joined, what)


def _complete_plots(source: Source, values: Array, labels: list[Factor]) -> Array:
    is_complete = ~np.isnan(values) & np.all([factor.codes >= 0 for factor in labels], axis=0)
    if not is_complete.all():
        lost = [
            level
            for factor in labels[:2]
            for level in factor.levels.difference(factor.take(is_complete).levels, sort=False)
        ]
        remark = f" No plot is left of {listed(lost)}." if lost else ""
        if any((factor.codes < 0).mean() >= 0.5 for factor in labels):
            remark += (
                " If a label is written only in its first row, fill that column with .ffill()."
            )
        warn(
            f"Dropped {counted(int((~is_complete).sum()), 'plot')} with a missing response or "
            f"label, in the rows {listed(source.index[~is_complete], 4)}.{remark}"
        )
    return np.flatnonzero(is_complete)


def _check_size(plots: Plots) -> None:
    n_genotypes, n_environments = len(plots.genotypes.levels), len(plots.environments.levels)
    n_cells = n_genotypes * n_environments
    size = f"The trial has {n_genotypes:,} genotypes and {n_environments:,} environments"
    remedy = "Check that the labels do not number the plots, analyse a part of the trial"
    check_limit("max_cells", n_cells, f"{size}, which make {n_cells:,} cells", remedy)
    if plots.source.imputes and not plots.counts.all():
        description = f"Empty cells would have to be imputed in {n_environments:,} environments"
        check_limit("max_levels", n_environments, description, remedy)
        if (n_empty := int((plots.counts == 0).sum())) > _NEARLY_EMPTY * n_cells:
            n_steps = _PASSES * n_empty
            work = f"{size}. Imputing its {n_empty:,} empty cells takes over {n_steps:,} estimates"
            check_limit("max_cells", n_steps, work, remedy)
    if plots.replicates is not None and n_cells:
        most = pd.Series(plots.replicates.codes).groupby(plots.environments.codes).nunique().max()
        description = f"One environment has {most:,} replicates"
        check_limit("max_levels", most, description, "Leave out replicate")


def _check_design(plots: Plots) -> None:
    if not (plots.counts > 0).sum(axis=1).max(initial=0) > 1:
        raise BiplotError(
            "No genotype is in more than one environment, so there is no interaction to show. "
            "Check that the names are in the order genotype, environment, response."
        )
    if plots.replicates is None:
        return
    keys = plots.cells * len(plots.replicates.levels) + plots.replicates.codes
    if len(twice := np.flatnonzero(pd.Index(keys).duplicated())):
        genotype, environment = (
            factor.levels[[factor.codes[twice[0]]]]
            for factor in (plots.genotypes, plots.environments)
        )
        warn(
            f"The genotype {listed(genotype)} has several plots in one replicate of "
            f"{listed(environment)}, and they were taken as independent plots, as is right for a "
            "repeated check. If they are from "
            'different years, give environment=["site", "year"]. If they are subsamples, average '
            "them first."
        )


def _warn_of_pooled_years(plots: Plots, rows: Array) -> None:
    used = {factor.name for factor in (plots.genotypes, plots.replicates) if factor is not None}
    for name in plots.source.names:
        if name in used or not _PART_OF_ENVIRONMENT.fullmatch(str(name)):
            continue
        if plots.source.column(name).iloc[rows].groupby(plots.cells).nunique().max() > 1:
            warn(
                f"Plots with different values of {name!r} were averaged as if they were "
                f"replicates. To keep them apart, give environment=[{plots.environments.name!r}, "
                f"{name!r}]. To confirm that they are replicates, give replicate={name!r}."
            )


def _first_rows(rows: Array, genotypes: Factor) -> Array:
    return np.asarray(rows[np.unique(genotypes.codes, return_index=True)[1]])


def _of_genotypes(
    factor: Factor | None, what: str, rows: Array, genotypes: Factor
) -> Factor | None:
    if factor is None:
        return None
    if not is_constant_within(genotypes.codes, factor.codes[rows]):
        raise BiplotError(
            f"The points of this biplot are genotypes, and {listed([factor.name])} differs between "
            f"the plots of a genotype. Leave out {what}, or give a property of the genotypes."
        )
    return factor.take(_first_rows(rows, genotypes))


def _descriptions(source: Source, rows: Array, genotypes: Factor, index: pd.Index) -> pd.DataFrame:
    """The columns that describe the genotypes, so that later calls can still name them."""
    names = [
        name
        for name in source.names
        if is_constant_within(genotypes.codes, value_codes(source.column(name))[rows])
    ]
    return source.frame(names).iloc[_first_rows(rows, genotypes)].set_axis(index)
