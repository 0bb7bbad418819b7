"""The explained variance and the scores of all dimensions, including those not plotted."""

from string import digits

import pandas as pd

from .._errors import BiplotError, MissingResultError, counted, silenced
from .._linalg.linear import signs
from .dimensions import dimension_names
from .ordination import Ordination


def explained(fit: Ordination) -> pd.DataFrame:
    if fit.eigen is None:
        raise MissingResultError(
            f"explained_ needs eigenvalues, and this {fit.method} biplot has none, because it "
            f"does not come from an eigendecomposition. To judge the fit, use "
            f"fit_measures().measures_.{fit.family.words.quality_measure}."
        )
    values, plotted = fit.eigen.values, fit.eigen.exact_shares
    # A method may know the sum of its eigenvalues without having found them all.
    best = int(plotted.argmax())
    total = values[fit.dimensions[best]] / plotted[best] if plotted.any() else values.sum()
    share = (values / total).clip(upper=1)
    cumulative = share.cumsum().clip(upper=1)
    return pd.DataFrame({"eigenvalue": values, "share": share, "cumulative": cumulative})


def components(fit: Ordination, count: int) -> pd.DataFrame:
    """Return the scores on the first dimensions of a fit that has not been rotated."""
    asked, count = count, min(count, len(fit.table) + 1)  # No fit has this many dimensions.
    compute = fit.parts.components or fit.geometry.components
    if fit.parts.names is not None and compute is not None:
        with silenced():  # Too high a count is an error here, and not a warning.
            scores, names = compute(count), fit.parts.names(count)
    elif fit.eigen is None or compute is None:
        scores = fit.scores[:, :count] if compute is None else compute(count)
        names = (fit.geometry.component_names or fit.dimensions)[:count]
    else:
        prefix = fit.dimensions[0].rstrip(digits)
        # Beyond the eigenvalues, only the plotted dimensions are well defined.
        if fit.parts.components is None:
            drawn = [int(name.removeprefix(prefix)) for name in fit.dimensions]
            _check_count(fit, asked, max(len(fit.eigen.values), *drawn))
        scores = compute(count)
        scores = scores * signs(scores)
        names = dimension_names(prefix, range(count))
        for name in set(names[: scores.shape[1]]) & set(fit.dimensions):
            # A method may choose the sign of a plotted dimension itself.
            if scores[:, names.index(name)] @ fit.scores[:, fit.dimensions.index(name)] < 0:
                scores[:, names.index(name)] *= -1
    _check_count(fit, asked, scores.shape[1])
    return pd.DataFrame(scores, fit.table.index.copy(), list(names), copy=True)


def _check_count(fit: Ordination, count: int, available: int) -> None:
    if count > available:
        raise BiplotError(
            f"This {fit.method} biplot has {counted(available, 'component')}, not {count:,}. "
            f"Use components({available})."
        )
