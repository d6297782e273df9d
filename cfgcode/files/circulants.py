"""Quasi-cyclic matrices, and AFF3CT's .qc file: its columns, rows and block size, then the shifts."""

import logging
from collections.abc import Sequence

import numpy as np

from cfgcode.arrays import Bits, require_matrix_shape
from cfgcode.errors import InputError
from cfgcode.files.alist import whole_numbers
from cfgcode.files.text import PathLike

logger = logging.getLogger(__name__)


def of_circulants(shifts: Sequence[Sequence[int]], size: int) -> Bits:
    """Each shift stands for the identity, turned so far to the right; a negative one for zeros."""
    identity = np.eye(size, dtype=np.uint8)
    return np.block([[np.roll(identity, shift % size, 1) * (shift >= 0) for shift in row] for row in shifts])


def read_qc(path: PathLike) -> Bits:
    (at, sizes), *lines = whole_numbers(path, "-1|[0-9]{1,30}") or [(1, [])]
    if len(sizes) != 3 or min(sizes) < 1:
        raise InputError(
            f"{path}:{at}: a .qc file starts with its columns, its rows and the size of a block."
        )
    columns, rows, size = sizes
    require_matrix_shape((rows * size, columns * size), f"{path}:{at}")
    for line, shifts in lines:
        if len(shifts) != columns:
            raise InputError(
                f"{path}:{line}: expected {columns} shifts, but found {len(shifts)}. Correct it."
            )
    if len(lines) == rows + 1 and set(lines[-1][1]) <= {0, 1}:
        line, sent = lines.pop()
        if dropped := [
            f"{block * size}-{(block + 1) * size - 1}" for block in range(columns) if not sent[block]
        ]:
            note = "%s:%d: this pattern of puncturing is not applied. For that, add +puncture:%s."
            logger.warning(note, path, line, ",".join(dropped))
    if len(lines) != rows:
        raise InputError(
            f"{path}:{at}: expected {rows} rows, but {len(lines)} follow. Check that it is whole."
        )
    return of_circulants([shifts for _, shifts in lines], size)
