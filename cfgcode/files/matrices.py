"""Matrix files, and whether they hold a generator or parity checks."""

import contextlib
import io
import logging
from collections.abc import Callable
from pathlib import Path

import numpy as np

from cfgcode import gf2, limits
from cfgcode.arrays import Bits, as_matrix, require_matrix_shape
from cfgcode.errors import InputError
from cfgcode.files import binary
from cfgcode.files.alist import read_alist
from cfgcode.files.circulants import read_qc
from cfgcode.files.tables import numeric_rows
from cfgcode.files.text import read_lines

logger = logging.getLogger(__name__)

GENERATOR, PARITY_CHECK = "generator", "parity-check"

_Found = tuple[Bits, str | None]  # a matrix, and the kind that its file implies

_VARIABLES = {GENERATOR: "g", PARITY_CHECK: "h"}
_TRANSPOSED = "transposed-"  # before a kind
_SAY_WHICH = "Say which with --matrix generator or --matrix parity-check (matrix= in Python)."
_LEAST_LIKELY_RATE = 1 / 6  # of a code whose author has listed more checks than it has bits


def kind_of(matrix: str | None) -> str | None:
    """What the caller says that a file holds, in its usual spelling."""
    if matrix is None:
        return None
    given = str(matrix).lower().replace("_", "-")
    for kind, letter in _VARIABLES.items():
        if given.removeprefix(_TRANSPOSED) in (kind, letter):
            return _TRANSPOSED * given.startswith(_TRANSPOSED) + kind
    raise InputError(
        f"a matrix is '{GENERATOR}' or '{PARITY_CHECK}', or either after '{_TRANSPOSED}'; not {matrix!r}."
    )


def read_matrix(path: Path, given: str | None) -> tuple[Bits, str]:
    """A file's matrix, and its kind: the one given, or else the one that the file implies."""
    kind = given and given.removeprefix(_TRANSPOSED)
    matrix, implied = _READERS.get(path.suffix.lower(), _read_text)(path, kind)
    if not (found := kind or implied):
        raise InputError(f"{path}: this {len(matrix)} × {matrix.shape[1]} matrix may be G or H. {_SAY_WHICH}")
    if kind != given:
        return as_matrix(matrix.T, str(path)), found
    if len(matrix) > matrix.shape[1]:
        _doubt_tall(path, matrix, found, bool(given))
    return matrix, found


def _doubt_tall(path: Path, matrix: Bits, kind: str, said: bool) -> None:
    """Some programs write the transpose. But redundant checks can outnumber the bits too."""
    (rows, columns), rank = matrix.shape, len(gf2.Echelon(modulo=gf2.pack(matrix)))
    doubt = (
        f"{path}: this matrix of {rows} rows and {columns} columns looks transposed. If it is, say "
        f"--matrix {_TRANSPOSED}{kind}, for a ({rows},{rank if kind == GENERATOR else rows - rank}) code."
    )
    if kind == GENERATOR and rank == columns:
        raise InputError(doubt)
    if kind == PARITY_CHECK and columns - rank < _LEAST_LIKELY_RATE * columns:
        if not said:
            raise InputError(f"{doubt} If not, say --matrix {kind}, for a ({columns},{columns - rank}) code.")
        logger.warning("%s", doubt)


def _variable(path: Path, names: list[str], kind: str | None) -> tuple[str, str | None]:
    """Which of a file's arrays to read, and its kind."""
    for each in [kind] if kind else _VARIABLES:
        if name := next((name for name in names if name.lower() == _VARIABLES[each]), None):
            return name, each
    if kind and len(names) == 1 and names[0].lower() not in _VARIABLES.values():
        return names[0], kind
    wanted = _VARIABLES[kind].upper() if kind else "G or H"
    remedy = _SAY_WHICH if len(names) == 1 else "Save the matrix under that name."
    raise InputError(f"{path}: no matrix is named {wanted} among {names}. {remedy}")


def _read_mat(path: Path, kind: str | None) -> _Found:
    name, kind = _variable(path, list(binary.mat_variables(path)), kind)
    return as_matrix(binary.read_mat(path, name), f"{path}, variable {name}"), kind


def _read_npz(path: Path, kind: str | None) -> _Found:
    arrays = binary.read_npz(path)
    name, kind = ("", PARITY_CHECK) if "" in arrays else _variable(path, list(arrays), kind)
    return as_matrix(arrays[name], str(path)), kind


def _read_alist(path: Path, _: str | None) -> _Found:
    """It is a generator if it sends a message bit as it is at each information position."""
    matrix, positions = read_alist(path)
    wide = matrix if len(matrix) <= matrix.shape[1] else matrix.T
    if len(positions) == len(wide) > 0 and max(positions) < wide.shape[1]:
        square = wide[:, positions]
        if (square.sum(axis=0) == 1).all() and square.any(axis=1).all():
            return matrix, GENERATOR
    return matrix, PARITY_CHECK


def _read_text(path: Path, kind: str | None) -> _Found:
    """Rows of bits, or whatever the name says, an alist."""
    try:
        return _read_dense(path), None
    except InputError:
        with contextlib.suppress(InputError):
            return _read_alist(path, kind)
        raise


def _read_dense(path: Path) -> Bits:
    rows: list[Bits] = []
    for line, values in numeric_rows(read_lines(path, limits.FILE), str(path), None):
        require_matrix_shape((len(rows) + 1, len(values)), f"{path}:{line}")
        if rows and len(values) != len(rows[0]):
            message = f"expected {len(rows[0])} values as in the first row, but found {len(values)}."
            raise InputError(
                f"{path}:{line}: {message} If this is an alist, end its name with .alist to see its fault."
            )
        if not set(values) <= {0, 1}:
            column, value = next(pair for pair in enumerate(values, 1) if pair[1] not in (0, 1))
            message = f"value {column} is {value:g}; expected 0 or 1, as only binary codes are supported."
            raise InputError(
                f"{path}:{line}: {message} If this is an alist, end its name with .alist to see its fault."
            )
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


_READERS: dict[str, Callable[[Path, str | None], _Found]] = {
    ".alist": _read_alist,
    ".mat": _read_mat,
    ".mtx": lambda path, _: (_read_market(path), None),
    ".npy": lambda path, _: (as_matrix(binary.read_npy(path), str(path)), None),
    ".npz": _read_npz,
    ".qc": lambda path, _: (read_qc(path), PARITY_CHECK),
}
SUFFIXES = set(_READERS)


def dense_text(matrix: Bits) -> str:
    """One row a line. A matrix with no rows is written as a row of zeros, to keep its width."""
    rows = matrix if len(matrix) else np.zeros((1, matrix.shape[1]), np.uint8)
    return "".join(" ".join(map(str, row)) + "\n" for row in rows.tolist())
