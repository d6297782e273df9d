"""MacKay's alist format: the sizes, the degrees, each column's rows, and each row's columns.

Lists may be padded with zeros. Dialects leave out the degrees, the row lists, or both.
"""

import re
from itertools import islice

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, require_matrix_shape
from cfgcode.errors import InputError
from cfgcode.files.text import PathLike, read_lines

_Line = tuple[int, list[int]]
_List = list[tuple[int, int]]  # each index with its line


def read_alist(path: PathLike) -> tuple[Bits, list[int]]:
    """The matrix, and the positions of the information bits if AFF3CT has written them after it."""
    lines = whole_numbers(path)
    try:
        return _matrix(path, lines), []
    except InputError:
        if len(lines) < 3 or lines[-2][1] != [len(lines[-1][1])]:
            raise
    return _matrix(path, lines[:-2]), lines[-1][1]


def _matrix(path: PathLike, lines: list[_Line]) -> Bits:
    if not lines or len(lines[0][1]) != 2:
        raise InputError(f"{path}:{lines[0][0] if lines else 1}: an alist starts with its columns and rows.")
    (at, (columns, rows)), *lines = lines
    require_matrix_shape((rows, columns), f"{path}:{at}")
    lists = _by_degrees(path, lines, columns, rows) or _by_lines(path, lines, columns, rows)
    matrix = _filled(path, lists[:columns], rows).T
    if row_lists := lists[columns:]:
        differs = (_filled(path, row_lists, columns) != matrix).any(axis=1)
        if differs.any():
            line = next((line for line, _ in row_lists[differs.argmax()]), at)
            raise InputError(
                f"{path}:{line}: row {differs.argmax() + 1} disagrees with the column lists. Correct one."
            )
    return matrix


def whole_numbers(path: PathLike, pattern: str = "[0-9]{1,30}") -> list[_Line]:
    """The lines that have any, each with its number."""
    found: list[_Line] = []
    for number, line in enumerate(read_lines(path, limits.FILE), 1):
        cells = re.sub('[,;"]', " ", re.split("[#%]|//", line)[0]).split()
        if wrong := next((cell for cell in cells if not re.fullmatch(pattern, cell)), None):
            raise InputError(
                f"{path}:{number}: {wrong[:40]!r} is not a whole number. A comment starts with '#'."
            )
        if cells:
            found.append((number, list(map(int, cells))))
    return found


def _by_degrees(path: PathLike, lines: list[_Line], columns: int, rows: int) -> list[_List] | None:
    """The lists of a file that gives its degrees, however it breaks its lines."""
    values = [(line, value) for line, numbers in lines for value in numbers]
    head = [value for _, value in values[: 2 + columns + rows]]
    by_column, by_row = head[2 : 2 + columns], head[2 + columns :]
    ends = np.cumsum([len(numbers) for _, numbers in lines])
    if not {2, 2 + columns, 2 + columns + rows} <= set(ends) or sum(by_column) != sum(by_row):
        return None
    if max(by_column) > head[0] or max(by_row, default=0) > head[1]:
        return None
    indices = [pair for pair in values[len(head) :] if pair[1]]
    if len(indices) not in (sum(by_column), 2 * sum(by_column)):
        message = (
            f"the degrees promise {sum(by_column)} ones, listed once or twice, but {len(indices)} follow."
        )
        raise InputError(f"{path}:{lines[-1][0]}: {message} The file is cut short, or counts from 0, not 1.")
    stream = iter(indices)
    return [list(islice(stream, degree)) for degree in by_column + by_row * (len(indices) > sum(by_column))]


def _by_lines(path: PathLike, lines: list[_Line], columns: int, rows: int) -> list[_List]:
    largest = [rows, columns]
    if len(lines) - 1 in (columns, columns + rows) and len(lines[0][1]) == 2 and len(lines) != columns + rows:
        (_, largest), *lines = lines
    lists = [[(line, value) for value in numbers if value] for line, numbers in lines]
    if len(lists) not in (columns, columns + rows) or max(map(len, lists[:columns])) > largest[0]:
        message = f"expected degrees that agree, or else a line for each of the {columns} columns."
        raise InputError(f"{path}:{lines[-1][0] if lines else 1}: {message} Check that the file is whole.")
    return lists


def _filled(path: PathLike, lists: list[_List], size: int) -> Bits:
    matrix = np.zeros((len(lists), size), np.uint8)
    for ones, listed in zip(matrix, lists):
        for line, index in listed:
            if index > size or ones[index - 1]:
                raise InputError(
                    f"{path}:{line}: expected distinct indices from 1 to {size}, but found {index}."
                )
            ones[index - 1] = 1
    return matrix


def alist_text(matrix: Bits) -> str:
    sides = [[(np.flatnonzero(line) + 1).tolist() for line in side] for side in (matrix.T, matrix)]
    widths = [max(map(len, side), default=0) for side in sides]
    lines = [matrix.shape[::-1], widths, *(map(len, side) for side in sides)]
    lines += [ones + [0] * (max(width, 1) - len(ones)) for side, width in zip(sides, widths) for ones in side]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
