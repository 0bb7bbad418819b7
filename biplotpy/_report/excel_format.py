"""A summary as an Excel workbook: one sheet for the sentences, and one for each table."""

import io
import re
from datetime import datetime
from functools import cache
from typing import Any

import pandas as pd

from .._errors import BiplotError
from .document import METHODS_HEADING, Document, Grid, require, text_frame

_NUMBER = re.compile(r"(-?[\d,]+(?:\.(\d+))?(e[-+]\d+)?)(%?)")
_LONGEST_SHEET_NAME = 31  # This is Excel's limit.
_MAX_ROWS, _MAX_COLUMNS = 1_048_576, 16_384  # So are these.
_HEADER_ROW = 2  # The title and an empty row come first.
_TEXT_WIDTH, _WIDEST_COLUMN = 120, 60
_CREATED = datetime(2000, 1, 1)  # With a fixed date, the same report gives the same bytes.


def as_excel(document: Document) -> bytes:
    require("xlsxwriter", "excel", ".xlsx")
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="xlsxwriter") as writer:
        writer.book.set_properties({"created": _CREATED})
        _write_sentences(writer, document)
        for grid in document.grids:
            _write_table(writer, grid)
    return file.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> int:
    """Write text as it is. XlsxWriter would otherwise make formulas and links of some texts."""
    if not text:
        return sheet.write_blank(row, column, None, style)
    if text.startswith("<r>") and text.endswith("</r>"):  # It would be taken for XML.
        return sheet.write_rich_string(row, column, *text.partition("r"), *filter(None, [style]))
    return sheet.write_string(row, column, text, style)


def _add_sheet(writer: pd.ExcelWriter, title: str) -> Any:
    name = title[:_LONGEST_SHEET_NAME]
    if name in writer.sheets:
        name = f"{name[: _LONGEST_SHEET_NAME - 3]} {len(writer.sheets) + 1}"
    sheet = writer.book.add_worksheet(name)
    sheet.add_write_handler(str, _write_text)
    return sheet


def _write_sentences(writer: pd.ExcelWriter, document: Document) -> None:
    sheet, row = _add_sheet(writer, "Report"), 0
    sheet.set_column(0, 0, _TEXT_WIDTH, writer.book.add_format({"text_wrap": True}))
    topics = {"": [], **document.topics, METHODS_HEADING: [document.version, *document.calls]}
    for title, lines in topics.items():
        sheet.write(row, 0, title or document.headline, writer.book.add_format({"bold": True}))
        sheet.write_column(row + 1, 0, lines)
        row += len(lines) + 2


def _write_table(writer: pd.ExcelWriter, grid: Grid) -> None:
    frame = text_frame(grid.labels, grid.columns)
    below = _HEADER_ROW + len(frame) + 2
    if below + len(grid.footnotes) > _MAX_ROWS or frame.shape[1] > _MAX_COLUMNS:
        raise BiplotError(
            f"The table {grid.title!r} is too large for an Excel sheet. Shorten it with "
            "summary(max_rows=...), or write it from summary().tables with to_csv()."
        )
    sheet = _add_sheet(writer, grid.title)
    style = cache(lambda **properties: writer.book.add_format(properties))
    sheet.write(0, 0, grid.title, style(bold=True))
    frame.to_excel(writer, sheet_name=sheet.name, startrow=_HEADER_ROW, index=False)
    sheet.write_column(below, 0, grid.footnotes)
    is_text = [True, *(cells.is_text for cells in grid.columns)]
    for column, (heading, texts) in enumerate(frame.items()):
        side = "left" if is_text[column] else "right"
        width = min(max(map(len, [heading, *texts])) + 2, _WIDEST_COLUMN)
        sheet.set_column(column, column, width, style(align=side))
        sheet.write(_HEADER_ROW, column, heading, style(align=side, bold=True))
        # A number is stored as a number, with a format that shows it as the report does.
        for row, text in enumerate(texts, _HEADER_ROW + 1):
            if not is_text[column] and (number := _NUMBER.fullmatch(text)):
                value, shown_as = _value_and_format(number)
                sheet.write_number(row, column, value, style(num_format=shown_as))


def _value_and_format(number: re.Match[str]) -> tuple[float, str]:
    digits, decimals, exponent, percent = number.groups("")
    fraction = f".{'0' * len(decimals)}" if decimals else ""
    shown_as = f"0{fraction}E+00" if exponent else f"#,##0{fraction}{percent}"
    return float(digits.replace(",", "") + ("e-2" if percent else "")), shown_as
