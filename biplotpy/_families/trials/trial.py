"""What the biplot of a variety trial knows beyond its PCA: its plots and their means."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import listed
from ..._input import Factor, Source, Table, display_name


@dataclass(frozen=True, eq=False)
class Plots:
    """The plots that have a response, from which a table of means was made."""

    source: Source  # These are the data as the user gave them.
    response: Hashable
    values: Array  # They have been transformed, if that was asked for.
    genotypes: Factor
    environments: Factor
    replicates: Factor | None

    def dropping(
        self, labels: Factor | Literal["rows", "columns"], levels: Collection[Hashable]
    ) -> str:
        """Write the code that drops the plots of these levels from the user's data."""
        if not isinstance(labels, Factor):
            labels = self.genotypes if labels == "rows" else self.environments
        if self.source.column_name(labels.name) is None:
            return "a filter on the rows of the data"
        return f"data[~data[{labels.name!r}].isin([{listed(levels, len(levels))}])]"

    @cached_property
    def cells(self) -> Array:
        return np.asarray(
            self.genotypes.codes * len(self.environments.levels) + self.environments.codes
        )

    @cached_property
    def counts(self) -> Array:
        """The number of plots of each genotype in each environment."""
        shape = len(self.genotypes.levels), len(self.environments.levels)
        return np.bincount(self.cells, minlength=shape[0] * shape[1]).reshape(shape)

    def _cell_means(self, values: Array) -> Array:
        sums = np.bincount(self.cells, values, self.counts.size).reshape(self.counts.shape)
        return np.asarray(sums / np.where(self.counts > 0, self.counts, np.nan))

    @cached_property
    def means(self) -> Array:
        """The mean of each cell, adjusted for the blocks that it lacks."""
        return self._cell_means(self.values - self._block_effects[0])

    def _deviations(self, values: Array) -> Array:
        """Subtract from each plot's value the plain mean of its cell."""
        return np.asarray(values - self._cell_means(values).ravel()[self.cells])

    @cached_property
    def blocks(self) -> Array:
        """Number the block of each plot. Without replicates, an environment is one block."""
        if self.replicates is None:
            return self.environments.codes
        keys = self.environments.codes * len(self.replicates.levels) + self.replicates.codes
        return np.asarray(np.unique(keys, return_inverse=True)[1])

    @property
    def has_incomplete_blocks(self) -> bool:
        """Whether some block lacks its share of the plots of a genotype."""
        in_cell = self.counts.ravel()[self.cells]
        in_block = np.bincount(self.blocks)[self.blocks]
        in_both = pd.Series(self.values).groupby([self.blocks, self.cells]).transform("size")
        in_environment = self.counts.sum(axis=0)[self.environments.codes]
        return bool((in_both * in_environment != in_cell * in_block).any())

    @property
    def has_confounded_blocks(self) -> bool:
        """Whether some blocks share no genotype with the rest of their environment."""
        return bool(self._block_effects[1] < self.blocks.max() + 1 - len(self.environments.levels))

    @cached_property
    def _block_effects(self) -> tuple[Array, int]:
        """The effect of each plot's block, and the degrees of freedom of all these effects.

        They are fitted by least squares after the genotypes, and add up to 0 in each environment.
        """
        effects, df, deviations = np.zeros(len(self.values)), 0, self._deviations(self.values)
        if self.replicates is None:
            return effects, df
        for environment in range(len(self.environments.levels)):
            rows = np.flatnonzero(self.environments.codes == environment)
            indicators = pd.get_dummies(self.replicates.codes[rows], dtype=float)
            design = indicators - indicators.groupby(self.cells[rows]).transform("mean")
            solution, _, rank, _ = np.linalg.lstsq(design.to_numpy(), deviations[rows], rcond=1e-10)
            effects[rows], df = indicators.to_numpy() @ solution, df + int(rank)
        return effects, df


@dataclass(frozen=True, eq=False)
class Trial:
    means: Table  # These are the responses. The table of an AMMI fit holds their interactions.
    plots: Plots | None  # This is None if the user gave a table of means.
    focus: str
    is_ammi: bool
    # The factors that turn the scores, before any rotation, into those of the genotype focus.
    to_genotype_focus: Array

    @property
    def response(self) -> str:
        return "response" if self.plots is None else display_name(self.plots.response)

    @property
    def scale(self) -> str:
        """The transformation of the response, which is the same in every environment."""
        return next(iter(self.means.axis_scales.values()), "")

    @property
    def is_observed(self) -> Array:
        """Mark the cells that were not imputed."""
        preparation = self.means.preparation
        if preparation is None:
            return np.ones(self.means.matrix.shape, dtype=bool)
        return ~preparation.missing[:, [name in self.means.numeric for name in preparation.columns]]

    @property
    def removed(self) -> Array:
        """The part of each response that the axes do not read. In AMMI, these are main effects."""
        values = self.means.values
        if not self.is_ammi:
            return np.zeros(values.shape)
        return np.asarray(values.mean(axis=1, keepdims=True) + values.mean(axis=0) - values.mean())
