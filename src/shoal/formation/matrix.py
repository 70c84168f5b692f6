"""The virtual matrix of Kim et al. 2021, section 3."""

import numpy as np

from shoal.arrays import Points
from shoal.errors import InputError
from shoal.mission.keys.formation import MatrixCells

# Table 2: (row, column) in a 5 × 5 matrix.
FORMATIONS = {
    "wedge": [(1, 3), (3, 2), (3, 4), (5, 1), (5, 5)],
    "inverted-wedge": [(1, 1), (1, 5), (3, 2), (3, 4), (5, 3)],
    "t": [(1, 1), (1, 3), (1, 5), (2, 3), (5, 3)],
    "inverted-t": [(1, 3), (4, 3), (5, 1), (5, 3), (5, 5)],
    "column": [(1, 3), (2, 3), (3, 3), (4, 3), (5, 3)],
    "row": [(3, 1), (3, 2), (3, 3), (3, 4), (3, 5)],
}


def matrix_cells(matrix: MatrixCells, spacing: float) -> Points:
    """Each cell's offset from the matrix centre. Row 1 is in front, column 1 to port."""
    if not isinstance(matrix.cells, str):
        cells = np.array(matrix.cells).reshape(-1, 2)
        size = np.array(matrix.size or cells.max(axis=0, initial=1))
    elif matrix.cells in FORMATIONS:
        cells, size = np.array(FORMATIONS[matrix.cells]), np.array(matrix.size or (5, 5))
    else:
        raise InputError(
            f"no matrix formation is called {matrix.cells!r}.",
            f"Use one of {', '.join(FORMATIONS)}, or list the cells as [row, column].",
        )
    outside = ((cells < 1) | (cells > size)).any(axis=1)
    if outside.any():
        raise InputError(
            f"cell {cells[outside][0].tolist()} is outside the {size[0]} × {size[1]} matrix.",
            "Rows and columns count from 1. Change the cell, or give a larger `size`.",
        )
    pitch = matrix.row_spacing or spacing, matrix.column_spacing or spacing
    return np.column_stack([((size + 1) / 2 - cells) * pitch, np.zeros(len(cells))])
