"""Linear algebra over GF(2). A vector is a Python integer, and a linear map is its list of columns."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from cfgcode.arrays import Bits, Ints

WORD_BITS = 62  # wider vectors are kept in arrays of Python integers
_FEW_ROWS = 32


class Echelon:
    """A growing subspace. Each vector carries a tag, and tags add up as their vectors do.

    >>> space = Echelon([0b110, 0b011])
    >>> space.reduce(0b101)  # nothing is left over, and it took both vectors
    (0, 3)
    """

    def __init__(self, vectors: Iterable[int] = (), modulo: Iterable[int] = ()) -> None:
        self.rows: dict[int, tuple[int, int]] = {}  # by bit length
        self._leads = 0
        for vector in modulo:
            self.add(vector)
        self.relations = [
            tag for index, vector in enumerate(vectors) if (tag := self.relate(vector, 1 << index))
        ]

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, vector: int) -> bool:
        return self.reduce(vector)[0] == 0

    def reduce(self, vector: int, tag: int = 0) -> tuple[int, int]:
        """The least member of `vector`'s coset, and the tag of what was taken off."""
        while lead := (vector & self._leads).bit_length():
            row, row_tag = self.rows[lead]
            vector ^= row
            tag ^= row_tag
        return vector, tag

    def relate(self, vector: int, tag: int) -> int:
        """Add `vector`. If it was there already, return the tag of the sum that vanishes."""
        vector, tag = self.reduce(vector, tag)
        if not vector:
            return tag
        self.rows[vector.bit_length()] = vector, tag
        self._leads |= 1 << vector.bit_length() - 1
        return 0

    def add(self, vector: int, tag: int = 0) -> bool:
        """Add `vector`, and tell whether the subspace grew."""
        before = len(self.rows)
        self.relate(vector, tag)
        return len(self.rows) > before

    def inverse(self, bits: int) -> list[int]:
        """The columns of a map that takes each vector of the subspace to its tag."""
        self._clear_leads()
        return [self.rows.get(lead, (0, 0))[1] for lead in range(1, bits + 1)]

    def basis(self) -> tuple[int, ...]:
        """The reduced basis in rising order, which depends on the subspace alone."""
        self._clear_leads()
        return tuple(self.rows[lead][0] for lead in sorted(self.rows))

    def _clear_leads(self) -> None:
        for lead in sorted(self.rows):
            (row, tag), top = self.rows[lead], 1 << lead - 1
            rest, tag = self.reduce(row ^ top, tag)
            self.rows[lead] = top | rest, tag


def independent(vectors: Iterable[int], modulo: Iterable[int] = ()) -> list[int]:
    """Those of `vectors` that are outside the span of `modulo` and of the ones before them."""
    space = Echelon(modulo=modulo)
    return [vector for vector in vectors if space.add(vector)]


def units(bits: int) -> list[int]:
    """The unit vectors."""
    return [1 << bit for bit in range(bits)]


def dual(rows: Iterable[int], bits: int) -> list[int]:
    """A basis of the vectors orthogonal to `rows`, systematic on the lowest positions possible."""
    basis = Echelon(modulo=rows).basis()
    leads = [row.bit_length() - 1 for row in basis]
    free = np.setdiff1d(np.arange(bits), leads)
    matrix = np.zeros((len(free), bits), np.uint8)
    matrix[np.arange(len(free)), free] = 1
    matrix[:, leads] = unpack(basis, bits)[:, free].T
    return pack(matrix)


def minimal_spans(rows: Iterable[int]) -> list[int]:
    """A basis in which no two vectors start, or end, at the same bit: the trellis-oriented form."""
    by_start: dict[int, int] = {}
    for _, (row, _) in sorted(Echelon(modulo=rows).rows.items()):
        while (start := (row & -row).bit_length()) in by_start:
            row ^= by_start[start]
        by_start[start] = row
    return list(by_start.values())


def span_of(row: int) -> tuple[int, int]:
    """The first bit of a nonzero vector, and the one after its last."""
    return (row & -row).bit_length() - 1, row.bit_length()


def apply(columns: Sequence[int], vector: int) -> int:
    """The image of one vector."""
    image = 0
    while vector:
        bit = vector.bit_length() - 1
        image ^= columns[bit]
        vector ^= 1 << bit
    return image


def integers(bits: int) -> Any:
    """The array dtype that holds `bits` bits."""
    return np.int64 if bits <= WORD_BITS else object


def images(columns: Sequence[int], offset: int = 0) -> Ints:
    """The image of every vector in order, each plus `offset`."""
    table = np.full(1 << len(columns), offset, integers(max([offset, *columns]).bit_length()))
    for bit, column in enumerate(columns):
        table[1 << bit : 2 << bit] = table[: 1 << bit] ^ column
    return table


def apply_each(columns: Sequence[int], vectors: Ints) -> Ints:
    """The images of an array of vectors."""
    total = np.zeros(vectors.shape, integers(max(columns, default=0).bit_length()))
    for low in range(0, len(columns), 8):
        byte = columns[low : low + 8]
        if any(byte):
            total ^= images(byte)[((vectors >> low) & (1 << len(byte)) - 1).astype(np.intp)]
    return total


def pack(matrix: Bits) -> list[int]:
    """The rows of a matrix as vectors; column i is bit i."""
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(matrix, 1, bitorder="little")]


def unpack(rows: Sequence[int], bits: int) -> Bits:
    """The inverse of `pack`."""
    width = (bits + 7) // 8
    data = np.frombuffer(b"".join(row.to_bytes(width, "little") for row in rows), np.uint8)
    return np.unpackbits(data.reshape(len(rows), width), 1, bits, "little")


def _pack_words(rows: Bits, multiple: int) -> Bits:
    """Rows as bytes, padded to a multiple of `multiple` bits. Packing flat is much the faster."""
    if padding := -rows.shape[1] % multiple:
        rows = np.concatenate([rows, np.zeros((len(rows), padding), np.uint8)], axis=1)
    return np.packbits(rows.reshape(-1), bitorder="little").reshape(len(rows), rows.shape[1] // 8)


class Multiplier:
    """Multiplies many rows by one matrix, looking up a byte of each row at a time."""

    def __init__(self, matrix: Bits) -> None:
        self.matrix = matrix

    @cached_property
    def _tables(self) -> Ints:
        rows = _pack_words(np.pad(self.matrix, ((0, -len(self.matrix) % 8), (0, 0))), 64).view(np.uint64)
        tables = np.zeros((len(rows) // 8, 256, rows.shape[1]), np.uint64)
        for bit in range(8):
            tables[:, 1 << bit : 2 << bit] = tables[:, : 1 << bit] ^ rows[bit::8, None]
        return tables

    def __call__(self, rows: Bits) -> Bits:
        tables, columns = self._tables, _pack_words(rows, 8).T
        if len(rows) <= _FEW_ROWS:
            product = np.bitwise_xor.reduce(tables[np.arange(len(tables))[:, None], columns], axis=0)
        else:
            product = np.zeros((len(rows), tables.shape[2]), np.uint64)
            for table, byte in zip(tables, columns):
                product ^= table.take(byte, axis=0)
        return np.unpackbits(product.view(np.uint8), 1, self.matrix.shape[1], "little")
