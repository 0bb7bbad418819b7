"""The layer that decides what the legend shows, and where it is placed."""

from typing import Any

from .._canvas import Canvas, Entry
from .._errors import BiplotError
from .._input import display_name
from .._input.frames import distinct_names
from . import Context, Layer
from .styles import restyled

MAX_LEGEND_ENTRIES = 40
_LEGEND_LAYERS = {
    "regions": "classify()",
    "bags": "alpha_bags()",
    "ellipses": "ellipses()",
    "samples": "samples()",
    "means": "means()",
    "new": "interpolate(new_data)",
}


class Legend(Layer[None]):
    """This layer is drawn last, and chooses among the symbols that the others have drawn."""

    call = "legend"

    samples: bool | None = None
    means: bool | None = None
    bags: bool | None = None
    ellipses: bool | None = None
    regions: bool | None = None
    new: bool | None = None
    title: str | None = None
    position: str | None = None

    def restyled(self, **given: Any) -> "Legend":
        return restyled(self, {"is_requested": True}, **given)

    def draw(self, canvas: Canvas, context: Context) -> None:
        groups = context.analysis.groups
        canvas.group_entries = _group_entries(canvas, context, self)
        hidden = [switch for switch, value in vars(self).items() if value is False]
        shown = [entry for entry in canvas.entries if entry.switch not in hidden]
        canvas.entries = shown[:MAX_LEGEND_ENTRIES]
        group_name = display_name(groups.name) if groups else ""
        canvas.legend_title = group_name if self.title is None else self.title
        canvas.legend_position = self.position or ""


def _group_entries(canvas: Canvas, context: Context, legend: Legend) -> dict[int, Entry]:
    """One entry a group, with a symbol for each layer that the legend is to show."""
    for layer, call in _LEGEND_LAYERS.items():
        if getattr(legend, layer) and layer not in canvas.glyphs:
            raise BiplotError(f"legend({layer}=True) has nothing to show. Add .{call}.")
    asked = [layer for layer in _LEGEND_LAYERS if getattr(legend, layer) and layer != "new"]
    if context.analysis.groups is None:
        return {}
    # Unless told otherwise, a group is shown by the first of these that draws it.
    preferred = ("samples", "means", "bags", "ellipses", "regions")
    fallback: list[str] = [layer for layer in preferred if getattr(legend, layer) is not False]
    fallback += [layer for layer in canvas.glyphs if layer not in _LEGEND_LAYERS]
    if legend.samples is False and not asked:
        fallback = []
    entries = {}
    for code, name in enumerate(distinct_names(context.group_levels)):
        drawn = [layer for layer in fallback if code in canvas.glyphs.get(layer, {})]
        # Samples that have lost their group's colour leave it to the next layer to show.
        lacks_color = drawn[:1] == ["samples"] and canvas.glyphs["samples"][code].color
        layers = [layer for layer in asked if layer in drawn] or drawn[: 2 if lacks_color else 1]
        # An outline's key is added to the group's symbol, and does not replace it.
        if "samples" in drawn and not {"samples", "means"} & set(layers):
            layers.append("samples")
        if layers:
            entries[code] = Entry(name, tuple(canvas.glyphs[layer][code] for layer in layers))
    if len(entries) > MAX_LEGEND_ENTRIES:
        canvas.note(f"The {len(entries):,} groups are too many for a legend.", kind="omission")
        return {}
    return entries
