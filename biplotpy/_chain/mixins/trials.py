"""The chain methods for variety trials."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args

import pandas as pd

from ..._errors import BiplotError, recording_warnings
from ..._families.trials import ordinations
from ..._families.trials.ideal import Ideal
from ..._families.trials.reading import table_of_means
from ..._families.trials.stability import Stability
from ..._families.trials.winners import WhichWonWhere
from ..._input import arguments
from ..._methods.ordination import Ordination
from ..._types import Dims, Focus, PerRow
from ..aliases import chain_method, ordination_method
from ..state import B, Chain, State


def _with_trial(
    state: State, method: Callable[..., Ordination], columns: tuple[Any, ...], focus: Any, dims: Any
) -> State:
    settings = arguments.dimensions(dims), arguments.choice("focus", focus, get_args(Focus))
    with recording_warnings() as warnings:
        source = table_of_means(state.source, *columns)
    by_row = [layer for layer in state.layers if layer.has_values_by_row(state.source)]
    calls = [call for layer in by_row for call in layer.calls()]
    if calls and not source.index.equals(state.source.index):
        call = f"{method.__name__}()"
        raise BiplotError(
            f"{call} makes a row for each genotype, and the earlier {min(calls)}() referred to "
            f"the plots. Call {call} first."
        )
    if warnings or source is not state.source:
        state = replace(state, source=source).with_warnings(plots=warnings)
    return state.with_ordination(method, *settings)


class VarietyTrials(Chain):
    """Biplots of genotypes in environments, and their views."""

    @ordination_method
    def gge(
        self: B,
        genotype: PerRow | None = None,
        environment: PerRow | None = None,
        response: PerRow | None = None,
        *,
        replicate: PerRow | None = None,
        focus: Focus = "genotype",
        dims: Dims = 2,
    ) -> B:
        """Fit a GGE biplot, which shows how genotypes perform in several environments.

        GGE is a PCA of the mean responses, after the mean of each environment is subtracted. It
        therefore shows the genotypes' main effects (G) and their interaction with the
        environments (GE). The genotypes are points, and each environment is an arrow, whose
        length shows how much it discriminates. ``axes`` gives it a scale of the response. For the
        rest of the chain, the data are the table of means, with a row for each genotype and a
        column for each environment.

        Parameters
        ----------
        genotype, environment : column name or array-like, optional
            The labels of each plot. A list of names, such as ``["site", "year"]``, joins those
            columns. By default the data are already a table of genotypes by environments. You may
            name the ``genotype`` alone, if a column of such a table holds the names.
        response : column name or array-like, optional
            The measurement of each plot, such as its yield. The plots of one genotype in one
            environment are averaged. If a genotype is absent from an environment, you need
            ``Biplot(data, missing="impute")``.
        replicate : column name or array-like, optional
            The block of each plot within its environment. If plots are missing, the means are
            then adjusted for the blocks. By default there are no blocks.
        focus : {"genotype", "environment", "symmetric"}, default="genotype"
            Which side gets the singular values. ``"genotype"`` is best for the distances between
            the genotypes, and ``"environment"`` for the angles between the environments. The
            values on the axes and the winners are the same with each.
        dims : as in pca

        See Also
        --------
        winners, stability, ammi
        arrows : Draw the environments as arrows.

        References
        ----------
        Yan and Tinker 2006

        Examples
        --------
        >>> bp = Biplot(datasets.wheat()).gge("gen", "env", "yield")
        >>> bp.explained_["share"][:2].round(2).tolist()
        [0.59, 0.19]
        >>> figure = bp.plot()
        """
        columns = genotype, environment, response, replicate
        return self._with_state(_with_trial(self._state, ordinations.gge, columns, focus, dims))

    @ordination_method
    def ammi(
        self: B,
        genotype: PerRow | None = None,
        environment: PerRow | None = None,
        response: PerRow | None = None,
        *,
        replicate: PerRow | None = None,
        focus: Focus = "symmetric",
        dims: Dims = 2,
    ) -> B:
        """Fit an AMMI biplot, which shows the interaction of genotypes and environments.

        AMMI stands for additive main effects and multiplicative interaction. It is a PCA of the
        mean responses, after the means of both the genotypes and the environments are
        subtracted. With ``axes``, an environment reads the interaction, and ``predict`` adds the
        main effects back. The report has the analysis of variance, which is also in
        ``measures_.anova``. ``summary().plot("ammi1")`` draws the means against the first
        component.

        Parameters
        ----------
        genotype, environment, response, focus, dims : as in gge
        replicate : column name or array-like, optional
            The block of each plot within its environment. The blocks get a row in the analysis
            of variance, and adjust the means as in ``gge``. By default the plots of an
            environment are taken as fully randomised.

        See Also
        --------
        gge : Show the main effects of the genotypes too.
        winners : List the best genotype for each environment.

        References
        ----------
        Gauch 1988

        Examples
        --------
        >>> bp = Biplot(datasets.sorghum()).ammi("gen", "env", "yield", replicate="rep")
        >>> bp.fit_measures().measures_.anova["df"][:5].tolist()
        [5, 18, 17, 85, 21]
        >>> chart = bp.summary().plot("ammi1")
        """
        columns = genotype, environment, response, replicate
        return self._with_state(_with_trial(self._state, ordinations.ammi, columns, focus, dims))

    @chain_method
    def winners(self: B) -> B:
        """Show which genotype wins in which environment, after ``gge``.

        A polygon joins the outermost genotypes, and dashed lines divide the plot into a sector
        for each corner. The genotype at a corner has the highest fitted response in every
        environment that points into its sector. The predicted and the observed winners are in
        ``winners_``. After ``ammi`` you get that table and a warning, but no sectors.

        See Also
        --------
        stability : Show the mean and the stability of each genotype.

        Examples
        --------
        >>> bp = Biplot(datasets.wheat()).gge("gen", "env", "yield").winners()
        >>> bp.winners_["predicted"].unique().tolist()
        ['Fun', 'Zav']
        """
        return self._add(WhichWonWhere())

    @chain_method
    def stability(self: B) -> B:
        """Show the mean response and the stability of each genotype.

        After ``gge``, the axis of the average environment reads the mean response. A dashed
        perpendicular joins each genotype to it, and a longer one means more interaction with the
        environments. The lengths can be compared only with the genotype focus. After ``ammi``, the
        report gives the indices ASV and WAAS. The values are in ``stability_``.

        See Also
        --------
        winners : Show which genotype wins in which environment.

        Examples
        --------
        >>> bp = Biplot(datasets.wheat()).gge("gen", "env", "yield").stability()
        >>> bp.stability_["mean"].idxmax()
        'Fun'
        """
        return self._add(Stability())

    @chain_method
    def ideal(self: B) -> B:
        """Rank the genotypes, or the environments, with circles around an ideal one.

        The ideal genotype has the highest fitted mean of any, and no interaction. After
        ``gge(focus="environment")``, the ideal environment is drawn instead. It discriminates as
        well as any, and lies in the direction of the average environment.

        See Also
        --------
        winners, stability

        Examples
        --------
        >>> bp = Biplot(datasets.wheat()).gge("gen", "env", "yield").ideal()
        >>> bp.ideal_["distance"].idxmin()
        'Cas'
        """
        return self._add(Ideal())

    @property
    def ideal_(self) -> pd.DataFrame:
        """The result of ``ideal``: the ``distance`` of each genotype or environment from it.

        An environment also has its ``discrimination``, the length of its vector, and its
        ``representativeness``, the cosine of its angle to the average environment.
        """
        return self._result("ideal_", Ideal).table.copy()

    @property
    def winners_(self) -> pd.DataFrame:
        """The result of ``winners``: the ``predicted`` and ``observed`` winner of each environment.

        An imputed value is never an observed winner.
        """
        return self._result("winners_", WhichWonWhere).frame(self._analysis("winners_").fit)

    @property
    def stability_(self) -> pd.DataFrame:
        """The result of ``stability``, with a row for each genotype.

        ``mean`` is the fitted mean response. ``instability`` is the distance from the axis of the
        average environment, with the genotype focus. After ``ammi``, the columns are the observed
        ``mean`` (turned back from any transformation), the AMMI stability value ``asv``, and
        ``waas``, the weighted average of the absolute scores. Both are low for a stable genotype.
        """
        return self._result("stability_", Stability).copy()
