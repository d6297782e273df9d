"""Finding the sparse checks of a code that was given without them, as by its generator matrix.

In a systematic parity-check matrix each row has one *pivot* column to itself. A light check often meets just
one pivot, and is then a row. So the pivots are changed at random, one at a time, and the light rows are kept.
"""

import random

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits
from cfgcode.grammar.parts import Parts, heaviest_check
from cfgcode.kernels.threads import checkpoint

_MOST_WORK = 2**32  # 64-bit words that are read: a few seconds
_LEAST_PASSES, _QUIET_PASSES = 16, 12  # in a pass, each row gets a new pivot
_LEAST_DIMENSION = 48  # with fewer message bits, the punctured search needs no help
_MOST_KEPT = 8  # of the light rows that one new pivot gives
_REDUCING = 64  # the work of reducing a row by another, in Python


def _lightest_basis(rows: set[int]) -> list[int]:
    return gf2.independent(sorted(rows, key=lambda row: (row.bit_count(), row)))


def find_checks(generator: Bits) -> Parts | None:
    """The lightest independent checks found, if they are most of the code's. The same on every run."""
    length, count = generator.shape[1], generator.shape[1] - len(generator)
    pass_work, spent = 1 + count * count * (length // 64 + 1), 0
    if _LEAST_PASSES * pass_work > _MOST_WORK or len(generator) < _LEAST_DIMENSION:
        return None
    checks = gf2.unpack(gf2.dual(gf2.pack(generator), length), length + -length % 64)
    rows, rng = np.packbits(checks, axis=1, bitorder="little").view("<u8"), random.Random(0)
    # In any code, such a row has about half as many ones as there are message bits. That is not sparse.
    basis, quiet, heaviest = list[int](), 0, min(heaviest_check(length), len(generator) // 6)
    while spent < _MOST_WORK:
        light = set(basis)
        for index in range(count):
            checkpoint()
            changed = _move_pivot(rows, index, rng)
            found = changed[np.bitwise_count(changed).sum(axis=1) <= heaviest]
            light.update(int.from_bytes(row.tobytes(), "little") for row in found[:_MOST_KEPT])
        spent += pass_work + _REDUCING * len(light) * count
        before, basis = basis, _lightest_basis(light)
        quiet = quiet + 1 if list(map(int.bit_count, basis)) == list(map(int.bit_count, before)) else 0
        if not basis or quiet == _QUIET_PASSES:
            break
        heaviest = basis[-1].bit_count() if len(basis) == count else heaviest
    return Parts.of_matrix(gf2.unpack(basis, length)) if 2 * len(basis) > count else None


def _move_pivot(rows: np.ndarray, index: int, rng: random.Random) -> np.ndarray:
    """Make one of a row's bits its pivot, by adding that row to the others that have it. Returns those."""
    column = rng.choice(np.flatnonzero(np.unpackbits(rows[index].view(np.uint8), bitorder="little")).tolist())
    others = np.flatnonzero(rows[:, column // 64] & np.uint64(1 << column % 64))
    others = others[others != index]
    rows[others] = changed = rows[others] ^ rows[index]
    return np.asarray(changed)
