"""A summary as HTML, which takes its colours from the page that it is on."""

from collections.abc import Iterator, Sequence
from html import escape

from .document import METHODS_HEADING, Cells, Document, Grid
from .text_format import blocks

# The doubled class outweighs a notebook's own rules for tables and headings.
_STYLE = """<style>
.biplotpy{font:14px/1.5 system-ui,sans-serif;max-width:54em;min-width:0;overflow-wrap:break-word}
& h3{font-size:1.35em;font-weight:600;line-height:1.25;margin:.3em 0 .4em}
& h4{font-size:1.05em;font-weight:600;margin:1.3em 0 .3em;break-after:avoid}
& p{margin:.15em 0;text-align:left}
& ul{margin:0;padding-left:1.2em}
& li{margin:.2em 0;break-inside:avoid}
& img{display:block;max-width:100%;height:auto;margin:1.4em 0;background:#fff;break-inside:avoid}
& section{break-inside:avoid}
& section.long{break-inside:auto}
& .scroll{overflow-x:auto;margin:0 0 .5em}
& table{border-collapse:collapse;table-layout:auto;width:auto;margin:0;border:0;font-size:1em;
color:inherit;font-variant-numeric:tabular-nums;border-bottom:1px solid #8888}
& thead{border:0}
& tr{background:none;break-inside:avoid}
& tbody tr:nth-child(odd){background:none}
& tbody tr:nth-child(even){background:#8882}
& th,& td{padding:.15em .6em;border:0;text-align:right;max-width:none;overflow-wrap:normal}
& td{white-space:nowrap}
& thead th{border-bottom:1px solid #888;font-weight:600;vertical-align:bottom}
& tbody th{font-weight:400}
& tbody th,& .text{text-align:left;white-space:normal}
& pre{white-space:pre-wrap;font-size:.9em;margin:.3em 0;color:inherit;background:none}
& .note{font-size:.9em;opacity:.85}
@media (max-width:480px){& th,& td{padding:.15em .35em}& table{font-size:.88em}
& thead th{font-weight:400;font-size:.92em}}
@media print{.biplotpy{font-size:10pt}& .scroll{overflow:visible}
& img{max-height:18cm;object-fit:contain;object-position:left}
& img:first-of-type{max-height:13cm}}
</style>""".replace("&", ".biplotpy.biplotpy")
_ROWS_KEPT_ON_A_PAGE = 25


def _tag(name: str, text: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(text)}</{name}>"


def _alignment(cells: Cells) -> str:
    return ' class="text"' if cells.is_text else ""


def _table(grid: Grid) -> Iterator[str]:
    yield '<section class="long">' if len(grid.labels) > _ROWS_KEPT_ON_A_PAGE else "<section>"
    yield _tag("h4", grid.title)
    for block in blocks(grid):
        header = "".join(
            _tag("th", cells.column.heading, f' scope="col"{_alignment(cells)}') for cells in block
        )
        yield f'<div class="scroll"><table><thead><tr><th></th>{header}</tr></thead><tbody>'
        for row, label in enumerate(grid.labels):
            cells = "".join(_tag("td", column.texts[row], _alignment(column)) for column in block)
            yield f'<tr><th scope="row">{escape(label)}</th>{cells}</tr>'
        yield "</tbody></table></div>"
    yield from (_tag("p", note, ' class="note"') for note in grid.notes)
    for term, meaning in grid.definitions:
        yield f'<p class="note">{_tag("b", term)}: {escape(meaning)}.</p>'
    yield "</section>"


def as_html(document: Document, images: Sequence[tuple[str, str, int]]) -> str:
    """``images`` holds the description, base64 PNG and width of each figure, the main one first."""
    # These two classes keep a notebook's MathJax away from users' dollar signs.
    parts = ['<div class="biplotpy tex2jax_ignore mathjax_ignore">', _STYLE]
    parts.append(_tag("h3", document.headline))
    for title, facts in document.topics.items():
        heading = [_tag("h4", title)] if title else []
        parts += [*heading, "<ul>", *(_tag("li", fact) for fact in facts), "</ul>"]
    figures = [
        f'<img alt="{escape(description)}" width="{width}" src="data:image/png;base64,{data}">'
        for description, data, width in images
    ]
    tables = [part for grid in document.grids for part in _table(grid)]
    parts += [*figures[:1], *tables, *figures[1:], _tag("h4", METHODS_HEADING)]
    parts += [_tag("p", document.version), _tag("pre", "\n".join(document.calls)), "</div>"]
    return "\n".join(parts)


def as_page(title: str, body: str) -> str:
    """A whole file, which follows the reader's light or dark setting."""
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta name="color-scheme" content="light dark">\n'
        f"{_tag('title', title)}\n</head>\n"
        f'<body style="max-width:48em;margin:1em auto;padding:0 .8em">\n{body}\n</body>\n</html>\n'
    )
