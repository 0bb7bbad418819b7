"""The whole caption, and the part of it that fits in an image."""

from collections.abc import Callable, Sequence
from typing import get_args

from ..._canvas.parts import Note, NoteKind

CAPTION_LINES = 2


def full_caption(notes: Sequence[Note]) -> str:
    return " ".join(dict.fromkeys(note.text for note in notes))


def short_caption(notes: Sequence[Note], fits: Callable[[str], bool]) -> str:
    """As much of a caption as fits: first the brief forms by importance, then the whole ones.

    The first note, which gives the method and its quality, is always there.
    """
    notes = [note for note in dict.fromkeys(notes) if note.kind != "detail"]
    ranked = sorted(notes, key=lambda note: get_args(NoteKind).index(note.kind))
    steps = [(note, note.brief) for note in ranked if note.kind != "key"]
    steps += [(note, note.text) for note in notes[:1]]
    steps += [(note, note.brief) for note in ranked if note.kind == "key"]
    steps += [(note, note.text) for note in ranked]
    forms = dict.fromkeys(notes, "") | {note: note.brief for note in notes[:1]}
    for note, form in steps:
        trial = forms | {note: form}
        if form and fits(" ".join(filter(None, trial.values()))):
            forms = trial
    return " ".join(filter(None, forms.values()))
