"""Tables as people save them: delimited text, workbooks, and the grids that other formats hold."""

from ..sanity import review
from ..sanity.repeats import repeat_error
from .entry import read_array, read_arrow, read_grid, read_text, read_workbook

__all__ = ["read_array", "read_arrow", "read_grid", "read_text", "read_workbook", "repeat_error", "review"]
