"""The linear model behind a constrained ordination and behind the tests of terms."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, listed, warn
from .._input import label_index
from .._input.designs import Design, Term, design_of
from .._input.second_tables import SecondTable
from .._linalg.bases import extension, residuals
from .._linalg.linear import row_squares, shares


@dataclass(frozen=True, eq=False)
class ModelRequest:
    """The tables and the formula of a model, with a row for each row of the source."""

    table: SecondTable
    formula: str | None = None
    given: SecondTable | None = None

    @property
    def tables(self) -> list[SecondTable]:
        return [self.table] if self.given is None else [self.table, self.given]


@dataclass(frozen=True, eq=False)
class LinearModel:
    """Orthonormal bases of a design whose rows are multiplied by the roots of their weights."""

    design: Design
    given: Design | None
    roots: Array
    conditioned: Array  # The basis of the constant, which is first, and of the given variables.
    terms: tuple[Term, ...]  # A term that adds nothing to those before it is left out.
    additions: tuple[Array, ...]  # The basis of what each term adds to those before it.
    is_used: Array  # This is False for the aliased columns of the design.

    @classmethod
    def of(cls, request: ModelRequest, rows: Array | slice, roots: Array) -> "LinearModel":
        design = design_of(request.table.take(rows), request.formula)
        given = None if request.given is None else design_of(request.given.take(rows))
        conditioned = (roots / np.linalg.norm(roots))[:, None]
        if given is not None:
            added, _ = extension(conditioned, given.matrix * roots[:, None])
            conditioned = np.hstack([conditioned, added])
        basis, is_used = extension(conditioned, design.matrix * roots[:, None])
        terms = tuple(term for term in design.terms if is_used[term.columns].any())
        in_basis = np.cumsum(is_used) - 1
        additions = tuple(basis[:, in_basis[t.columns[is_used[t.columns]]]] for t in terms)
        model = cls(design, given, roots, conditioned, terms, additions, is_used)
        model._report_aliases()
        return model

    def _report_aliases(self) -> None:
        whole = [term for term in self.design.terms if term not in self.terms]
        argument = self.design.table.argument
        earlier = "the earlier terms" + ("" if self.given is None else " and the given variables")
        if not self.terms:
            cause = "is constant" + ("" if self.given is None else ", or is fixed by given")
            raise BiplotError(
                f"Nothing is left of {argument}: {listed(term.name for term in whole)} {cause}. "
                "Give a variable that varies apart from any given ones."
            )
        names: list[Hashable] = [term.name for term in whole]
        for term in self.terms:
            names += [self.design.column_names[j] for j in term.columns if not self.is_used[j]]
        if names:
            warn(
                f"Left out {listed(names)} from {argument} as aliased: constant, or an exact "
                f"combination of {earlier}. This does not change the fit."
            )

    @cached_property
    def constrained(self) -> Array:
        """The basis of what all the terms add to the given variables."""
        return np.hstack(self.additions)

    @cached_property
    def full(self) -> Array:
        return np.hstack([self.conditioned, self.constrained])

    @property
    def residual_df(self) -> int:
        return len(self.roots) - self.full.shape[1]

    @property
    def variables(self) -> list[Hashable]:
        """The columns of the table that the model uses, in terms that are not aliased."""
        used = frozenset().union(*(term.variables for term in self.terms))
        return [name for name in self.design.table.columns if name in used]

    def columns_of(self, terms: Sequence[Term]) -> Array:
        """The unweighted columns of the given variables, and then those of some terms."""
        parts = [np.empty((len(self.roots), 0)) if self.given is None else self.given.matrix]
        return np.hstack([*parts, *(self.design.matrix[:, term.columns] for term in terms)])

    def others(self, term: Term) -> list[Term]:
        """The terms for which a marginal test adjusts: all but the term and its interactions."""
        return [other for other in self.terms if not term.parts <= other.parts]

    def marginal_addition(self, term: Term) -> Array:
        """The basis of what a term adds to the others."""
        weighted = self.design.matrix * self.roots[:, None]
        positions = np.concatenate([term.columns[:0], *(t.columns for t in self.others(term))])
        others, _ = extension(self.conditioned, weighted[:, positions])
        return extension(np.hstack([self.conditioned, others]), weighted[:, term.columns])[0]

    def remaining_shares(self, values: Array) -> Array:
        """The share of each column's variance that the given variables do not explain."""
        if self.given is None:
            return np.ones(values.shape[1])
        centered = residuals(self.conditioned[:, :1], values * self.roots[:, None])
        remaining = residuals(self.conditioned, centered)
        # A column that is explained entirely must not have its rounding errors magnified.
        return np.maximum(shares(row_squares(remaining.T), row_squares(centered.T), 0), 1e-12)

    def variance_inflation(self) -> pd.Series:
        """1 / (1 - R²) of each used column, regressed on the others and the given variables."""
        columns = self.design.matrix[:, self.is_used]
        weights = self.roots**2
        centered = (columns - weights @ columns / weights.sum()) * self.roots[:, None]
        triangle = self.constrained.T @ (centered / np.linalg.norm(centered, axis=0))
        names = label_index(self.design.column_names)[self.is_used]
        return pd.Series((np.linalg.inv(triangle) ** 2).sum(axis=1), names)
