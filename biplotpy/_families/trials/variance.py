"""The analysis of variance of an AMMI model, with genotypes and environments as fixed effects."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import lsqr
from scipy.special import fdtrc

from ..._arrays import Array
from .trial import Trial

# Unweighted means give a good F-test if no cell has over twice the plots of another.
_MAX_RATIO_OF_PLOTS = 2
_ROUNDING = 1e-18  # A residual below this share of the total sum of squares is rounding.
_Rows = dict[str, tuple[int, float]]  # The degrees of freedom and the sum of squares of each.


def plots_per_cell(trial: Trial) -> Array:
    """The number of plots in each cell that has some."""
    if trial.plots is None:
        return np.ones(trial.is_observed.sum(), dtype=int)
    counts = trial.plots.counts[trial.means.rows]
    return np.asarray(counts[counts > 0])


def needs_least_squares(trial: Trial) -> bool:
    """Whether the errors of the means are too unequal, or too correlated, to analyse the means."""
    counts = plots_per_cell(trial)
    return bool(
        counts.max() > _MAX_RATIO_OF_PLOTS * counts.min()
        or not trial.is_observed.all()
        or (trial.plots is not None and trial.plots.has_incomplete_blocks)
    )


def analysis_of_variance(trial: Trial) -> pd.DataFrame:
    """The components divide the interaction's sum of squares as they divide that of the means."""
    means = trial.means.values
    rows = _sequential_rows(trial)
    if not needs_least_squares(trial):
        rows |= _unweighted_means_rows(trial)
    residual = rows.pop("residual")
    squares = np.linalg.svd(means - trial.removed, compute_uv=False)[: min(means.shape) - 1] ** 2
    for number, share in enumerate(squares / squares.sum(), 1):
        rows[f"IPC{number}"] = sum(means.shape) - 1 - 2 * number, share * rows["interaction"][1]
    table = pd.DataFrame([*rows.values(), residual], [*rows, "residual"], ["df", "sum_of_squares"])
    # Each row is compared with the mean square of another.
    errors, has_blocks = pd.Series("residual", table.index), rows["replicate"][0] > 0
    if not residual[0]:
        errors[["environment", "genotype"]] = "interaction"
    if has_blocks:
        errors["environment"] = "replicate"
    mean_squares = table["sum_of_squares"] / table["df"].where(table["df"] > 0)
    denominators = mean_squares.where(mean_squares > 0)[errors].to_numpy()
    table["f"] = (mean_squares / denominators).where(table.index != "residual")
    table["p_value"] = fdtrc(table["df"], table["df"][errors].to_numpy(), table["f"])
    # Breeders judge a component by its share of the interaction.
    squares, is_component = table["sum_of_squares"], table.index.str.startswith("IPC")
    totals = np.where(is_component, squares["interaction"], squares[~is_component].sum())
    table = table.assign(mean_square=mean_squares, share=squares / totals)
    return table if has_blocks else table.drop("replicate")


def _unweighted_means_rows(trial: Trial) -> _Rows:
    """With unequal replication, each mean counts as the harmonic mean of the numbers of plots."""
    means, weight = trial.means.values, 1 / (1 / plots_per_cell(trial)).mean()
    genotype_df, environment_df = len(means) - 1, means.shape[1] - 1
    return {
        "environment": (environment_df, weight * means.size * means.mean(axis=0).var()),
        "genotype": (genotype_df, weight * means.size * means.mean(axis=1).var()),
        "interaction": (
            genotype_df * environment_df,
            weight * ((means - trial.removed) ** 2).sum(),
        ),
    }


def _sequential_rows(trial: Trial) -> _Rows:
    """What each effect adds to those above it, in least-squares fits to the plots."""
    if (plots := trial.plots) is None:
        genotypes, environments = np.nonzero(trial.is_observed)
        values, blocks = trial.means.values[genotypes, environments], environments
    else:
        is_used = np.isin(plots.genotypes.codes, trial.means.source_rows)
        values, blocks = plots.values[is_used], plots.blocks[is_used]
        genotypes, environments = plots.genotypes.codes[is_used], plots.environments.codes[is_used]
    constant = np.zeros(len(values), dtype=int)
    models = {
        "environment": (constant, environments),
        "replicate": (constant, blocks),
        "genotype": (blocks, genotypes),
        "interaction": (blocks, genotypes * (environments.max() + 1) + environments),
    }
    centered, rows = values - values.mean(), {}
    df, squares = len(values) - 1, float(centered @ centered)
    for name, factors in models.items():
        left_df, left_squares = _residual_of_two_factors(centered, *factors)
        rows[name] = df - left_df, max(squares - left_squares, 0.0)
        df, squares = left_df, left_squares
    return rows | {"residual": (df, squares)}


def _residual_of_two_factors(values: Array, first: Array, second: Array) -> tuple[int, float]:
    """The degrees of freedom and the sum of squares that an additive model leaves."""
    parts = []
    for labels in (first, second):
        _, codes, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        parts.append(sparse.csr_array((sizes[codes] ** -0.5, (np.arange(len(codes)), codes))))
    design = sparse.hstack(parts, format="csr")
    effects = lsqr(design, values, atol=1e-15, btol=1e-15, iter_lim=20 * design.shape[1])[0]
    squares = float(((values - design @ effects) ** 2).sum())
    # Each connected set of levels has one effect too many.
    rank = design.shape[1] - connected_components(design.T @ design)[0]
    return len(values) - rank, squares if squares > _ROUNDING * (values @ values) else 0.0


def residual_tests(table: pd.DataFrame) -> pd.DataFrame:
    """Cornelius' F_R tests of the interaction that remains after 0, 1, ... components."""
    parts = table[table.index.str.startswith("IPC")]
    df, squares = (parts[name].to_numpy()[::-1].cumsum()[::-1] for name in ("df", "sum_of_squares"))
    df = df - (df[0] - table["df"]["interaction"])  # Each imputed cell costs a degree of freedom.
    error_df, error_squares = table["df"]["residual"], table["sum_of_squares"]["residual"]
    df, squares = df[df > 0], squares[df > 0]
    f = squares / df / (error_squares / error_df)
    index = pd.RangeIndex(len(df), name="components")
    return pd.DataFrame({"df": df, "f": f, "p_value": fdtrc(df, error_df, f)}, index)
