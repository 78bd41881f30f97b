import numba
import numpy as np
import pytest

from alignlib.native.sparse import entry, row_of, sparse_matrix


@numba.njit
def to_dense(matrix, out):
    for row in range(out.shape[0]):
        for column in range(out.shape[1]):
            out[row, column] = entry(matrix, row_of(matrix, row), column)


@pytest.mark.parametrize("density", [0, 0.002, 0.1, 1])
def test_every_entry_is_found_and_every_other_cell_is_zero(density):
    rng = np.random.default_rng(1)
    dense = (rng.random((40, 3000)) * (rng.random((40, 3000)) < density)).astype(np.float32)
    rows, columns = dense.nonzero()
    found = np.full_like(dense, -1)
    to_dense(sparse_matrix(40, rows, columns, dense[rows, columns]), found)
    assert (found == dense).all()
