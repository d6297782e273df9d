"""A linear code or a coset as the tables that the search starts from."""

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits
from cfgcode.kernels.structs import aligned
from cfgcode.kernels.vectors import LANES
from cfgcode.search.punctured.workspace import PLANE, Int32s, Workspace


def _rounded_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


def _planes(matrix: Bits, columns: int) -> Int32s:
    """A matrix with each 32 rows packed into one, and so many columns."""
    rows = np.pad(matrix, ((0, -len(matrix) % PLANE), (0, columns - matrix.shape[1])))
    packed = np.ascontiguousarray(np.packbits(rows, axis=0, bitorder="little").T).view("<i4").T
    planes = aligned(packed.shape, np.int32)
    planes[:] = packed
    return planes


class Form:
    def __init__(self, generator: Bits, offset: Bits, distance: int, has_messages: bool) -> None:
        self.has_messages = has_messages
        (self.dimension, self.length), self._distance = generator.shape, distance
        space = gf2.Echelon(gf2.pack(generator))
        basis, inverse = space.basis(), gf2.unpack(space.inverse(self.length), self.dimension).T
        frees = np.array([row.bit_length() - 1 for row in basis], int)
        pivots = np.setdiff1d(np.arange(self.length), frees)
        # A code of all words gets one check that is always met, so that there is a plane.
        checks = np.zeros((_rounded_up(max(len(pivots), 1), PLANE), self.length), np.uint8)
        checks[np.arange(len(pivots)), pivots] = 1
        checks[: len(pivots), frees] = gf2.unpack(basis, self.length)[:, pivots].T
        self._products = _planes(np.vstack([checks, inverse]), _rounded_up(self.length, PLANE))
        self._offsets = np.bitwise_xor.reduce(self._products[:, np.flatnonzero(offset)], axis=1)
        self._tableau = _planes(checks[:, frees], _rounded_up(self.dimension + 1, LANES))
        self._places = np.empty(self.length, np.int32)
        self._places[pivots], self._places[frees] = (
            np.arange(len(pivots)),
            len(checks) + np.arange(len(frees)),
        )

    def workspace(self, wanted: int, chart_bytes: int) -> Workspace:
        work = Workspace()
        work.length, work.dimension, work.checks = self.length, self.dimension, self.length - self.dimension
        work.distance, work.padded = self._distance, self._products.shape[1]
        work.planes, work.slots = self._tableau.shape
        work.message_planes = len(self._products) - work.planes
        work.products, work.product_offsets = self._products, self._offsets
        work.first_tableau, work.first_places = self._tableau, self._places
        work.allocate(wanted, chart_bytes)
        work.reliabilities[self.length :] = work.weights[self.length :] = np.inf  # these sort last
        return work
