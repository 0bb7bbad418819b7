"""Colours the samples by the only categorical constraint or covariate."""

from copy import copy
from dataclasses import replace

from ..context import Context
from ..variables.new_variables import added_variables
from .samples import SamplePoints

_MOST_COLORS = 8
_GROUP_STYLES = "which", "color", "shape", "color_by", "shape_by", "connected"


def colored_by_second_table(context: Context) -> Context:
    """Draw samples without groups in the colours of a second table's only categorical variable.

    The groups of the analysis stay as they are, so this is done only if no layer would use them.
    """
    analysis, added = context.analysis, added_variables(context.analysis)
    factors = [factor for factor in added.factors if factor.name in added.titles]
    # Constraints come before covariates.
    factors = [f for f in factors if added.titles[f.name] == added.titles[factors[0].name]]
    if analysis.groups is not None or len(factors) != 1 or analysis.fit.cases is not None:
        return context
    uses_groups = any(layer.draws_groups and layer.is_requested for layer in analysis.layers)
    style = analysis.layers[SamplePoints].style
    is_styled = any(getattr(style, part) is not None for part in _GROUP_STYLES)
    is_styled |= any(given and len(given.values) > 1 for given in (style.size, style.opacity))
    if is_styled or uses_groups or len(factors[0].levels) > _MOST_COLORS:
        return context
    colored = copy(analysis)
    colored.groups = factors[0].with_missing_level()
    return replace(context, analysis=colored)
