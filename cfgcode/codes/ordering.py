"""Coordinate orders worth trying for a linear code. The same matrix always gives the same ones."""

import random
from collections.abc import Iterator
from itertools import chain, cycle, islice

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Ints
from cfgcode.codes.fields import primitive_powers

_EFFORT = 2**19  # orders tried, times the square of the length
_MOST_ORDERS = 48
LONGEST_REORDERED = 1024


def candidate_orders(generator: Bits, checks: Bits) -> Iterator[Ints]:
    """Field orders where the code is cyclic, then orders that gather its light words."""
    length = generator.shape[1]
    if length > LONGEST_REORDERED:
        return
    rng, count = random.Random(0), min(_MOST_ORDERS, _EFFORT // length**2)
    yield from islice(_field_orders(generator), max(count, 6))
    sides = [gf2.Echelon(modulo=gf2.pack(matrix)).basis() for matrix in (generator, checks)]
    for rows in islice(cycle(sides), count):
        if rows:
            yield _light_words_first(list(rows), length, rng)


def _is_cyclic(generator: Bits) -> bool:
    code = gf2.Echelon(modulo=gf2.pack(generator))
    return all(row in code for row in gf2.pack(np.roll(generator, 1, axis=1)))


def _field_orders(generator: Bits) -> Iterator[Ints]:
    """Position i labelled α^i, and an extension bit 0, sorted by label.

    Halves and quarters are then affine subspaces of the field, on which such a code has large subcodes.
    """
    length = generator.shape[1]
    degree = (length - 1).bit_length()
    if degree < 2 or length < (1 << degree) - 1:
        return
    for extension in [[length - 1], [0]] if length == 1 << degree else [[]]:
        if _is_cyclic(np.delete(generator, extension, axis=1)):
            for labels in primitive_powers(degree):
                yield np.argsort(np.insert(labels, extension, 0))
            return


def _light_words_first(rows: list[int], length: int, rng: random.Random) -> Ints:
    """Take again and again a word that covers the fewest new coordinates, and order by their supports.

    A short stretch then holds a large subcode, which is what leaves a node few states.
    """
    covered, words = 0, list[int]()
    while True:
        rows = _rebased(rows, ~covered, rng)
        sums = (row ^ other for row in rows[:8] for other in rows if other != row)
        if not rows:
            return np.lexsort(1 - gf2.unpack(words[::-1], length))
        words.append(min(chain(rows, sums), key=lambda row: (row & ~covered).bit_count()))
        covered |= words[-1]


def _rebased(rows: list[int], seen: int, rng: random.Random) -> list[int]:
    """A basis of the code on the coordinates `seen`, systematic on a random information set."""
    rng.shuffle(rows)
    for index in range(len(rows)):
        if visible := (row := rows[index]) & seen:
            later = visible & -(1 << rng.randrange(visible.bit_length()))
            pivot = later & -later
            rows = [other ^ row if other & pivot else other for other in rows]
            rows[index] = row
    return [row for row in rows if row & seen]
