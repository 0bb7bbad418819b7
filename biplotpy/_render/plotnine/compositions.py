"""Compositions of plots (``a | b``, ``a / b``) whose page grows with the number of plots."""

from typing import Any

import numpy as np
from plotnine import composition, ggplot, options, theme
from plotnine.facets.facet_wrap import wrap_dims

from ..._threads import drawing_lock
from .figure_layout import FigureLayout, raster_dpi

COMPOSED_PLOT_SCALE = 0.85  # the size of a plot in a composition, divided by its size alone
_UNITS_PER_INCH = {"in": 1.0, "cm": 2.54, "mm": 25.4}


def _plots(node: Any) -> list[Any]:
    if isinstance(node, composition.Compose):
        return [plot for child in node for plot in _plots(child)]
    return [node]


def _size(plot: Any) -> tuple[float, ...]:
    return tuple(plot.theme.getp("figure_size"))


def _wanted_size(node: Any) -> Any:
    if not isinstance(node, composition.Compose):
        return COMPOSED_PLOT_SCALE * np.array(_size(node))
    layout = getattr(node, "layout", None)  # since plotnine 0.16
    n_rows, n_columns = getattr(layout, "nrow", None), getattr(layout, "ncol", None)
    if not (n_rows or n_columns):
        n_rows = 1 if isinstance(node, composition.Beside) else None
        n_columns = 1 if isinstance(node, composition.Stack) else None
    n_rows, n_columns = wrap_dims(len(node), n_rows, n_columns)
    return np.max([_wanted_size(child) for child in node], axis=0) * [n_columns, n_rows]


class SelfSizingOperators:
    """Makes the operators of a plot or a composition give compositions that size themselves."""

    def __add__(self, other: Any) -> Any:
        return self_sizing(super().__add__(other))  # type: ignore[misc]

    def __or__(self, other: Any) -> Any:
        return self_sizing(super().__or__(other))  # type: ignore[misc]

    def __truediv__(self, other: Any) -> Any:
        return self_sizing(super().__truediv__(other))  # type: ignore[misc]

    def __sub__(self, other: Any) -> Any:
        return self_sizing(super().__sub__(other))  # type: ignore[misc]


class _SelfSizing(SelfSizingOperators, composition.Compose):
    """Unless the user has set a size, it is worked out when the plots are drawn."""

    def _chosen_size(self) -> tuple[float, ...] | None:
        plots, default = _plots(self), tuple(options.figure_size)
        if hasattr(self, "annotation"):  # since plotnine 0.16, the whole has a theme too
            outer = self.annotation.theme
            size = tuple(outer.getp("figure_size") or ())
            if size and not (outer.complete and size == default):
                return size
        size = _size(plots[-1])  # which in plotnine stands for the whole
        is_default = size in (default, getattr(plots[-1], "default_size", None))
        is_chosen = any(getattr(plot, "chosen_size", None) == size for plot in plots)
        return size if is_chosen or not is_default else None

    def _with_page_size(self) -> Any:
        """A copy, with one size in every theme."""
        size = theme(figure_size=self._chosen_size() or tuple(_wanted_size(self).tolist()))
        sized = self & size
        if hasattr(sized, "theme"):  # since plotnine 0.16, where "&" does not change a cached theme
            sized.theme = sized.theme + size
        return sized

    @drawing_lock()
    def draw(self, *, show: bool = False) -> Any:
        if hasattr(self, "figure"):  # an inset, on another plot's page
            return super().draw(show=show)
        return super(_SelfSizing, self._with_page_size()).draw(show=show)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return super(_SelfSizing, self._with_page_size())._repr_mimebundle_(include, exclude)

    def save(
        self, filename: Any, format: str | None = None, dpi: int | None = None, **kwargs: Any
    ) -> None:
        """Save as plotnine does, but respect ``width``, ``height`` and ``units``."""
        page: Any = self
        if kwargs.get("width") and kwargs.get("height"):
            inch = _UNITS_PER_INCH[kwargs.get("units", "in")]
            page &= theme(figure_size=(kwargs["width"] / inch, kwargs["height"] / inch))
        dpi = dpi or raster_dpi(self.last_plot.theme, filename, format)
        super(_SelfSizing, page).save(filename, format, dpi, **kwargs)


class Beside(_SelfSizing, composition.Beside):
    """Plots side by side."""


class Stack(_SelfSizing, composition.Stack):
    """Plots one above another."""


_SELF_SIZING_CLASSES: dict[type, type] = {composition.Beside: Beside, composition.Stack: Stack}

if hasattr(composition, "Wrap"):  # since plotnine 0.16

    class Wrap(_SelfSizing, composition.Wrap):  # type: ignore[name-defined]
        """Plots in a grid."""

    _SELF_SIZING_CLASSES[composition.Wrap] = Wrap


def grow_plotnine_composition(plot: Any) -> None:
    """Enlarge a plain plotnine composition, which results when plain plots come first."""
    outer = getattr(plot.figure, "_owner", None)  # known since plotnine 0.16
    layout, size = FigureLayout.of(plot.figure), _size(plot)
    defaults = (plot.default_size, tuple(options.figure_size), layout.wanted_size)
    if plot.chosen_size or size not in defaults or isinstance(outer, ggplot):
        return
    plot_size = COMPOSED_PLOT_SCALE * np.array(plot.default_size or size)
    wanted = plot_size / plot._gridspec.bbox_relative.size
    layout.wanted_size = tuple(np.maximum(wanted, layout.wanted_size).round(6).tolist())
    for target in (plot,) if outer is None else (plot, outer):
        target.theme += theme(figure_size=layout.wanted_size)


def self_sizing(composed: Any) -> Any:
    """Turn a composition of plotnine's into ours, and leave anything else as it is."""
    if type(composed) not in _SELF_SIZING_CLASSES:
        return composed
    converted = _SELF_SIZING_CLASSES[type(composed)](composed.items)
    if hasattr(composed, "annotation"):
        converted.layout, converted.annotation = composed.layout, composed.annotation
    return converted
