"""The squaring construction over any partition, or chain of subcodes (thesis 3.1, 3.2)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from math import prod
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode import gf2, limits
from cfgcode.arrays import Bits, as_bits, as_matrix
from cfgcode.cfg.reading import from_rules
from cfgcode.codes.linear import compile_now
from cfgcode.codes.twists import TwistFunction, twists_by_size
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar

Label: TypeAlias = tuple[int, ...]

_MOST_WORDS = 2**16


def squaring(
    partition: Sequence[Any],
    *,
    permutation: Sequence[int] | None = None,
    twist: str | TwistFunction | None = None,
) -> Grammar:
    """The squaring construction: all pairs of words that come from the same set of a partition.

    Args:
        partition: a list of sets, each a list of words. A word is a string of bits or a row of them. If each
            set is itself partitioned, and so on to depth d, the construction is iterated d times.
        permutation: pairs a word of set `permutation[i]` with one of set i. By default both are of set i.
        twist: how an iterated construction pairs the inner sets, as in `reed_muller`. The default is
            exclusive or where their number is a power of two, and "cyclic" elsewhere.

    Returns:
        The code, which is 2^d times as long as the words given.

    Examples:
        >>> squaring([["00", "11"], ["01", "10"]]).dimension
        3
    """
    parts, sizes = _parts(partition)
    order = list(range(sizes[0]) if permutation is None else permutation)
    if sorted(order) != list(range(sizes[0])):
        raise InputError(f"the permutation must list each number from 0 to {sizes[0] - 1} once.")
    bend = twists_by_size(twist or "cyclic")

    def twisted(x: int, z: int, size: int) -> int:
        if twist is None and size.bit_count() == 1:
            return x ^ z
        return int(bend(size).apply(np.array([x]), np.array([z]))[0])

    rules = [
        f"{_symbol(0, label)} -> " + " | ".join(f"'{word}'" for word in words)
        for label, words in parts.items()
    ]
    for level in range(1, len(sizes) + 1):
        count = prod(sizes) * prod(sizes[1:])
        limits.require(
            count, limits.RULES, "a level of the construction has {} productions", "Use fewer parts."
        )
        # The next partition's sets are labelled by the pairs (x_k, z_(k+1)); the last x is the choice.
        for xs, zs in product(product(*map(range, sizes[:-1])), product(*map(range, sizes[1:]))):
            label, bodies = tuple(x * size + z for x, z, size in zip(xs, zs, sizes[1:])), []
            for right in ((*xs, choice) for choice in range(sizes[-1])):
                left = (order[right[0]] if level == 1 else right[0], *map(twisted, right[1:], zs, sizes[1:]))
                bodies.append(f"{_symbol(level - 1, left)} {_symbol(level - 1, right)}")
            rules.append(f"{_symbol(level, label)} -> {' | '.join(bodies)}")
        sizes = [outer * inner for outer, inner in pairwise(sizes)]
    return attrs.evolve(from_rules("\n".join([f"%start {rules[-1].split()[0]}", *rules])), name="squaring")


def _symbol(level: int, label: Label) -> str:
    return "_".join(map(str, ("U" * level or "T", *label)))


def _parts(partition: Sequence[Any]) -> tuple[dict[Label, list[str]], list[int]]:
    """The innermost sets by their labels, and the number of parts at each depth."""
    parts: dict[Label, list[str]] = {}
    seen: dict[str, Label] = {}
    for label, word in _words(partition, ()):
        if seen and (len(label), len(word)) != (len(next(iter(parts))), len(next(iter(seen)))):
            raise InputError(
                f"the word {word} in part {list(label)} differs in length or depth from the first."
            )
        if word in seen:
            raise InputError(
                f"{word} is in part {list(seen[word])} and in {list(label)}. Parts must be disjoint."
            )
        limits.require(len(seen), _MOST_WORDS, "the partition has over {} words", "Try subcode_squaring.")
        seen[word] = label
        parts.setdefault(label, []).append(word)
    sizes = [max(column) + 1 for column in zip(*parts)]
    if not sizes or len(parts) != prod(sizes):
        raise InputError("a partition is a list of lists of words, with equally many parts in every set.")
    return parts, sizes


def _words(nested: Any, label: Label) -> Iterator[tuple[Label, str]]:
    if not hasattr(nested, "__len__") or not len(nested):
        raise InputError(f"part {list(label)} is empty, or not a list of words.")
    members = sorted(nested) if isinstance(nested, set | frozenset) else list(nested)
    if isinstance(nested, str) or not hasattr(members[0], "__len__"):
        bits = [{"0": 0, "1": 1}.get(char, -1) for char in nested] if isinstance(nested, str) else members
        yield label[:-1], "".join(map(str, as_bits(bits, f"the word at {list(label)}")))
    else:
        for index, member in enumerate(members):
            yield from _words(member, (*label, index))


def _quotient_bases(chain: Sequence[ArrayLike]) -> list[Bits]:
    """For each code of a falling chain, the rows that it adds to the next."""
    matrices = [as_matrix(matrix, f"generator {index} of the chain") for index, matrix in enumerate(chain)]
    if len(matrices) < 2 or len({matrix.shape[1] for matrix in matrices}) > 1:
        raise InputError("a chain is two or more generator matrices of one length, the largest code first.")
    rows = [gf2.pack(matrix) for matrix in matrices]
    for index, (outer, inner) in enumerate(pairwise(rows)):
        if gf2.independent(inner, modulo=outer):
            raise InputError(
                f"code {index + 1} of the chain is not inside code {index}. Put the largest first."
            )
    return [gf2.unpack(gf2.independent(a, modulo=b), matrices[0].shape[1]) for a, b in pairwise([*rows, []])]


def subcode_squaring(chain: Sequence[ArrayLike]) -> Grammar:
    """The iterated squaring construction on a chain of linear codes, without listing their words.

    Args:
        chain: the generator matrices of nested codes S_0 > S_1 > … > S_d of one length n.

    Returns:
        The linear code |S_0/S_1/…/S_d|^(2^d), of length 2^d n.

    Examples:
        >>> subcode_squaring([[[1, 0], [0, 1]], [[1, 1]]]).dimension
        3
    """
    bases = _quotient_bases(chain)
    length = bases[0].shape[1] << len(bases) - 1
    limits.require(length, limits.MATRIX_SIDE, "the code would have {} bits", "Use a shorter chain.")
    codes = [np.concatenate(bases[index:]) for index in range(len(bases))]
    while len(codes) > 1:
        codes = [np.block([[outer, outer], [inner, 0 * inner]]) for outer, inner in pairwise(codes)]
    return attrs.evolve(compile_now(codes[0]), name="squaring")


def coset_partition(chain: Sequence[ArrayLike]) -> Bits:
    """Split a linear code into the cosets of a subcode, those into the cosets of the next, and so on.

    Args:
        chain: the generator matrices of nested codes of one length n, the largest first.

    Returns:
        The words, ready for `squaring`. There is an axis for each split, then one for the words of a coset of
        the smallest code, and then one of n bits.

    Examples:
        >>> coset_partition([[[1, 0], [0, 1]], [[1, 1]]]).tolist()
        [[[0, 0], [1, 1]], [[1, 0], [0, 1]]]
    """
    bases = _quotient_bases(chain)
    rows, length = gf2.pack(np.concatenate(bases[::-1])), bases[0].shape[1]
    limits.require(1 << len(rows), _MOST_WORDS, "the partition has {} words", "Try subcode_squaring.")
    return gf2.unpack(gf2.images(rows).tolist(), length).reshape(
        *(1 << len(basis) for basis in bases), length
    )
