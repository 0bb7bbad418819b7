"""The correlation biplot of an RDA, which vegan calls scaling 2."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._input.new_rows import Rows
from ..._methods.abilities import LazyEigen
from ..._methods.axes_and_levels import Levels
from ..._methods.ordination import Ordination


def with_unit_eigenvalues(fit: Ordination) -> Ordination:
    """Divide each dimension by the root of its eigenvalue. No reading changes."""
    eigen, external, placing, parts = fit.eigen, fit.external, fit.placing, fit.parts
    assert eigen and external and parts.components and not isinstance(placing, str)
    values = eigen.plotted if isinstance(eigen, LazyEigen) else eigen.values[list(fit.dimensions)]
    roots = np.sqrt(np.asarray(values))

    def stretched(levels: Levels) -> Levels:
        return replace(levels, points=levels.points / roots, sites=levels.sites * roots)

    variables = parts.variables and replace(
        parts.variables, coordinates=parts.variables.coordinates * roots, inertias=roots**2
    )
    text = "Each dimension is divided by the root of its eigenvalue (scaling 2)."
    return replace(
        fit,
        scores=fit.scores / roots,
        axes=fit.axes.rotated(np.diag(roots)),
        levels=tuple(map(stretched, fit.levels)),
        external=replace(
            external,
            axes=external.axes.rotated(np.diag(roots)),
            levels=tuple(map(stretched, external.levels)),
        ),
        placing=replace(placing, place=partial(_placed, placing.place, roots)),
        notes=(*fit.notes, "Scaling 2."),
        details=(*fit.details, text),
        description=f"{fit.description} {text}",
        parts=replace(
            parts,
            variables=variables,
            regressors=fit.regressors / roots,
            principal_rows=parts.principal_rows or fit.scores.copy,
            components=partial(_components, parts.components, eigen),
        ),
    )


def _placed(place: Callable[[Rows], Array], roots: Array, rows: Rows) -> Array:
    return place(rows) / roots


def _components(components: Callable[[int], Array], eigen: Any, count: int) -> Array:
    scores = components(count)
    return np.asarray(scores / np.sqrt(eigen.values.to_numpy()[: scores.shape[1]]))
