"""GGE and AMMI, which are PCAs of the mean responses less some of their main effects."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..._arrays import Array
from ..._errors import BiplotError, counted, listed, warn
from ..._input import Source, Table, display_name
from ..._input.cleaning.column_roles import Needs, assign_roles
from ..._input.cleaning.long_tables import crossed_labels
from ..._input.new_rows import Rows, read_new_rows
from ..._input.selection import dense_copy, prepare
from ..._input.source import Resample
from ..._input.transformations import is_by_row
from ..._methods.family import Family, Words
from ..._methods.ordination import MeasureDict, Ordination
from ..numeric.pca import pca_of_table
from .notes import TrialNotes, description, trial_of
from .stability import AmmiStability, MeanAndStability
from .trial import Trial
from .variance import analysis_of_variance

# The genotypes' scores carry this power of the singular values, and the environments the rest.
_FOCUS_POWERS = {"genotype": 1.0, "symmetric": 0.5, "environment": 0.0}
_ROUNDING = 1e-12
_NAME_OF_LABELS = re.compile(
    "gen|geno|genotype|variety|cultivar|entry|line|env|environment|site|loc|location|year|rep"
    "|replicate|block|plot",
    re.IGNORECASE,
)


def gge(source: Source, dims: tuple[int, ...], focus: str) -> Ordination:
    table = _means(source, "gge()")
    fit = _fit(source, table, table, dims, focus, "GGE")
    return replace(fit, quality_of="the genotype and interaction variation (G + GE)")


def ammi(source: Source, dims: tuple[int, ...], focus: str) -> Ordination:
    if source.scaled:
        raise BiplotError(
            "ammi() compares the environments in the response's own unit, so it cannot scale them. "
            "Leave out scaled, or use gge()."
        )
    noise = None
    if isinstance(source, Resample):  # The main effects must not be shuffled into the interaction.
        noise, source = source.noise, replace(source, noise=None)
    table = _means(source, "ammi()")
    if constant := [name for name, reason in table.left_out.items() if reason == "constant"]:
        raise BiplotError(
            f"Every genotype has the same response in {listed(constant)}, which would distort all "
            "the interactions. Drop that environment from the data."
        )
    values = np.asfortranarray(_interactions(table.mean, table.values))
    if noise is not None:
        errors = noise.numbers(values) * _to_errors(values)
        values = _interactions(np.zeros(1), errors)
    if np.abs(values).max() <= _ROUNDING * np.abs(table.values).max():
        raise BiplotError(
            "The genotypes differ by the same amounts in every environment, so there is no "
            "interaction to show. Use gge()."
        )
    interactions = replace(table, matrix=values, low=values.min(axis=0), high=values.max(axis=0))
    fit = _fit(source, table, interactions, dims, focus, "AMMI")
    assert not isinstance(fit.placing, str)
    return replace(
        fit,
        quality_of="the interaction (GE)",
        axes=replace(fit.axes, scales={}),  # An interaction cannot be turned back by itself.
        placing=replace(fit.placing, read=partial(_new_interactions, table)),
        measure=partial(_measure, fit.measure, trial_of(fit, "ammi()")),
    )


def _means(source: Source, call: str) -> Table:
    if not source.center:
        raise BiplotError(
            f"{call} always subtracts the mean of each environment. Leave out center=False."
        )
    if is_by_row(source.transformation) or isinstance(source.transformation, dict):
        raise BiplotError(
            f'{call} needs one unit in every environment. Give "log", "log1p" or "sqrt" as the '
            "transformation."
        )
    source = dense_copy(source, call, copies=5)
    if not source.imputes and not isinstance(source, Resample):
        _refuse_empty_cells(source, call)
    table = prepare(source, "numeric", Needs(seeks_summaries=False))  # Reading the trial did that.
    if (names := crossed_labels(source, table)) is not None or len(table.numeric) < 2:
        example = ", ".join(map(repr, names or ("variety", "site", "yield")))
        raise BiplotError(
            f"{call} needs two environments or more, each in a column of its own. If the data have "
            "a row for each plot, name the columns of the genotype, the environment and the "
            f"response, as in {call[:-1]}{example})."
        )
    if not isinstance(source, Resample):
        _check_connected(table)
        if labels := [name for name in table.numeric if _NAME_OF_LABELS.fullmatch(str(name))]:
            warn(
                f"The columns {listed(labels)} were taken as environments. If they are labels, "
                f'name them, as in {call[:-1]}"gen", "env", "yield"), or {call[:-1]}"gen") for a '
                "table of means."
            )
    return table


def _check_connected(table: Table) -> None:
    if table.preparation is None:
        return
    is_observed = (~table.preparation.missing).astype(float)
    n_sets, sets = connected_components(is_observed.T @ is_observed)
    if n_sets > 1:
        first = [name for name, number in zip(table.preparation.columns, sets) if number == 0]
        raise BiplotError(
            f"The environments {listed(first, 4)} share no genotype with the others, so their "
            "genotypes cannot be compared. Analyse each set of environments by itself."
        )


def _refuse_empty_cells(source: Source, call: str) -> None:
    if not np.isnan(source.low).any():
        return
    names = [name for name in assign_roles(source, "numeric").numbers if name in source.position]
    cells = np.argwhere(source.frame(names).isna().to_numpy())
    if len(cells) and len(names) > 1:
        genotype, environment = display_name(source.index[cells[0, 0]]), names[cells[0, 1]]
        raise BiplotError(
            f"{call} needs every genotype in every environment, and the table of means has "
            f"{counted(len(cells), 'empty cell')}, such as {genotype} in "
            f'{display_name(environment)}. To estimate them, use Biplot(data, missing="impute").'
        )


def _fit(
    source: Source, means: Table, table: Table, dims: tuple[int, ...], focus: str, method: str
) -> Ordination:
    is_ammi = method == "AMMI"
    prefix, power = "IPC" if is_ammi else "PC", _FOCUS_POWERS[focus]
    # Breeders expect the best genotypes on the right.
    fit = pca_of_table(table, dims, True, method, prefix, power, rises_to_the_right=not is_ammi)
    assert fit.parts.variables is not None
    to_genotype_focus = np.sqrt(fit.parts.variables.inertias)
    trial = Trial(means, source.made_from, focus, is_ammi, to_genotype_focus)
    return replace(fit, family=_family_of(trial), description=description(trial))


def _interactions(environment_means: Array, values: Array) -> Array:
    deviations = values - environment_means
    return np.asarray(deviations - deviations.mean(axis=1, keepdims=True))


def _to_errors(interactions: Array) -> Array:
    """The factors that give each column the variance of its environment's own errors.

    Subtracting the genotypes' means spreads the errors of a noisy environment over the others.
    Shukla's stability variances undo that, so that centring noise again gives the same leak.
    """
    variances, count = interactions.var(axis=0), interactions.shape[1]
    if count < 3:
        return np.ones(count)
    own = count / (count - 2) * (variances - variances.mean() / (count - 1))
    return np.sqrt(np.divide(own, variances, out=np.zeros(count), where=own > 0))


def _new_interactions(means: Table, data: Any) -> Rows:
    rows = read_new_rows(means, data)
    return replace(rows, values=_interactions(means.mean, rows.values))


def _measure(of_pca: Callable[[], MeasureDict], trial: Trial) -> MeasureDict:
    return of_pca() | {"anova": analysis_of_variance(trial)}


def _family_of(trial: Trial) -> Family:
    scaling = f"The environments are {trial.means.scaling_word}."
    of_interactions = "the correlation (r) of the environment's interactions with that dimension"
    measures = {"correlations": of_interactions} if trial.is_ammi else {}
    return Family(
        Words("genotype", "environment", "environment", scaling=scaling, measures=measures),
        layers=(TrialNotes(trial=trial),),
        substitutes=(AmmiStability if trial.is_ammi else MeanAndStability,),
        findings=("trial tests", "winners", "stability", "ideal", "trial shares", "quality"),
        topics={"Genotypes and environments": ("trial details",)},
        tables=("variance", "remaining_interaction", "winners", "stability", "ideal"),
        default_chart="ammi1" if trial.is_ammi else "measures",
    )
