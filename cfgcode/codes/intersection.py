"""The code whose words meet the conditions of several small codes at once, found by linear algebra.

Each part gives parity checks on the bits that it holds. Together they are one system of equations. Its free
bits carry the message, and every other bit is a sum of those.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cfgcode import gf2, limits
from cfgcode.arrays import Bits, Ints
from cfgcode.codes.linear import as_length, named, systematic
from cfgcode.errors import InputError
from cfgcode.grammar.linearity import matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.parts import Part, Parts

_CONSTANT = 1  # an equation is a mask of terms whose sum is zero, and its lowest bit is the term 1


class PartError(InputError):
    """A mistake in the part with the index `part`."""

    part = 0


class MessageError(InputError):
    """The positions given cannot carry the message."""


class Solution(NamedTuple):
    """The values of all bits, hidden ones too, are `values of the free bits @ generator + offset`."""

    free: Ints
    generator: Bits
    offset: Bits


def intersection(
    length: int, parts: Sequence[Part], message: ArrayLike | None = None, name: str = "intersection"
) -> Grammar:
    """The words of `length` bits that meet every part. Positions from `length` on are hidden.

    The message is the bits at the positions `message`, which may be hidden ones. By default it is the first
    information set. Hidden positions that no part holds are skipped, and the rest are renumbered.

    >>> import cfgcode
    >>> even = cfgcode.load("parity:3")
    >>> intersection(4, [Part(even, np.array([0, 1, 4])), Part(even, np.array([2, 3, 4]))]).encode([1, 0, 0])
    array([1, 0, 0, 1], dtype=uint8)
    """
    length, parts = as_length(length), [Part(code, np.asarray(at, np.int64)) for code, at in parts]
    for index, part in enumerate(parts):
        if cause := _mistake(part):
            raise _in_part(index, cause)
    numbers = np.unique(np.concatenate([np.arange(length), *(part.positions for part in parts)]))
    parts = [Part(code, np.searchsorted(numbers, positions)) for code, positions in parts]
    first = np.zeros(0, np.int64) if message is None else _message_bits(np.ravel(message), numbers)
    free, generator, offset = solution(len(numbers), parts, first)
    if (hidden := _left_open(free, generator, length, first)) is not None:
        raise _in_part(
            next(index for index, part in enumerate(parts) if hidden in part.positions),
            f"the bits sent leave the hidden bit {numbers[hidden]} open: one codeword has it both ways. "
            f"Only positions below {length} are sent. Send more bits, or add a part that settles this one.",
        )
    if message is not None:
        _require_information_set(numbers[first], numbers[free])
    checks = tuple(tuple(part.positions.tolist()) for part in parts if is_one_check(part.code))
    codes = tuple(part for part in parts if not is_one_check(part.code))
    kept = Parts(len(numbers), np.arange(length), checks, codes)
    return named(np.ascontiguousarray(generator[:, :length]), name, 1, offset[:length], kept)


def solution(bits: int, parts: Sequence[Part], first: Ints) -> Solution:
    """The free bits are the earliest that can be, where the bits in `first` come before all others."""
    limits.require(bits, limits.PART_BITS, "the parts hold {} bits, hidden ones included", "Use fewer.")
    count = sum(code.length - code.dimension for code, _ in parts)
    limits.require(count, 2 * limits.PART_BITS, "the parts have {} parity checks in all", "Use fewer.")
    order = np.concatenate([first, np.setdiff1d(np.arange(bits), first)])
    terms, equations = np.argsort(order) + 1, gf2.Echelon()
    for index, (code, positions) in enumerate(parts):
        for equation in _equations(code, terms[positions]):
            equations.add(equation)
        if _CONSTANT in equations:
            raise _in_part(
                index,
                "this part has no word in common with those before it. Check its positions and its coset.",
            )
    settled = np.array(sorted(equations.rows), np.int64) - 1
    free = np.setdiff1d(np.arange(1, bits + 1), settled)
    limits.require(len(free), limits.MATRIX_SIDE, "the parts leave {} bits free", "Add parts, or hide fewer.")
    columns, sources = np.zeros((bits + 1, len(free) + 1), np.uint8), np.append(free, 0)
    columns[free, np.arange(len(free))] = 1
    for term, equation in zip(settled, equations.basis()):
        columns[term] = gf2.unpack([equation], bits + 1)[0, sources]
    words = columns[terms].T
    return Solution(order[free - 1], words[:-1], words[-1].copy())


def checks_of(code: Grammar) -> Bits:
    """A row for each parity check of a linear code or a coset. A last column has what its bits add up to."""
    return code.derived(_checks)


def _checks(code: Grammar) -> Bits:
    """Each check ends at a bit of its own, which spares most of the elimination."""
    matrices = matrix_form(code)
    assert matrices is not None
    rows = systematic(matrices.generator)
    free = rows.argmax(axis=1)
    others = np.setdiff1d(np.arange(code.length), free)
    checks = np.zeros((len(others), code.length + 1), np.uint8)
    checks[np.arange(len(others)), others] = 1
    checks[:, free] = rows[:, others].T
    checks[:, -1] = np.bitwise_xor.reduce(checks[:, :-1] & matrices.offset, axis=1)
    return checks


def _equations(code: Grammar, terms: Ints) -> Iterator[int]:
    terms = np.append(terms, 0)
    for check in checks_of(code):
        row = np.zeros((1, terms.max() + 1), np.uint8)
        row[0, terms] = check
        yield from gf2.pack(row)


def is_one_check(code: Grammar) -> bool:
    """Whether it says no more than that the number of ones is even, or odd."""
    return code.dimension == code.length - 1 and bool(checks_of(code)[0, :-1].all())


def _mistake(part: Part) -> str | None:
    code, positions = part
    if positions.shape != (code.length,):
        return (
            f"{code.name} has {code.length:,} bits, but {positions.size:,} positions are given. "
            "Give one position for each of its bits."
        )
    if positions.min() < 0:
        return f"there is no position {positions.min()}. Positions count from 0."
    if (twice := _repeated(positions)) is not None:
        return f"position {twice} is given twice in one part. Give each of its bits a position of its own."
    if code.weighted:
        return f"{code.name} has weights, and a part can have none. Remove them."
    if matrix_form(code) is None:
        return (
            f"{code.name} is not linear, and a part must be a linear code or a coset of one. "
            "Write a code that is not linear with rules alone."
        )
    return None


def _repeated(positions: Ints) -> int | None:
    rising = np.sort(positions)
    return next(iter(rising[1:][rising[1:] == rising[:-1]].tolist()), None)


def _in_part(index: int, cause: str) -> PartError:
    error = PartError(cause)
    error.part = index
    return error


def _message_bits(positions: Ints, numbers: Ints) -> Ints:
    if (outside := positions[~np.isin(positions, numbers)]).size:
        raise MessageError(f"position {outside[0]} is not sent, and no part holds it. Choose another.")
    if (twice := _repeated(positions)) is not None:
        raise MessageError(f"position {twice} is given twice. Give each message bit a position of its own.")
    return np.searchsorted(numbers, positions)


def _left_open(free: Ints, generator: Bits, length: int, first: Ints) -> int | None:
    """A hidden bit in which two solutions differ, though they agree in all that is sent."""
    if (free < length).all():
        return None
    if (unasked := np.setdiff1d(free[free >= length], first)).size:
        return int(unasked[0])
    for relation in gf2.Echelon(gf2.pack(generator[:, :length])).relations:
        return int(free[(relation & -relation).bit_length() - 1])
    return None


def _require_information_set(given: Ints, free: Ints) -> None:
    fixed, missing = given[~np.isin(given, free)], free[~np.isin(free, given)]
    if fixed.size or missing.size:
        causes = [f"the bit at {bit} follows from the parts and the positions before it" for bit in fixed[:1]]
        causes += [f"they leave the bit at {bit} open" for bit in missing[:1]]
        raise MessageError(
            f"these {len(given):,} positions are no information set of a code of dimension {len(free):,}: "
            f"{', and '.join(causes)}. Give {len(free):,} positions whose bits can be chosen freely."
        )
