"""What the biplot of a variety trial knows beyond its PCA."""

from dataclasses import dataclass

import numpy as np

from ..._arrays import Array
from ..._input.frames import display_name
from ..._input.table import Table
from .plots import Plots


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
