"""The layers that outline groups: bags, ellipses and densities."""

import numpy as np

from .._overlays.outlines import Outline
from . import palette
from .canvas import Canvas
from .looks import Context, outline_lines
from .scene import OUTLINE, Entry, Glyph
from .styles import AreaStyle

DENSITY_LANE = 2.5
_SHORT = 0.05 + 1e-9  # by which a bag may fall short of its name in silence


def _percent(level: float) -> str:
    return f"{100 * level:.3g}%"


def outlines(canvas: Canvas, context: Context) -> None:
    analysis, styles = context.analysis, context.styles
    both = bool(analysis.bags and analysis.ellipses)
    if analysis.bags and styles.bags:
        _outlines(canvas, context, "bags", analysis.bags, styles.bags, "bag", 0, both)
    if analysis.ellipses and styles.ellipses and analysis.requests.ellipses:
        noun = ("interval", "ellipse", "ellipsoid")[canvas.rank - 1]
        kind = "confidence" if analysis.requests.ellipses.of_mean else "concentration"
        skip = len({bag.level for bag in analysis.bags or ()})
        _outlines(
            canvas,
            context,
            "ellipses",
            analysis.ellipses,
            styles.ellipses,
            f"{kind} {noun}",
            skip,
            both,
        )


def _outlines(
    canvas: Canvas,
    context: Context,
    layer: str,
    found: list[Outline],
    style: AreaStyle,
    noun: str,
    skip: int,
    with_others: bool,
) -> None:
    levels = sorted({outline.level for outline in found})
    kinds = [palette.LINETYPES[(skip + at) % 4] for at in reversed(range(len(levels)))]
    linetypes = outline_lines(style.linetype, len(levels), context, kinds)
    widths = outline_lines(style.linewidth, len(levels), context, [palette.LINEWIDTH] * len(levels))
    colors = context.by_group(style.color, "")
    fills = context.by_group(style.opacity, 0.1)
    for outline in found:
        at, code, ring = levels.index(outline.level), outline.code, outline.rings[0]
        if canvas.rank == 1:
            half = 0.38 - 0.05 * min(len(levels) - 1 - at + skip, 6)
            ring = canvas.place(ring[[0, 1, 1, 0]], code, half * np.array([-1, -1, 1, 1]))
        canvas.shape(
            "solid" if canvas.rank == 3 else layer,
            [ring],
            **OUTLINE,
            solid=canvas.rank == 3,
            raised=canvas.rank < 3,
            group=code,
            color=colors[code],
            fill=fills[code],
            linetype=linetypes[at][code],
            linewidth=widths[at][code],
        )
        canvas.glyphs.setdefault(layer, {})[code] = Glyph(
            "line", colors[code], linetype=linetypes[at][code]
        )
    if len(levels) > 1 or with_others:
        canvas.entries += [
            Entry(f"{_percent(level)} {noun}", (Glyph("line", palette.INK, linetype=kind[0]),))
            for level, kind in zip(levels, linetypes)
        ]
        for level in levels:
            if held := _shortfall(found, level, layer):
                canvas.note(f"The {_percent(level)} bags hold {held}.")
    else:
        what = f"{_percent(levels[0])} {noun}s"
        if held := _shortfall(found, levels[0], layer):
            canvas.note(f"Outlines are {what}, which hold {held}.", f"{what} hold {held}.")
        else:
            canvas.note(f"Outlines are {what}.", f"{what}.")


def _shortfall(outlines: list[Outline], level: float, layer: str) -> str:
    """What bags hold, if well under their name: a small group loses its outer layer whole."""
    bags = [own for own in outlines if own.level == level and layer == "bags"]
    least = min((bag.share_inside for bag in bags), default=1)
    if least >= level - _SHORT:
        return ""
    inside, size = sum(bag.count_inside for bag in bags), sum(bag.count for bag in bags)
    held = f"{inside:,} of {size:,} samples"
    if inside / size >= level - _SHORT:
        return f"{held}, but {least:.0%} of one group"
    return f"only {held}"


def densities(canvas: Canvas, context: Context) -> None:
    found, style = context.analysis.densities, context.styles.density
    if not (found and style):
        return
    colors = context.by_group(style.color, "")
    fills = context.by_group(style.opacity, 0.25 if canvas.rank == 1 else 0.14)
    tallest = max(0 if own.heights is None else own.heights.max() for own in found)
    for own in found:
        rings = list(own.rings)
        if own.heights is not None:
            lift = DENSITY_LANE * (0.92 * own.heights / tallest - 0.5)
            rings = [canvas.place(rings[0], "density", lift)]
        canvas.shape(
            "density",
            rings,
            closed=True,
            behind=True,
            hugged=True,
            group=own.code,
            color=colors[own.code],
            fill=fills[own.code],
            opacity=0.9 if canvas.rank == 1 else 0.35,
            linewidth=0.5 if canvas.rank == 1 else 0.25,
        )
    if canvas.rank == 1:
        canvas.note("Curves are kernel densities.")
    else:
        levels = ", ".join(map(_percent, sorted({own.level for own in found})))
        canvas.note(f"Contours hold {levels} of the density.")
