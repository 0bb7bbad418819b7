"""The layout of a drawn figure: plotnine's, then the panels', then the captions'."""

from dataclasses import dataclass, field
from typing import Any

from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine

from .._scene.scene import Note
from .captions import FlowingText


@dataclass
class Part:
    """What one plot has on the page that depends on its size."""

    panels: list[Any]
    title: FlowingText | None
    caption: FlowingText | None
    notes: list[Note] = field(default_factory=list)

    def texts(self, renderer: Any) -> dict[FlowingText, list[str]]:
        return {
            text: text.lines(self.notes if text is self.caption else [], renderer)
            for text in (self.title, self.caption)
            if text is not None
        }


class Sheet(LayoutEngine):
    """Wraps plotnine's layout engine, to make room for what the panels have to say.

    A composition may be made, drawn and saved by plotnine's own classes, which leave
    no hook but the figure. So the sheet stands in for methods of that one figure.
    """

    _adjust_compatible = True
    _colorbar_gridspec = False

    def __init__(self, figure: Any):
        super().__init__()
        self.figure, self.parts = figure, list[Part]()
        self._engine: Any = None
        self._size: tuple[float, ...] = ()
        self._heights: dict[FlowingText, int] = {}  # in lines
        self._locators: dict[Any, Any] = {}
        figure.set_layout_engine = self._adopt
        if (engine := figure.get_layout_engine()) is not None:
            self._adopt(engine)

    @classmethod
    def of(cls, figure: Any) -> "Sheet":
        found = getattr(figure.set_layout_engine, "__self__", None)
        return found if isinstance(found, cls) else cls(figure)

    def add(self, part: Part) -> None:
        self.parts.append(part)
        # Matplotlib would ask the locators before the first layout, at a useless size.
        for panel in part.panels:
            self._locators[panel.ax] = panel.ax.get_axes_locator()
            panel.ax.set_axes_locator(None)

    def _adopt(self, layout: Any = None, **settings: Any) -> None:
        if type(layout).__module__.startswith("plotnine"):
            self._engine, layout = layout, self
        elif layout is not self:
            self._release_locators()
        Figure.set_layout_engine(self.figure, layout, **settings)

    def _release_locators(self) -> None:
        while self._locators:
            ax, locator = self._locators.popitem()
            ax.set_axes_locator(locator)

    def execute(self, fig: Any) -> None:
        renderer = fig._get_renderer()
        if (size := tuple(fig.get_size_inches())) != self._size:
            self._size, self._heights = size, {}
            for part in self.parts:
                part.notes = []
        self._flow(renderer)
        self._engine.execute(fig)
        # A text's room only ever grows, and its words are finite, so these loops end.
        while self._flow(renderer):  # a composition has changed the widths
            self._engine.execute(fig)
        self._release_locators()
        while True:
            for part in self.parts:
                part.notes = [note for panel in part.panels for note in panel.settle(renderer)]
            placed = {text: text.artist.get_text() for text in self._heights if not text.is_left}
            has_grown = self._flow(renderer)
            if has_grown or any(text.artist.get_text() != was for text, was in placed.items()):
                self._engine.execute(fig)
            if not has_grown:
                return

    def _flow(self, renderer: Any) -> bool:
        """Bring the texts up to date, and tell whether any needs more room."""
        has_grown = False
        for part in self.parts:
            for text, lines in part.texts(renderer).items():
                if len(lines) > self._heights.setdefault(text, 0):
                    self._heights[text], has_grown = len(lines), True
                text.show(lines, self._heights[text])
        return has_grown
