"""The chain methods that style points."""

from ..._layers.points.columns import ColumnPoints
from ..._layers.points.levels import LevelPoints
from ..._layers.points.means import MeanPoints
from ..._layers.points.new_samples import AddedSamples
from ..._layers.points.samples import SamplePoints
from ..._layers.variables.new_variables import AddedVariables
from ..._types import Colors, Each, Labelling, Numbers, PerRow, Shapes, Side, Texts, Which
from ..aliases import chain_method
from ..state import B, Chain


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
        connected: bool | None = None,
        color_by: PerRow | None = None,
        size_by: PerRow | None = None,
    ) -> B:
        """Style the samples.

        Parameters
        ----------
        which : names or positions, optional
            The groups to draw; ``False`` draws none.
        color, shape, size, opacity : optional
            One value, a dict by name, or a sequence: for all the groups in their order, for
            those in ``which``, or for the rows. A group's colour goes to its mean and
            outlines too.
        label : bool, "repel", mask or texts, optional
            ``True`` puts each label in the best free place by its point; ``"repel"``
            first spreads them with adjustText. A mask or a few row names stand for
            ``label_which``; a column name, dict or text for each row for ``label_text``.
        label_which : mask or row names, optional
            The samples to label.
        label_text : column name, dict or one value a row, optional
            What to write; by default the row's name.
        label_color, label_size : optional
            As ``color``; the size is in points.
        label_side : {"top", "bottom", "left", "right"}, optional
            The side to keep to, unless other text is there.
        shape_by : column name or one value a row, optional
            A second factor, shown by shape with its own legend. ``shape`` then styles
            its levels.
        connected : bool, optional
            Join the samples of each group in the order of the rows.
        color_by : column name, one value a row, or a measure's name, optional
            Dates and numbers, such as ``"sample_cos2"``, get a colour bar, and levels get a
            key. ``color`` may then be the name of a colour map, or a list of colours from low
            to high. Groups keep their shapes, and their outlines keep their colours.
        size_by : the same, optional
            A number, shown by area. ``size`` is then that of the largest.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), groups=datasets.state_region(), scaled=True)
        >>> figure = bp.samples(color={"West": "teal"}, label="repel").plot()
        >>> figure = bp.samples(color_by="Income", size_by="Population").plot()
        """
        added = self._layer(AddedVariables)
        return self._add(
            self._layer(SamplePoints).restyled_for(
                self._state.source,
                which=which,
                color=color,
                shape=shape,
                size=size,
                opacity=opacity,
                label=label,
                label_which=label_which,
                label_text=label_text,
                label_color=label_color,
                label_size=label_size,
                label_side=label_side,
                shape_by=added.values_named(shape_by),
                connected=connected,
                color_by=added.values_named(color_by),
                size_by=added.values_named(size_by),
            )
        )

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
        """Draw and style the means of the classes, or else of the groups.

        ``cva`` and ``aod`` draw them unasked. After ``hierarchy`` they are the
        clusters' means.

        Parameters
        ----------
        which : names or positions, optional
            The means to draw; ``False`` draws none.
        color, shape, size, opacity : optional
            One value, or one for each class.
        label, label_which, label_text, label_color, label_size, label_side : optional
            As in ``samples``, but by class.

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).cva("Species").means(label=True, shape="square")
        """
        return self._add(
            self._layer(MeanPoints).restyled(
                which=which,
                color=color,
                shape=shape,
                size=size,
                opacity=opacity,
                label=label,
                label_which=label_which,
                label_text=label_text,
                label_color=label_color,
                label_size=label_size,
                label_side=label_side,
            )
        )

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
        """Style the samples that ``interpolate`` adds. Up to 12 are labelled unasked.

        Parameters
        ----------
        which : names or positions, optional
            The new samples to draw.
        color, shape, size, opacity : optional
            One value, or one for each new sample.
        label, label_which, label_text, label_color, label_size, label_side : optional
            As in ``samples``, but by new sample.

        Examples
        --------
        >>> rock = datasets.rock()
        >>> bp = Biplot(rock[:-3]).pca().interpolate(rock[-3:]).new_samples(color="red")
        """
        return self._add(
            self._layer(AddedSamples).restyled(
                which=which,
                color=color,
                shape=shape,
                size=size,
                opacity=opacity,
                label=label,
                label_which=label_which,
                label_text=label_text,
                label_color=label_color,
                label_size=label_size,
                label_side=label_side,
            )
        )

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
    ) -> B:
        """Style the column points of a correspondence analysis.

        Parameters
        ----------
        which : names or positions, optional
            The columns to draw.
        color, shape, size, opacity : optional
            One value, or one for each column.
        label, label_which, label_text, label_color, label_size, label_side : optional
            As in ``samples``, but by column.

        Examples
        --------
        >>> bp = Biplot(datasets.uk_gas()).ca().columns(color="black", shape="square")
        """
        return self._add(
            self._layer(ColumnPoints).restyled(
                which=which,
                color=color,
                shape=shape,
                size=size,
                opacity=opacity,
                label=label,
                label_which=label_which,
                label_text=label_text,
                label_color=label_color,
                label_size=label_size,
                label_side=label_side,
            )
        )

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
    ) -> B:
        """Style the points of the levels of categorical variables.

        Parameters
        ----------
        which : names or positions, optional
            The variables whose levels to draw; ``False`` draws none. After
            ``interpolate``, the added ones can be named too.
        color, shape, size, opacity : optional
            One value, or one for each variable.
        label, label_which, label_color, label_size, label_side : optional
            As in ``samples``, but by variable.

        Examples
        --------
        >>> bp = Biplot(datasets.farms()).mca().category_points(["Manag", "Use"])
        """
        return self._add(
            self._layer(LevelPoints).restyled(
                which=which,
                color=color,
                shape=shape,
                size=size,
                opacity=opacity,
                label=label,
                label_which=label_which,
                label_color=label_color,
                label_size=label_size,
                label_side=label_side,
            )
        )
