"""The chain methods that style points."""

from ..._layers.points.columns import ColumnPoints
from ..._layers.points.levels import LevelPoints
from ..._layers.points.means import MeanPoints
from ..._layers.points.new_samples import AddedSamples
from ..._layers.points.samples import SamplePoints
from ..._layers.variables.new_variables import AddedVariables
from ..._types import (
    Colors,
    Each,
    Labelling,
    Numbers,
    PerRow,
    PointValues,
    Ranking,
    Shapes,
    Side,
    Texts,
    Which,
)
from ..aliases import chain_method
from ..state import B, Chain, given_arguments


class PointStyles(Chain):
    """The styles of points. A second call changes only the arguments that it gives."""

    @chain_method
    def samples(
        self: B,
        which: Which | None = None,
        *,
        color: Colors | None = None,
        shape: Shapes | None = None,
        size: Numbers | None = None,
        opacity: Numbers | None = None,
        label: Labelling | None = None,
        label_which: Which | None = None,
        label_text: PerRow | None = None,
        label_color: Colors | None = None,
        label_size: Numbers | None = None,
        label_side: Each[Side] | None = None,
        shape_by: PerRow | None = None,
        connected: bool | PerRow | None = None,
        color_by: PerRow | None = None,
        size_by: PerRow | None = None,
        order_by: PerRow | None = None,
    ) -> B:
        """Choose, style and label the points of the samples.

        A second call changes only the arguments that you give it.

        Parameters
        ----------
        which : names or positions, optional
            The groups to draw. By default all are drawn. ``False`` draws no samples.
        color, shape, size, opacity : value, sequence or dict, optional
            The style of the points. Give one value, a dict by group name, or a sequence. A
            sequence has a value for each group in order, for each group in ``which``, or for
            each row. The colour of a group is also used for its mean and its outlines. By
            default each group has its own colour and shape, and the points become smaller and
            fainter when there are many.
        label : bool, "repel", mask or texts, optional
            Whether to label the samples. ``True`` puts each label in the best free place near
            its point, and ``"repel"`` first spreads the labels with adjustText. A mask or a few
            row names act as ``label_which``. A column name, a dict or a text for each row acts
            as ``label_text``. By default, samples that have real names (not numbers or codes)
            are labelled where there is room.
        label_which : mask or row names, optional
            The samples to label. By default ``label=True`` labels all of them.
        label_text : column name, dict or array-like, optional
            The text of each label. The default is the name of the row.
        label_color, label_size : value, sequence or dict, optional
            The colour of the labels, and their size in points. Give them in the same way as
            ``color``. By default they are chosen automatically.
        label_side : {"top", "bottom", "left", "right"}, optional
            The side of the point on which to put the label, unless other text is already there.
            By default the best free side is used.
        shape_by : column name or array-like, optional
            A second categorical variable, which is shown by the shape of the points and has its
            own legend. ``shape`` then gives the shapes of its levels. By default the shapes
            show the groups.
        connected : bool, column name or array-like, optional
            ``True`` joins the samples of each group with a line. With a value for each row, such
            as a subject, it joins the samples that share a value, and arrows show the direction.
        color_by : column name, array-like, or name of a fit measure, optional
            The values to show by colour, instead of the groups. Dates and numbers, such as the
            measure ``"sample_cos2"``, get a colour bar, and categories get a legend. ``color``
            can then be the name of a colour map, or a list of colours from low to high. The
            groups keep their shapes, and their outlines keep their colours.
        size_by : column name, array-like, or name of a fit measure, optional
            The numbers to show by the area of the points. ``size`` is then the size of the
            largest point. By default no variable is shown by size.
        order_by : column name or array-like, optional
            The numbers, dates or ordered categories by which ``connected`` joins the samples. The
            default is the order of the rows. A column that is named here, or in ``connected``, is
            no longer a variable of the ordination.

        See Also
        --------
        means, new_samples, legend

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), groups=datasets.state_region(), scaled=True)
        >>> figure = bp.samples(color={"West": "teal"}, label="repel").plot()
        >>> figure = bp.samples(color_by="Income", size_by="Population").plot()
        """
        given = given_arguments(locals())
        for name in ("shape_by", "color_by", "size_by", "connected", "order_by"):
            given[name] = self._layer(AddedVariables).values_named(given[name])
        return self._add(self._layer(SamplePoints).restyled_for(self._state.source, **given))

    @chain_method
    def means(
        self: B,
        which: Which | None = None,
        *,
        color: Colors | None = None,
        shape: Shapes | None = None,
        size: Numbers | None = None,
        opacity: Numbers | None = None,
        label: Labelling | None = None,
        label_which: Which | None = None,
        label_text: Texts | None = None,
        label_color: Colors | None = None,
        label_size: Numbers | None = None,
        label_side: Each[Side] | None = None,
    ) -> B:
        """Draw and style the class means (centroids).

        If there are no classes, these are the means of the groups. After ``hierarchy``, they
        are the means of the clusters. ``cva`` and ``aod`` draw the means even without this
        call.

        Parameters
        ----------
        which : names or positions, optional
            The means to draw. By default all are drawn. ``False`` draws none.
        color, shape, size, opacity : value, sequence or dict, optional
            The style of the points. Give one value, or one for each class. By default a mean is
            a large outlined symbol with the colour and shape of its group.
        label, label_which, label_text, label_color, label_size, label_side : optional
            These control the labels as in ``samples``, but with a value for each class.

        See Also
        --------
        samples, spiders
        ellipses : Draw confidence regions of the means.

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).cva("Species").means(label=True, shape="square")
        """
        return self._add(self._layer(MeanPoints).restyled(**given_arguments(locals())))

    @chain_method
    def new_samples(
        self: B,
        which: Which | None = None,
        *,
        color: Colors | None = None,
        shape: Shapes | None = None,
        size: Numbers | None = None,
        opacity: Numbers | None = None,
        label: Labelling | None = None,
        label_which: Which | None = None,
        label_text: Texts | None = None,
        label_color: Colors | None = None,
        label_size: Numbers | None = None,
        label_side: Each[Side] | None = None,
    ) -> B:
        """Style the new (supplementary) samples that ``interpolate`` adds.

        If there are at most 12 new samples, they are labelled by default.

        Parameters
        ----------
        which : names or positions, optional
            The new samples to draw. By default all are drawn.
        color, shape, size, opacity : value, sequence or dict, optional
            The style of the points. Give one value, or one for each new sample.
        label, label_which, label_text, label_color, label_size, label_side : optional
            These control the labels as in ``samples``, but with a value for each new sample.

        Examples
        --------
        >>> rock = datasets.rock()
        >>> bp = Biplot(rock[:-3]).pca().interpolate(rock[-3:]).new_samples(color="red")
        """
        return self._add(self._layer(AddedSamples).restyled(**given_arguments(locals())))

    @chain_method
    def columns(
        self: B,
        which: Which | None = None,
        *,
        color: Colors | None = None,
        shape: Shapes | None = None,
        size: Numbers | None = None,
        opacity: Numbers | None = None,
        label: Labelling | None = None,
        label_which: Which | None = None,
        label_text: Texts | None = None,
        label_color: Colors | None = None,
        label_size: Numbers | None = None,
        label_side: Each[Side] | None = None,
        top: int | None = None,
        top_by: Ranking | None = None,
        color_by: PointValues | None = None,
    ) -> B:
        """Choose and style the points of the columns, such as the species of a community table.

        ``ca`` and ``cca`` always draw their columns as points. After ``pco``, ``nmds``, ``aod``
        or ``rda(distance=)``, this call draws each column at the average of the samples,
        weighted by its amount in each sample. After ``pca`` or ``rda``, each is at the tip of its
        arrow. The points then replace the axes of those columns, unless you also call ``axes``.
        Their coordinates are in ``column_scores_``.

        Parameters
        ----------
        which : names or positions, optional
            The columns to draw. By default all are, or about 12 beside constraints or covariates.
        color, shape, size, opacity : value, sequence or dict, optional
            The style of the points. Give one value, or one for each column.
        label, label_which, label_text, label_color, label_size, label_side : optional
            These control the labels as in ``samples``, but with a value for each column.
        top : int, optional
            The number of columns to draw, of those in ``which``. By default all are drawn, or 12
            beside constraints or covariates.
        top_by : {"contribution", "abundance"}, optional
            How ``top`` ranks the columns. The default, ``"contribution"``, prefers those that are
            both abundant and far from the centre. ``"abundance"`` uses only their totals.
        color_by : Series, dict, sequence, or name of a measure, optional
            The values to show by colour, such as the family of each species. A Series or a dict
            is matched by the names of the columns. The measures are ``"abundance"``,
            ``"contribution"``, and any in ``measures_`` with a value for each column, such as
            ``"cos2"``. ``color`` then gives the colours, as in ``samples``.

        See Also
        --------
        ca : Fit a correspondence analysis.
        samples : Style the points of the rows.

        Examples
        --------
        >>> bp = Biplot(datasets.uk_gas()).ca().columns(color="black", shape="square")
        >>> bp = Biplot(datasets.dune()).nmds().columns(top=10, top_by="abundance")
        """
        return self._add(self._layer(ColumnPoints).emphasised(**given_arguments(locals())))

    @chain_method
    def category_points(
        self: B,
        which: Which | None = None,
        *,
        color: Colors | None = None,
        shape: Shapes | None = None,
        size: Numbers | None = None,
        opacity: Numbers | None = None,
        label: Labelling | None = None,
        label_which: Which | None = None,
        label_color: Colors | None = None,
        label_size: Numbers | None = None,
        label_side: Each[Side] | None = None,
        top: int | None = None,
        top_by: Ranking | None = None,
        color_by: PointValues | None = None,
    ) -> B:
        """Style the points of the levels of categorical variables (category-level points).

        Parameters
        ----------
        which : names or positions, optional
            The variables whose levels are drawn. By default all are drawn. ``False`` draws
            none. You can also name a variable that ``interpolate`` has added.
        color, shape, size, opacity : value, sequence or dict, optional
            The style of the points. Give one value, or one for each variable.
        label, label_which, label_color, label_size, label_side : optional
            These control the labels as in ``samples``, but with a value for each variable. By
            default the levels are labelled where there is room.
        top : int, optional
            The number of levels to draw, over all the variables in ``which``. By default all
            are drawn.
        top_by : {"contribution", "abundance"}, optional
            How ``top`` ranks the levels, as in ``columns``. The abundance of a level is its
            share of the samples.
        color_by : Series, dict, sequence, or name of a measure, optional
            The values to show by colour, as in ``columns``. The labels of a Series or a dict may
            be pairs of a variable and a level, or levels, or variables.

        See Also
        --------
        category_regions, stars

        Examples
        --------
        >>> bp = Biplot(datasets.farms()).mca().category_points(["Manag", "Use"])
        """
        return self._add(self._layer(LevelPoints).emphasised(**given_arguments(locals())))
