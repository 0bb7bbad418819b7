"""Whether a reader could use a figure's scales, judged from its artists alone."""

from dataclasses import dataclass

import numpy as np
from matplotlib.path import Path

from tests.render.measuring import drawn

_UNITS = {"M": "e6", "B": "e9", "T": "e12"}


def number(text):
    return float(text.replace(",", "").translate(str.maketrans(_UNITS)))


def axis_lines(figure):
    """The two ends of each straight axis, in pixels, by name."""
    axes = figure.findobj(lambda artist: str(artist.get_label()).startswith("axis:"))
    return {
        axis.get_label()[5:]: axis.get_transform().transform(axis.get_segments()[0])
        for axis in axes
    }


def distance(point, line):
    along = line[1] - line[0]
    share = np.clip((point - line[0]) @ along / (along @ along), 0, 1)
    return np.hypot(*(point - line[0] - share * along))


@dataclass
class Reading:
    """The numeric scales that are drawn, those that can be read, and the samples' room."""

    drawn: set
    readable: set
    cloud: float
    figure: object
    texts: list


def read(bp, size=None, **view):
    """A number counts if it plainly belongs to its axis and has a halo if it lies on samples.

    A scale is readable if such numbers span half of the middle 90% of its readings.
    """
    figure, texts = drawn(bp.plot(**view), size)
    ax, lines = figure.axes[0], axis_lines(figure)
    points = ax.transData.transform(bp.scores_)
    seen = ((points >= ax.bbox.p0) & (points <= ax.bbox.p1)).all(axis=1)
    readings = bp.predict()[seen if view else slice(None)]
    readings = readings.select_dtypes("number").rename(columns=str)
    clear = {}
    for text, box in texts:
        role, _, name = text.get_label().partition(":")
        if role != "tick" or name not in readings:
            continue
        middle, values = box[:4].mean(axis=0), clear.setdefault(name, [])
        is_its_own = all(
            distance(middle, line) >= 1.5 * distance(middle, lines[name])
            and not Path(box).intersects_path(Path(line))
            for other, line in lines.items()
            if other != name
        )
        is_on_samples = Path(box).contains_points(points).sum() > max(2, len(points) / 500)
        if is_its_own and (text.get_path_effects() or not is_on_samples):
            values.append(number(text.get_text()))
    readable = set()
    for name, values in clear.items():
        low, high = readings[name].quantile([0.05, 0.95])
        if values and min(max(values), high) - max(min(values), low) >= (high - low) / 2:
            readable.add(name)
    spans = np.ptp(points.clip(ax.bbox.p0, ax.bbox.p1), axis=0) / ax.bbox.size
    return Reading(set(clear), readable, spans.max(), figure, texts)


def caption(texts):
    """The caption as it was drawn, on one line."""
    [text_of_caption] = [
        text.get_text()
        for text, _ in texts
        if "%" in text.get_text()[:40] and ": " in text.get_text()[:30]
    ]
    return " ".join(text_of_caption.split())
