"""The analysis of variance of an AMMI model, with genotypes and environments as fixed effects."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ..._arrays import Array
from ..._input.plots import Plots
from .trial import Trial


def plots_per_cell(trial: Trial) -> Array:
    """The number of plots in each cell that has some."""
    if trial.plots is None:
        return np.ones(trial.is_observed.sum(), dtype=int)
    counts = trial.plots.counts[trial.means.rows]
    return np.asarray(counts[counts > 0])


def analysis_of_variance(trial: Trial) -> pd.DataFrame:
    """With unequal replication, each mean counts as the harmonic mean of the numbers of plots."""
    means, counts = trial.means.values, plots_per_cell(trial)
    (n_genotypes, n_environments), weight = means.shape, 1 / (1 / counts).mean()
    n_imputed = means.size - len(counts)
    singular = np.linalg.svd(means - trial.removed, compute_uv=False)[: min(means.shape) - 1]
    blocks, residual = (0, 0.0), (0, 0.0)
    if trial.plots is not None:
        blocks, residual = _within_cells(trial.plots, trial.means.source_rows)
    rows = {
        "environment": (n_environments - 1, weight * means.size * means.mean(axis=0).var()),
        "replicate": blocks,
        "genotype": (n_genotypes - 1, weight * means.size * means.mean(axis=1).var()),
        "interaction": (
            max((n_genotypes - 1) * (n_environments - 1) - n_imputed, 0),
            weight * singular @ singular,
        ),
    }
    for number, value in enumerate(singular, 1):
        rows[f"IPC{number}"] = n_genotypes + n_environments - 1 - 2 * number, weight * value**2
    table = pd.DataFrame([*rows.values(), residual], [*rows, "residual"], ["df", "sum_of_squares"])
    # Each row is compared with the mean square of another.
    errors = pd.Series("residual", table.index)
    if not residual[0]:
        errors[["environment", "genotype"]] = "interaction"
    elif blocks[0]:
        errors["environment"] = "replicate"
    mean_squares = table["sum_of_squares"] / table["df"].where(table["df"] > 0)
    denominators = mean_squares.where(mean_squares > 0)[errors].to_numpy()
    table["f"] = (mean_squares / denominators).where(table.index != "residual")
    table["p_value"] = fdtrc(table["df"], table["df"][errors].to_numpy(), table["f"])
    return table if blocks[0] else table.drop("replicate")


def _within_cells(plots: Plots, genotypes: Array) -> tuple[tuple[int, float], tuple[int, float]]:
    """The degrees of freedom and sums of squares of the blocks and of the residuals."""
    is_used, (effects, block_df) = np.isin(plots.genotypes.codes, genotypes), plots.blocks
    within_df = int(is_used.sum()) - int(np.count_nonzero(plots.counts[genotypes]))
    explained, residuals = (
        plots.deviations(part)[is_used] for part in (effects, plots.values - effects)
    )
    residual_df = max(within_df - block_df, 0)
    return (block_df, float(explained @ explained)), (residual_df, float(residuals @ residuals))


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
