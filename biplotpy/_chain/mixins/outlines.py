"""The chain methods that outline groups, or join their samples to their means."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from ..._input import arguments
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
        """Draw an alpha-bag around the most central samples of each group.

        An alpha-bag is like the box of a boxplot in two dimensions (a bagplot). It contains the
        share ``alpha`` of the group that has the greatest Tukey (halfspace) depth. Use it to
        compare the spread and overlap of groups without assuming a normal distribution. If
        there are no groups, all samples form one group.

        Parameters
        ----------
        alpha : float or sequence of float, default=0.95
            The share of each group that its bag contains. A sequence draws several bags for
            each group, and ``alpha_bags(1)`` draws the convex hull. The bag of a small group
            may contain a smaller share, which ``bag_table_`` reports.
        which : names or positions, optional
            The groups to outline. By default all are outlined. Each gets a bag for every value
            of ``alpha``. However, if ``which`` repeats a group and has the same length as
            ``alpha``, the two are paired element by element, and a style can have a value for
            each pair.
        outlying : bool, default=False
            Whether to draw only the samples that lie outside the largest bag of their group.
        interpolate : bool, default=True
            Whether to interpolate between two depth regions to match ``alpha``. With ``False``,
            the bag is the first depth region that contains more than that share.
        color, opacity : value, sequence or dict, optional
            The colour of the outline, and the opacity of its fill. Give one value, or one for
            each group. By default a bag has the colour of its group.
        linetype, linewidth : value, sequence or dict, optional
            The style of the outline. Give one value, or one for each group. With several values
            of ``alpha``, you can give one for each of those, starting from the smallest. By
            default the style is chosen automatically.

        See Also
        --------
        ellipses, density

        References
        ----------
        Rousseeuw et al. 1999

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).cva("Species").alpha_bags(0.9)
        >>> bp.bag_table_["n"].tolist()
        [50, 50, 50]
        """
        pairs, style = paired(
            which, alpha, color=color, opacity=opacity, linetype=linetype, linewidth=linewidth
        )
        layer = Bags(
            which=which,
            alphas=arguments.positive_numbers("alpha", alpha, 1),
            interpolate=arguments.flag("interpolate", interpolate),
            outlying=arguments.flag("outlying", outlying),
            style=style,
            pairs=pairs,
        )
        return self._add(layer)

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
        """Draw a concentration ellipse or a confidence ellipse for each group.

        The ellipses assume that each group has a normal distribution. In one dimension they are
        intervals, and in three they are ellipsoids. If there are no groups, all samples form
        one group.

        Parameters
        ----------
        alpha : float or sequence of float, default=0.95
            The coverage probability under a normal distribution. A sequence draws several
            ellipses for each group.
        kappa : float or sequence of float, optional
            The radius in standard deviations, which you can give instead of ``alpha``. By
            default the radius follows from ``alpha``.
        of : {"samples", "mean"}, default="samples"
            ``"samples"`` draws the concentration ellipse, which shows the spread of the
            samples. ``"mean"`` draws Hotelling's confidence region for the mean of the group.
        which, color, opacity, linetype, linewidth : optional
            These choose and style the outlines as in ``alpha_bags``. By default every group is
            outlined in its own colour.

        See Also
        --------
        alpha_bags : Outline the groups without assuming a distribution.
        means : Draw the means of the groups.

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
        return self._add(
            replace(Ellipses.from_arguments(alpha, kappa, of, which, style), pairs=pairs)
        )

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
        """Draw a kernel density estimate (KDE) for each group.

        The densities are curves in a one-dimensional biplot, and contours in a two-dimensional
        one. Use them when there are many samples, or when a group may have several modes. If
        there are no groups, all samples form one group.

        Parameters
        ----------
        which : names or positions, optional
            The groups to show. By default all are shown.
        levels : float or sequence of float, optional
            The shares of the density that the contours enclose. The default is 0.25, 0.5, 0.75
            and 0.9.
        bandwidth : float, default=1.0
            The bandwidth, as a multiple of that given by Scott's rule. A larger value gives a
            smoother density.
        color, opacity : value, sequence or dict, optional
            The colour, and the opacity of the fill. Give one value, or one for each group. By
            default a density has the colour of its group.

        See Also
        --------
        alpha_bags, ellipses

        Examples
        --------
        >>> figure = Biplot(datasets.iris()).cva("Species", dims=1).density().plot()
        """
        style = area_style(color=color, opacity=opacity)
        shares = None if levels is None else arguments.positive_numbers("levels", levels, 0.999)
        bandwidth = arguments.number("bandwidth", bandwidth, 0.01, 100)
        return self._add(Density(which=which, coverages=shares, bandwidth=bandwidth, style=style))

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
        """Draw a line from each sample to the mean of its group (a spider plot).

        If there are no groups, all samples form one group.

        Parameters
        ----------
        which : names or positions, optional
            The groups whose lines are drawn. By default all are drawn.
        color, opacity, linetype, linewidth : value, sequence or dict, optional
            The style of the lines. Give one value, or one for each group. By default the lines
            are thin and solid, in the colour of their group.

        See Also
        --------
        means, dispersion_test

        Examples
        --------
        >>> figure = Biplot(datasets.iris()).cva("Species").spiders().plot()
        """
        style = area_style(color=color, opacity=opacity, linetype=linetype, linewidth=linewidth)
        return self._add(Spiders(which=which, style=style))
