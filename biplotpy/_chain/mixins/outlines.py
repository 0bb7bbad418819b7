"""The chain methods that outline groups, or join their samples to their means."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from ..._layers.outlines.bags import Bags
from ..._layers.outlines.density import Density
from ..._layers.outlines.ellipses import Ellipses
from ..._layers.outlines.pairs import paired
from ..._layers.outlines.spiders import Spiders
from ..._layers.styles import area_style
from ..._types import Colors, Each, LineType, Numbers, Which
from ..aliases import chain_method
from ..state import B, Chain


class Outlines(Chain):
    """Outlines of groups. A second call replaces the first. No groups means one group."""

    @chain_method
    def alpha_bags(
        self: B,
        alpha: float | Sequence[float] = 0.95,
        *,
        which: Which | None = None,
        outlying: bool = False,
        interpolate: bool = True,
        color: Colors | None = None,
        opacity: Numbers | None = None,
        linetype: Each[LineType] | None = None,
        linewidth: Numbers | None = None,
    ) -> B:
        """Outline the innermost share of each group, by Tukey's depth.

        Parameters
        ----------
        alpha : float or sequence of float
            The share. A small group's bag may hold less: see ``bag_table_``.
            ``alpha_bags(1)`` is the convex hull.
        which : names or positions, optional
            The groups to outline, each at every ``alpha``. If it repeats a group and is as long
            as ``alpha``, the two are paired instead, and a style may have a value for each pair.
        outlying : bool
            Draw only the samples outside their group's largest bag.
        interpolate : bool
            With ``False``, draw the first depth region that holds more than the share.
        color, opacity : optional
            Of the outline and of its fill: one value, or one for each group.
        linetype, linewidth : optional
            The same; or with several alphas, one for each, from the smallest.

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).cva("Species").alpha_bags(0.9)
        >>> bp.bag_table_["n"].tolist()
        [50, 50, 50]
        """
        pairs, style = paired(
            which, alpha, color=color, opacity=opacity, linetype=linetype, linewidth=linewidth
        )
        layer = Bags.of_call(alpha, which, outlying, interpolate, style)
        return self._add(replace(layer, pairs=pairs))

    @chain_method
    def ellipses(
        self: B,
        alpha: float | Sequence[float] = 0.95,
        kappa: float | Sequence[float] | None = None,
        *,
        of: Literal["samples", "mean"] = "samples",
        which: Which | None = None,
        color: Colors | None = None,
        opacity: Numbers | None = None,
        linetype: Each[LineType] | None = None,
        linewidth: Numbers | None = None,
    ) -> B:
        """Outline each group by an ellipse; by an interval or ellipsoid in 1 or 3 dimensions.

        Parameters
        ----------
        alpha : float or sequence of float
            The coverage, for a normal distribution.
        kappa : float or sequence of float, optional
            Instead of ``alpha``, the radius in standard deviations.
        of : {"samples", "mean"}
            The concentration ellipse, or Hotelling's confidence region of the mean.
        which, color, opacity, linetype, linewidth : optional
            As in ``alpha_bags``.

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).cva("Species").ellipses(kappa=2)
        >>> round(float(bp.ellipses_["alpha"].iloc[0]), 3)
        0.865
        """
        levels = alpha if kappa is None else kappa
        pairs, style = paired(
            which, levels, color=color, opacity=opacity, linetype=linetype, linewidth=linewidth
        )
        return self._add(replace(Ellipses.of_call(alpha, kappa, of, which, style), pairs=pairs))

    @chain_method
    def density(
        self: B,
        which: Which | None = None,
        *,
        levels: float | Sequence[float] | None = None,
        bandwidth: float = 1.0,
        color: Colors | None = None,
        opacity: Numbers | None = None,
    ) -> B:
        """Show each group's kernel density: curves in one dimension, contours in two.

        Parameters
        ----------
        which : names or positions, optional
            The groups to show.
        levels : sequence of float, optional
            The shares of the density that the contours hold; by default 0.25, 0.5,
            0.75 and 0.9.
        bandwidth : float
            A multiple of Scott's rule; larger is smoother.
        color, opacity : optional
            One value, or one for each group.

        Examples
        --------
        >>> figure = Biplot(datasets.iris()).cva("Species", dims=1).density().plot()
        """
        style = area_style(color=color, opacity=opacity)
        return self._add(Density.of_call(which, levels, bandwidth, style))

    @chain_method
    def spiders(
        self: B,
        which: Which | None = None,
        *,
        color: Colors | None = None,
        opacity: Numbers | None = None,
        linetype: Each[LineType] | None = None,
        linewidth: Numbers | None = None,
    ) -> B:
        """Join each sample to the mean of its group.

        Parameters
        ----------
        which : names or positions, optional
            The groups to join up.
        color, opacity, linetype, linewidth : optional
            One value, or one for each group.

        Examples
        --------
        >>> figure = Biplot(datasets.iris()).cva("Species").spiders().plot()
        """
        style = area_style(color=color, opacity=opacity, linetype=linetype, linewidth=linewidth)
        return self._add(Spiders(which=which, style=style))
