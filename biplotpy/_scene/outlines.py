"""The layers that outline groups: bags, ellipses and densities."""

import numpy as np

from .._overlays.outlines import Outline
from . import palette
from .canvas import Canvas
from .looks import Context, outline_lines
from .scene import Entry, Glyph
from .styles import AreaStyle

DENSITY_LANE = 2.5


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
            closed=True,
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
    else:
        canvas.notes.append(f"Outlines are {_percent(levels[0])} {noun}s.")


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
            group=own.code,
            color=colors[own.code],
            fill=fills[own.code],
            opacity=0.9 if canvas.rank == 1 else 0.35,
            linewidth=0.5 if canvas.rank == 1 else 0.25,
        )
    if canvas.rank == 1:
        canvas.notes.append("Curves are kernel densities.")
    else:
        levels = ", ".join(map(_percent, sorted({own.level for own in found})))
        canvas.notes.append(f"Contours hold {levels} of the density.")
