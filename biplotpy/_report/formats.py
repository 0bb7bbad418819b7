"""A summary as aligned text and as HTML."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from .._input.frames import display_name
from .._layers.layer import Section

_STYLE = """<style>
.biplotpy{font:14px/1.45 system-ui,sans-serif;max-width:62em}
.biplotpy h3{margin:.2em 0}.biplotpy p{margin:.15em 0}
.biplotpy img{display:block;max-width:100%;margin:.8em 0}
.biplotpy .tables{display:flex;flex-wrap:wrap;gap:1.2em 2.5em;align-items:flex-start}
.biplotpy table{border-collapse:collapse;font-variant-numeric:tabular-nums;margin:0}
.biplotpy caption{caption-side:top;text-align:left;font-weight:600;white-space:nowrap}
.biplotpy th,.biplotpy td{padding:.1em .6em;text-align:right}
.biplotpy thead th{border-bottom:1px solid #999;font-weight:400}
.biplotpy tbody th{text-align:left;font-weight:400}
</style>"""


def _column(values: pd.Series) -> list[str]:
    """Write a column with the same decimals throughout, enough for its largest value."""
    if values.dtype.kind != "f":
        return [display_name(value) for value in values]
    numbers = values.to_numpy()
    finite = np.abs(numbers[np.isfinite(numbers)])
    largest = finite.max(initial=0) or 1.0
    if largest < 1e-6 or largest >= 1e15:
        form = ".4g"
    elif largest > 1 and not (finite % 1).any():
        form = ",.0f"
    else:
        form = f",.{max(3 - int(np.floor(np.log10(largest))), 4 if largest <= 1 else 0)}f"
    written = ["" if np.isnan(number) else format(number, form) for number in numbers]
    if values.name in ("p_value", "t2_p", "q_p"):
        return ["<0.0001" if p < 1e-4 else "" if np.isnan(p) else f"{p:.4f}" for p in numbers]
    return written


def _cells(section: Section, max_rows: int | None) -> tuple[list[list[str]], str]:
    """The header and rows as text, and a note on any that are cut."""
    table, note = section.table, ""
    if max_rows is not None and len(table) > max_rows:
        note = (
            f"... and {len(table) - max_rows:,} more rows: see summary(max_rows=None) or "
            f'summary().tables["{section.key}"]'
        )
        table = table.iloc[:max_rows]
    columns = [[display_name(label) for label in table.index]]
    columns += [_column(table.iloc[:, at]) for at in range(table.shape[1])]
    header = ["", *map(display_name, table.columns)]
    return [header, *map(list, zip(*columns))], note


def as_text(
    headline: str, facts: Sequence[str], sections: Sequence[Section], max_rows: int | None
) -> str:
    lines = [headline, *facts]
    for section in sections:
        rows, note = _cells(section, max_rows)
        if section.table.shape[1] == 1 and section.key != "predictions":
            rows = rows[1:]  # the title names a lone column
        widths = [max(map(len, column)) for column in zip(*rows)]
        lines += ["", section.title]
        for label, *cells in rows:
            padded = [cell.rjust(width) for cell, width in zip(cells, widths[1:])]
            lines.append("  ".join(["", label.ljust(widths[0]), *padded]).rstrip())
        if note:
            lines.append(f"  {note}")
    return "\n".join(lines)


def as_html(
    headline: str,
    facts: Sequence[str],
    sections: Sequence[Section],
    max_rows: int | None,
    images: Sequence[tuple[str, str, int]],
) -> str:
    """``images`` holds the description, base64 PNG and width of each figure."""

    def tag(name: str, text: Any) -> str:
        return f"<{name}>{escape(text)}</{name}>"

    # These two classes keep a notebook's MathJax away from users' dollar signs.
    parts = ['<div class="biplotpy tex2jax_ignore mathjax_ignore">', _STYLE, tag("h3", headline)]
    parts += [tag("p", fact) for fact in facts]
    parts += [
        f'<img alt="{escape(description)}" width="{width}" src="data:image/png;base64,{data}">'
        for description, data, width in images
    ]
    parts.append('<div class="tables">')
    for section in sections:
        (header, *rows), note = _cells(section, max_rows)
        parts += ["<div><table>", tag("caption", section.title)]
        if len(header) > 2 or section.key == "predictions":
            parts.append(f"<thead><tr>{''.join(tag('th', cell) for cell in header)}</tr></thead>")
        parts.append("<tbody>")
        parts += [
            f"<tr>{tag('th', label)}{''.join(tag('td', cell) for cell in cells)}</tr>"
            for label, *cells in rows
        ]
        parts += ["</tbody></table>", tag("p", note) if note else "", "</div>"]
    return "\n".join([*parts, "</div></div>"])
