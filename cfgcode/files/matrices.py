"""Matrix files, and whether they hold a generator or parity checks."""

import io
from collections.abc import Callable
from pathlib import Path

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, as_matrix, require_matrix_shape
from cfgcode.errors import InputError
from cfgcode.files import binary
from cfgcode.files.alist import read_alist
from cfgcode.files.tables import numeric_rows
from cfgcode.files.text import read_lines

GENERATOR, PARITY_CHECK = "generator", "parity-check"

_VARIABLES = {GENERATOR: "g", PARITY_CHECK: "h"}
_SAY_WHICH = "Say which with --matrix generator or --matrix parity-check (matrix= in Python)."


def kind_of(matrix: str | None) -> str | None:
    """What the caller says that a file holds, in its usual spelling."""
    if matrix is None:
        return None
    for kind, letter in _VARIABLES.items():
        if str(matrix).lower().replace("_", "-") in (kind, letter):
            return kind
    raise InputError(f"a matrix is '{GENERATOR}' or '{PARITY_CHECK}', not {matrix!r}.")


def read_matrix(path: Path, kind: str | None) -> tuple[Bits, str]:
    """A file's matrix, and its kind: the one given, or else the one that the file implies."""
    suffix = path.suffix.lower()
    if suffix == ".mat":
        name, kind = _variable(path, kind)
        return as_matrix(binary.read_mat(path, name), f"{path}, variable {name}"), kind
    matrix = _READERS.get(suffix, _read_dense)(path)
    if kind is None and suffix != ".alist":
        raise InputError(f"{path}: this {len(matrix)} × {matrix.shape[1]} matrix may be G or H. {_SAY_WHICH}")
    return matrix, kind or PARITY_CHECK


def _variable(path: Path, kind: str | None) -> tuple[str, str]:
    names = list(binary.mat_variables(path))
    for each in [kind] if kind else _VARIABLES:
        if name := next((name for name in names if name.lower() == _VARIABLES[each]), None):
            return name, each
    if kind and len(names) == 1 and names[0].lower() not in _VARIABLES.values():
        return names[0], kind
    wanted = _VARIABLES[kind].upper() if kind else "G or H"
    remedy = _SAY_WHICH if len(names) == 1 else "Save the matrix under that name."
    raise InputError(f"{path}: no matrix is named {wanted} among {names}. {remedy}")


def _read_dense(path: Path) -> Bits:
    rows: list[Bits] = []
    for line, values in numeric_rows(read_lines(path, limits.FILE), str(path), None):
        require_matrix_shape((len(rows) + 1, len(values)), f"{path}:{line}")
        if rows and len(values) != len(rows[0]):
            message = f"expected {len(rows[0])} values as in the first row, but found {len(values)}."
            raise InputError(f"{path}:{line}: {message} If this is an alist, end its name with .alist.")
        if not set(values) <= {0, 1}:
            column, value = next(pair for pair in enumerate(values, 1) if pair[1] not in (0, 1))
            message = f"value {column} is {value:g}; expected 0 or 1, as only binary codes are supported."
            raise InputError(f"{path}:{line}: {message} If this is an alist, end its name with .alist.")
        rows.append(np.array(values, np.uint8))
    if not rows:
        raise InputError(f"{path}: there are no rows of bits, and no rules of a grammar.")
    return np.array(rows)


def _read_market(path: Path) -> Bits:
    import scipy.io

    data = "".join(f"{line}\n" for line in read_lines(path, limits.FILE) if line.strip()).encode()
    with binary.reading(path, "MatrixMarket", "Write it with scipy.io.mmwrite."):
        rows, columns, entries, *_ = scipy.io.mminfo(io.BytesIO(data))
        require_matrix_shape((rows, columns), str(path))
        limits.require(entries, rows * columns, f"{path}: the header claims {{}} entries", "Correct it.")
        return as_matrix(scipy.io.mmread(io.BytesIO(data)), str(path))


_READERS: dict[str, Callable[[Path], Bits]] = {
    ".alist": read_alist,
    ".mtx": _read_market,
    ".npy": lambda path: as_matrix(binary.read_npy(path), str(path)),
}
SUFFIXES = {".mat", *_READERS}


def dense_text(matrix: Bits) -> str:
    """One row a line. A matrix with no rows is written as a row of zeros, to keep its width."""
    rows = matrix if len(matrix) else np.zeros((1, matrix.shape[1]), np.uint8)
    return "".join(" ".join(map(str, row)) + "\n" for row in rows.tolist())
