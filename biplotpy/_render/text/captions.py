"""The whole caption, the part of it that fits in an image, and its lines."""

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


def wrap_to_width(text: str, width: float, measure: Callable[[str], float]) -> list[str]:
    """Break a text into lines no wider than ``width``, between words where it has any."""
    space = measure("x x") - measure("xx")
    lines = []
    for paragraph in text.splitlines():
        line, used = "", 0.0
        for word in paragraph.split():
            if line and used + space + measure(word) <= width:
                line, used = f"{line} {word}", used + space + measure(word)
                continue
            if line:
                lines.append(line)
            *full_lines, line = _split_word(word, width, measure)
            lines += full_lines
            used = measure(line)
        lines.append(line)
    return lines


def _split_word(word: str, width: float, measure: Callable[[str], float]) -> list[str]:
    if measure(word) <= width:
        return [word]
    pieces = [""]
    for letter in word:
        if pieces[-1] and measure(pieces[-1] + letter) > width:
            pieces.append("")
        pieces[-1] += letter
    return pieces
