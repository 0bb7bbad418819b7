"""What the caption says of the fit itself. Each layer adds its own sentences."""

import numpy as np

from .._canvas.parts import Note
from .._errors import counted, warn
from .._input.frames import display_name
from .._layers.diagnostics.preparation import gap_levels, transformed
from .._linalg.linear import row_squares
from .._methods.dominant_variable import swamping
from .._methods.ordination import Ordination

_CLUMP = 0.25  # of the width of the other set of points


def fit_notes(fit: Ordination, centered: bool) -> list[Note]:
    table = fit.table
    quality = f"{fit.method}: {fit.quality_text}"
    automatic = " (automatic)" if fit.always_whole_with else ""
    notes = [Note(f"{quality} of {fit.quality_of}.", f"{quality}{automatic}.", "fit")]
    if done := transformed(table, 4):
        notes.append(Note(done, transformed(table, 2), "fit"))
    if (swamped := swamping(fit)) is not None:
        text = f"Unscaled: {display_name(swamped[0])} alone has {swamped[1]:.1%} of the variance."
        notes.append(Note(text, text, "caution"))
    elif table.scaled and table.numeric:
        notes.append(Note("Variables are scaled.", "Scaled.", "fit"))
    elif fit.geometry.hangs_on_units and table.numeric:
        notes.append(Note("Variables are unscaled.", "Unscaled.", "fit"))
    if fit.geometry.hangs_on_units and fit.geometry.origin is None and not centered:
        notes.append(Note("They are not centred.", "Not centred.", "fit"))
    if dropped := len(table.dropped_rows):
        text = f"{counted(dropped, 'row')} dropped."
        notes.append(Note(text, text, "omission"))
    if levels := gap_levels(table, 3):
        notes.append(Note(levels, ""))
    return notes + [Note(text, text, "fit") for text in fit.notes]


def warn_of_clump(fit: Ordination) -> None:
    """A CA puts the scale on one set of points, which can shrink it to a speck."""
    if fit.columns is None:
        return
    sets = {"rows": fit.scores, "columns": fit.columns.scores}
    widths = {name: np.ptp(points, axis=0).max() for name, points in sets.items()}
    lengths = {name: np.sqrt(row_squares(points).mean()) for name, points in sets.items()}
    small, large = sorted(sets, key=lambda name: widths[name])
    # lambda_scaling makes the lengths equal, so it is no cure where they nearly are.
    if widths[small] < _CLUMP * widths[large] and lengths[small] < 0.6 * lengths[large]:
        warn(
            f"The {small} lie in one clump, {widths[small] / widths[large]:.0%} as wide as the "
            f"{large}. ca(lambda_scaling=True) spreads them, and changes no reading."
        )
