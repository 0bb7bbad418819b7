"""The dimensions of a fit beyond the plotted ones: their shares, and their scores."""

from string import digits

import pandas as pd

from .._errors import BiplotError, MissingResultError, counted
from .._linalg.linear import signs
from .ordination import Ordination, dimension_names


def explained(fit: Ordination) -> pd.DataFrame:
    if fit.eigen is None:
        raise MissingResultError(
            f"explained_ needs eigenvalues, and this {fit.method} biplot has none: its map is no "
            "decomposition. measures_.quality says how good it is."
        )
    values, plotted = fit.eigen.values, fit.eigen.exact_shares
    # A method may know the sum of its eigenvalues without having found them all.
    best = int(plotted.argmax())
    total = values[fit.dimensions[best]] / plotted[best] if plotted.any() else values.sum()
    share = (values / total).clip(upper=1)
    cumulative = share.cumsum().clip(upper=1)
    return pd.DataFrame({"eigenvalue": values, "share": share, "cumulative": cumulative})


def components(fit: Ordination, count: int) -> pd.DataFrame:
    """The scores on the first dimensions of a fit that has not been turned."""
    find = fit.parts.components or fit.geometry.components
    if fit.eigen is None or find is None:
        scores = fit.scores[:, :count] if find is None else find(count)
        names = (fit.geometry.component_names or fit.dimensions)[:count]
    else:
        prefix = fit.dimensions[0].rstrip(digits)
        if fit.parts.components is None:  # past the eigenvalues, only what is drawn is settled
            drawn = [int(name.removeprefix(prefix)) for name in fit.dimensions]
            _check_count(fit, count, max(len(fit.eigen.values), *drawn))
        scores = find(count)
        scores = scores * signs(scores)
        names = dimension_names(prefix, range(count))
    _check_count(fit, count, scores.shape[1])
    return pd.DataFrame(scores, fit.table.index.copy(), list(names), copy=True)


def _check_count(fit: Ordination, count: int, most: int) -> None:
    if count > most:
        raise BiplotError(
            f"This {fit.method} biplot has {counted(most, 'component')}, not {count:,}. "
            f"Use components({most})."
        )
