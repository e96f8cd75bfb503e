"""Tables as people save them: delimited text, workbooks, and the grids that other formats hold."""

from .entry import read_array, read_arrow, read_grid, read_text, read_workbook
from .plausibility import review
from .plausibility.repeats import repeat_error

__all__ = ["read_array", "read_arrow", "read_grid", "read_text", "read_workbook", "repeat_error", "review"]
