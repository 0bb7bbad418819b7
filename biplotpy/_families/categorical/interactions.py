"""The interactions of a three-way table (Akhisar and Bener)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import BiplotError, listed, warn
from ..._input import Factor, display_name
from ..._linalg.frequency_tables import are_counts, correspondence
from ..._linalg.linear import signs
from ..._statistics import contingency

_TERMS = ((0, 1), (0, 2), (1, 2), (0, 1, 2))
_EXPANSIONS = ("ab,ia,jb->ij", "abc,ia,jb,kc->ijk")
_FRACTIONS_WARNING = (
    "The table holds fractions, so its p-values are not valid. The tests need the number of "
    "observations in each cell. Give whole counts."
)


class Interactions:
    """How a three-way table departs from the independence of its ways.

    A cell's frequency, over the product of its three margins, is 1 plus a term for
    each pair of ways plus a three-way remainder. Each is a sum of coefficients times
    functions of the levels that have mean 0 and variance 1.

    Examples
    --------
    >>> from biplotpy import Biplot, datasets
    >>> bp = Biplot(datasets.hair_eye_color()).three_way("Freq")
    >>> bp.interactions_.inertia.round(3).tolist()
    [0.234, 0.014, 0.003, 0.029]
    """

    def __init__(self, ways: Sequence[Factor], counts: Array):
        self._ways, self._total = tuple(ways), float(counts.sum())
        self._counts = counts
        frequencies = counts / self._total
        self._margins = [_margin(frequencies, (way,)) for way in range(3)]
        self._independent = np.einsum("i,j,k->ijk", *self._margins)
        self._parts: list[tuple[Array, list[Array]]] = []
        for pair in _TERMS[:3]:
            left, singular, right = correspondence(_margin(frequencies, pair))
            flip = signs(left)
            self._parts.append((np.diag(singular), [left * flip, right * flip]))
        remainder = frequencies / self._independent - self._ratio(2)
        self._parts.append(_higher_order_svd(remainder, self._margins))

    def _names(self) -> list[str]:
        names = [display_name(way.name) for way in self._ways]
        return [" × ".join(names[way] for way in term) for term in _TERMS]

    def _ratio(self, order: int) -> Array:
        ratio = np.ones(self._independent.shape)
        for term, (core, functions) in zip(_TERMS, self._parts):
            if len(term) <= order:
                part = np.einsum(_EXPANSIONS[len(term) - 2], core, *functions, optimize=True)
                ratio += np.expand_dims(part, [way for way in range(3) if way not in term])
        return ratio

    @cached_property
    def _tests(self) -> list[contingency.ChiSquared]:
        pairs = [contingency.independence(_margin(self._counts, pair)) for pair in _TERMS[:3]]
        return [*pairs, contingency.three_way_interaction(self._counts)]

    @property
    def inertia(self) -> pd.Series:
        """The inertia of each interaction. The four add up to chi-squared over N."""
        inertias = [float((core**2).sum()) for core, _ in self._parts]
        return pd.Series(inertias, index=self._names(), name="inertia")

    @property
    def table(self) -> pd.DataFrame:
        """Each inertia with its ``chi2``, ``df`` and ``p_value``.

        A pair's p-value tests the independence of its two ways. The last tests the
        three-way interaction, and comes from the log-linear fit of all the pairs, not
        from that row's ``chi2``, which is large whenever the pairs are strong. Where
        the counts are too small for chi-squared, a p-value is simulated, or NaN.
        """
        if not are_counts(self._counts):
            warn(_FRACTIONS_WARNING)
        way_df = [len(margin) - 1 for margin in self._margins]
        table = self.inertia.to_frame()
        table["chi2"] = table["inertia"] * self._total
        table["df"] = [int(np.prod([way_df[way] for way in term])) for term in _TERMS]
        table["p_value"] = [test.p_value for test in self._tests]
        return table

    @property
    def terms(self) -> pd.DataFrame:
        """A row for each term of the reconstruction formula, the largest first.

        ``interaction``, ``term`` and ``coefficient`` are followed by a column for each
        way, with the term's function of that way as a dict by level (None where the
        way takes no part).
        """
        rows = []
        for name, term, (core, functions) in zip(self._names(), _TERMS, self._parts):
            positions = np.argwhere(np.abs(core) > 1e-12)
            positions = positions[np.argsort(-np.abs(core[tuple(positions.T)]), kind="stable")]
            for number, position in enumerate(positions, start=1):
                by_way: list[dict | None] = [None] * 3
                for way, function, rank in zip(term, functions, position):
                    by_way[way] = dict(zip(self._ways[way].levels, function[:, rank].tolist()))
                rows.append([name, number, core[tuple(position)], *by_way])
        columns = ["interaction", "term", "coefficient", *(way.name for way in self._ways)]
        return pd.DataFrame(rows, columns=columns)

    def reconstruct(self, order: int = 3) -> pd.Series:
        """Rebuild the counts from the interactions up to an order.

        Parameters
        ----------
        order : {1, 2, 3}
            1 is independence, 2 adds the pairs of ways, and 3 gives the table back.

        Returns
        -------
        pandas.Series
            A count for every cell, indexed by the three ways.

        Examples
        --------
        >>> from biplotpy import Biplot, datasets
        >>> bp = Biplot(datasets.hair_eye_color()).three_way("Freq")
        >>> round(float(bp.interactions_.reconstruct(3)["Black", "Brown", "Male"]))
        32
        """
        if isinstance(order, bool) or order not in (1, 2, 3):
            raise BiplotError(f"order must be 1, 2 or 3, not {order!r}.")
        counts = self._total * self._independent * self._ratio(order)
        cells = cell_index(self._ways, np.arange(counts.size))
        return pd.Series(counts.ravel(order="F"), index=cells, name="count")

    def __repr__(self) -> str:
        return "\n".join([self.table.to_string(), *remarks(self)])


def remarks(interactions: Interactions) -> list[str]:
    """Say where the p-values come from, and why any is missing or cannot be trusted."""
    if not are_counts(interactions._counts):
        return [_FRACTIONS_WARNING]
    tests, notes = list(zip(interactions._names(), interactions._tests)), []
    if missing := [name for name, test in tests if np.isnan(test.p_value)]:
        notes.append(
            f"There is no p-value for {listed(missing)}, because too many cells are empty or "
            "nearly empty. Merge the rare levels."
        )
    if simulated := [name for name, test in tests if test.is_simulated]:
        notes.append(f"The p-value of {listed(simulated)} is simulated, as some counts are small.")
    if not np.isnan((last := interactions._tests[-1]).p_value):
        notes.append(
            "The p-value of the three-way interaction comes from the log-linear model with all "
            f"two-way interactions (chi-squared = {last.statistic:.4g}, df = {last.df:,})."
        )
    return notes


def cell_index(ways: Sequence[Factor], cells: Array) -> pd.MultiIndex:
    """Label cells that are numbered with the first way running fastest."""
    codes = np.unravel_index(cells, [len(way.levels) for way in ways], order="F")
    labels = [way.categorical(code) for way, code in zip(ways, codes)]
    return pd.MultiIndex.from_arrays(labels, names=[way.name for way in ways])


def _margin(frequencies: Array, ways: tuple[int, ...]) -> Array:
    return frequencies.sum(axis=tuple(way for way in range(3) if way not in ways))


def _higher_order_svd(remainder: Array, margins: list[Array]) -> tuple[Array, list[Array]]:
    roots = [np.sqrt(margin) for margin in margins]
    weighted = remainder * np.einsum("i,j,k->ijk", *roots)
    vectors = []
    for way, root in enumerate(roots):
        unfolded = np.moveaxis(weighted, way, 0).reshape(len(root), -1)
        left, singular, _ = np.linalg.svd(unfolded, full_matrices=False)
        left = left[:, singular > 1e-13]
        vectors.append(left * signs(left / root[:, None]))
    core = np.einsum("ijk,ia,jb,kc->abc", weighted, *vectors, optimize=True)
    return core, [left / root[:, None] for left, root in zip(vectors, roots)]
