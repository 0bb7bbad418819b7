"""Writes the caption's sentences about the fit. Each layer adds its own sentences."""

import numpy as np

from .._canvas.parts import Note
from .._errors import counted, warn
from .._input.frames import display_name
from .._layers.diagnostics.preparation import missing_level_note, transformed
from .._linalg.linear import row_squares
from .._methods.ordination import Ordination

_CLUMP_WIDTH = 0.25  # of the width of the other set of points
# lambda_scaling gives both sets the same mean length, so it helps only below this ratio.
_UNEQUAL_LENGTHS = 0.6


def fit_notes(fit: Ordination) -> list[Note]:
    table, words = fit.table, fit.family.words
    quality = f"{fit.method}: {fit.quality_text}"
    automatic = " (automatic)" if fit.trivial_quality_cause else ""
    notes = [Note(f"{fit.method}: {fit.quality_phrase}.", f"{quality}{automatic}.", "fit")]
    if words.quality_note is not None:
        notes.append(Note(*words.quality_note, "fit"))
    if transformations := transformed(table, 4):
        notes.append(Note(transformations, transformed(table, 2), "fit"))
    if (dominant := fit.dominant_variable()) is not None:
        scaling = table.scaling_word.capitalize()
        text = (
            f"{scaling}: {display_name(dominant[0])} alone has {dominant[1]:.1%} of the variance."
        )
        notes.append(Note(text, text, "caution"))
    elif (table.scaled or fit.geometry.depends_on_units) and table.numeric and not words.scaling:
        word = table.scaling_word
        notes.append(Note(f"Variables are {word}.", f"{word.capitalize()}.", "fit"))
    if not fit.parts.is_centered:
        notes.append(Note("They are not centred.", "Not centred.", "fit"))
    if dropped := len(table.dropped_rows):
        text = f"{counted(dropped, 'row')} dropped."
        notes.append(Note(text, text, "omission"))
    if levels := missing_level_note(table, 3):
        notes.append(Note(levels, ""))
    return notes + [Note(text, text, "fit") for text in fit.notes]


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
