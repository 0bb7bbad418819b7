"""What is really on the page, measured without the layout's own code."""

from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.path import Path
from matplotlib.text import Text
from plotnine import theme


def drawn(plot, size=None):
    """Draw a plot, and note each text as the renderer is given it."""
    if size is not None:
        resized = theme(figure_size=size)
        plot = plot & resized if hasattr(plot, "items") else plot + resized
    figure = plot.draw()
    canvas, texts, original = FigureCanvasAgg(figure), [], Text.draw

    def recording_warnings(text, renderer):
        original(text, renderer)
        if text.figure is figure and text.get_visible() and text.get_text().strip():
            texts.append((text, corners(text, renderer)))

    Text.draw = recording_warnings
    try:
        canvas.draw()
    finally:
        Text.draw = original
    return figure, texts


def corners(text, renderer):
    """The turned box of a text, in pixels."""
    middle, angle = (
        text.get_window_extent(renderer).get_points().mean(axis=0),
        text.get_rotation(),
    )
    text.set_rotation(0)
    half = np.array(text.get_window_extent(renderer).size) / 2
    text.set_rotation(angle)
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    box = half * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    return middle + box @ np.array([[cos, sin], [-sin, cos]])


def faults(figure, texts):
    """Texts that overlap or leave the page."""
    problems = [
        f"{text.get_text()!r} is off the page"
        for text, box in texts
        if (box < -0.01).any() or (box > figure.bbox.size + 0.01).any()
    ]
    for (one, a), (other, b) in combinations(texts, 2):
        near = (a.min(0) < b.max(0)).all() and (b.min(0) < a.max(0)).all()
        if near and Path(a).intersects_path(Path(b)):
            problems.append(f"{one.get_text()!r} meets {other.get_text()!r}")
    return problems


def by_role(texts, role):
    return [text for text, _ in texts if text.get_label() == role]


def lines(figure, label):
    """The segments of a labelled collection, in the data's units."""
    [ax] = figure.axes
    [lines] = figure.findobj(lambda artist: artist.get_label() == label)
    to_data = lines.get_transform() + ax.transData.inverted()
    return [to_data.transform(segment) for segment in lines.get_segments()]
