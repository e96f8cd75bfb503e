"""Tables as people save them: delimited text, workbooks, and the grids that other formats hold.

Each origin gives a `table.Table`. Its first rows decide between `link_list` and `matrix`.
"""

from .entry import read_array, read_arrow, read_grid, read_text, read_workbook

__all__ = ["read_array", "read_arrow", "read_grid", "read_text", "read_workbook"]
