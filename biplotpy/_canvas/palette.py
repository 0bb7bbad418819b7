"""Default colours, shapes and sizes."""

import numpy as np

from .._arrays import Array

# Okabe and Ito's colours without their yellow, which is hard to see on white; then Paul Tol's.
COLORS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#882255",
    "#333333",
    "#999933",
    "#332288",
    "#44AA99",
    "#AA4499",
)
SHAPES = ("o", "^", "s", "D", "v", "P", "X")
FILLED_SHAPES = (*SHAPES, "*", "<", ">", "p", "d")
MORE_SHAPES = (*FILLED_SHAPES, "+", "x")
# Factors that give each shape about the ink of a circle.
SHAPE_WEIGHTS = dict.fromkeys("^v<>PXd", 1.2) | {"*": 1.5, "s": 0.9, "D": 0.88}
LINETYPES = ("solid", "dashed", "dotted", "dashdot")
MAX_WITH_SHAPES = 5_000  # more samples are too small to show a shape
PAPER = "#FFFFFF"  # stands for the colour of the background
INK = "#262626"
GREY = "#8C8C8C"
AXIS_LINE = "#9E9E9E"
# The fan's scales have a colour of their own, so that no number is taken for a plain arrow's.
SCALE_LINE, SCALE_INK = "#B79FD1", "#66328F"
ARROW = "#666666"
# The lines and the texts of new variables, and of constraints and other second tables.
NEW_LINE, NEW_INK = "#B07AA1", "#7B3F6B"
EXTERNAL_COLORS = (("#B5444F", "#9A1420"), ("#3F8F8A", "#00615C"))
PALE = "#D2A3A8"  # for a covariate that is not significant
AXIS_TEXT = "#595959"
TICK_TEXT = "#333333"
ACCENT = "#D55E00"
ARROW_RAMP = ("#56B4E9", "#6A51A3", "#B2182B")  # dark enough throughout for thin lines
# Neighbouring arrows take these in turn, so that each arc is known by its colour.
ARC_COLORS = (
    "#882255",
    "#117733",
    "#332288",
    "#A05A00",
    "#007C8A",
    "#CC3311",
    "#8A3FBF",
    "#6B6B00",
)
ALARM = "#C1121F"

# Sizes of points are plotnine's; those of text are in points, at a base size of 10.
SIZE_TO_POINTS = float(np.sqrt(np.pi))
SAMPLE_SIZE = 2.2
MEAN_SIZE = 5.0
LABEL_SIZE = 7.0
NAME_SIZE = 8.5
TICK_SIZE = 7.0
LINEWIDTH = 0.6


def colors(count: int, skip: int = 0) -> list[str]:
    return [COLORS[(index + skip) % len(COLORS)] for index in range(count)]


def shapes(count: int) -> list[str]:
    """Shapes that shift by one whenever the colours repeat, so that no pair comes twice."""
    return [FILLED_SHAPES[(i + i // len(COLORS)) % len(FILLED_SHAPES)] for i in range(count)]


def radius(size: Array | float) -> Array:
    """The radius, in points, of a symbol whose size is in plotnine's units."""
    return (np.asarray(size) + 0.3) * SIZE_TO_POINTS / 2


def size_and_opacity(count: int) -> tuple[float, float]:
    """The default size and opacity of the samples, which fall as their number rises."""
    log_count, steps = np.log10(max(count, 1)), [2, 3, 4, 4.7]
    size = np.interp(log_count, steps, [SAMPLE_SIZE, 1.4, 0.7, 0.35])
    return float(size), float(np.interp(log_count, steps, [0.9, 0.7, 0.4, 0.25]))
