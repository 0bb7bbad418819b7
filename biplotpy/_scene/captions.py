"""Writes the caption's sentences about the fit. Each layer adds its own sentences."""

import numpy as np

from .._canvas import Canvas
from .._errors import counted, warn
from .._input import display_name
from .._layers.diagnostics.preparation import missing_level_note, transformed
from .._linalg.linear import row_squares
from .._methods.ordination import Ordination

_CLUMP_WIDTH = 0.25  # of the width of the other set of points
# lambda_scaling gives both sets the same mean length, so it helps only below this ratio.
_UNEQUAL_LENGTHS = 0.6


def note_fit(canvas: Canvas, fit: Ordination) -> None:
    table, words = fit.table, fit.family.words
    automatic = " (automatic)" if fit.trivial_quality_cause else ""
    brief = f"{fit.method}: {fit.quality_text}{automatic}."
    canvas.note(f"{fit.method}: {fit.quality_phrase}.", brief, "fit")
    if words.quality_note is not None:
        canvas.note(*words.quality_note, "fit")
    if transformations := transformed(table, 4):
        canvas.note(transformations, transformed(table, 2), "fit")
    if (dominant := fit.dominant_variable()) is not None:
        text = f"{display_name(dominant[0])} alone has {dominant[1]:.1%} of the variance."
        canvas.note(f"{table.scaling_word.capitalize()}: {text}", kind="caution")
    elif (table.scaled or fit.geometry.depends_on_units) and table.numeric and not words.scaling:
        word = table.scaling_word
        canvas.note(f"Variables are {word}.", f"{word.capitalize()}.", "fit")
    if not fit.parts.is_centered:
        canvas.note("They are not centred.", "Not centred.", "fit")
    if dropped := len(table.dropped_rows):
        canvas.note(f"{counted(dropped, 'row')} dropped.", kind="omission")
    if levels := missing_level_note(table, 3):
        canvas.note(levels, "")
    for text in fit.notes:
        canvas.note(text, kind="fit")


def warn_of_clump(fit: Ordination) -> None:
    """Warn if the scaling of a CA has shrunk the rows or the columns to a small cluster."""
    if fit.columns is None:
        return
    sets = {"rows": fit.scores, "columns": fit.columns.scores}
    widths = {name: np.ptp(points, axis=0).max() for name, points in sets.items()}
    lengths = {name: np.sqrt(row_squares(points).mean()) for name, points in sets.items()}
    small, large = sorted(sets, key=lambda name: widths[name])
    is_narrow = widths[small] < _CLUMP_WIDTH * widths[large]
    if is_narrow and lengths[small] < _UNEQUAL_LENGTHS * lengths[large]:
        warn(
            f"The {small} lie in one clump that is only {widths[small] / widths[large]:.0%} as "
            f"wide as the {large}. Use ca(lambda_scaling=True) to spread them out. This does not "
            "change the values that are read from the biplot."
        )
