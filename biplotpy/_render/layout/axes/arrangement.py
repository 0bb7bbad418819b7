"""Chooses the layout of a panel's axes."""

from dataclasses import replace

from ...._canvas.parts import Note
from ...._scene.scene import Scene
from ...text.metrics import TextMetrics
from ..window import PanelSpace
from .centered import across_the_panel, centered
from .fan import fan
from .placed import Arrangement
from .rulers import rulers


def arrange(
    space: PanelSpace, scene: Scene, metrics: TextMetrics, upright_numbers: bool = False
) -> Arrangement:
    cloud = scene.cloud
    if cloud is None or not scene.axes:
        return Arrangement(*across_the_panel(space, scene.axes, metrics))
    if cloud.layout == "center":
        return centered(space, cloud, scene.axes, metrics)
    if cloud.layout == "auto":
        return fan(space, cloud, scene.axes, metrics, upright_numbers)
    if (arrangement := rulers(space, cloud, scene.axes, metrics, upright_numbers)) is not None:
        return arrangement
    text = "There is no room for so many rulers, so the variables are drawn as arrows."
    note = Note(text, "No room for rulers.", "caution")
    fallback = fan(space, cloud, scene.axes, metrics, upright_numbers)
    return replace(fallback, notes=(note, *fallback.notes))
