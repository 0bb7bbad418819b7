"""A summary as Markdown, with pipe tables."""

import re

from .document import METHODS_HEADING, Document, one_line, require, text_frame

# These start emphasis, code, a link, HTML, a cell or a formula. The last three alternatives
# stop a web address or an emoji code from being recognised.
_MARKUP = re.compile(r"[\\`*_\[\]<>&|~$#^{}@]|:(?=\S)|(?<=www)\.", re.IGNORECASE)
# At the start of a line, these would begin a list or a rule.
_LINE_MARKUP = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))")


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", one_line(text)).strip()


def _paragraph(text: str) -> str:
    return _LINE_MARKUP.sub(r"\1\\", _escaped(text))


def as_markdown(document: Document) -> str:
    require("tabulate", "markdown", ".md")
    parts = [f"# {_escaped(document.headline)}"]
    for title, facts in document.topics.items():
        heading = [f"## {title}"] if title else []
        parts += [*heading, "\n".join(f"- {_paragraph(fact)}" for fact in facts)]
    for grid in document.grids:
        frame = text_frame(grid.labels, grid.columns).map(_escaped).rename(columns=_escaped)
        sides = ["left", *("left" if cells.is_text else "right" for cells in grid.columns)]
        table = frame.to_markdown(index=False, disable_numparse=True, colalign=sides)
        parts += [f"## {_escaped(grid.title)}", table, *map(_paragraph, grid.footnotes)]
    code = "\n".join(f"    {one_line(call)}" for call in document.calls)
    return "\n\n".join([*parts, f"## {METHODS_HEADING}", document.version, code]) + "\n"
