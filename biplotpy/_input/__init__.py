"""Converts the user's data and arguments to checked arrays."""

from .factors import Factor
from .frames import display_name, format_labels, label_index
from .source import Source
from .table import Table

# Nearly every later package uses these.
__all__ = ["Factor", "Source", "Table", "display_name", "format_labels", "label_index"]
