"""New codes from old ones."""

from collections.abc import Callable

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode import gf2, limits
from cfgcode.arrays import Bits, as_bits, as_count
from cfgcode.cfg.reading import from_rules
from cfgcode.codes.linear import named, shifted, with_parity
from cfgcode.codes.polynomial import Crc
from cfgcode.codes.positions import as_positions, as_sequence, positions_text
from cfgcode.codes.selection import selected
from cfgcode.errors import InputError
from cfgcode.files.letters import BINARY
from cfgcode.grammar.linearity import Matrices, matrix_form
from cfgcode.grammar.messages import all_words
from cfgcode.grammar.model import Grammar, Origin

_MOST_LISTED = 2**14  # words of a code that is not linear, where each must be made anew


def invert(code: Grammar, pattern: ArrayLike | str) -> Grammar:
    """Add a fixed pattern to every codeword, modulo 2.

    Args:
        code: a binary `Grammar`.
        pattern: bits, as an array or a string. They are repeated from the first position to the last.

    Returns:
        A code of the same length, with the same messages.

    Examples:
        >>> import cfgcode
        >>> invert(cfgcode.repetition(5), "01").encode([1])
        array([1, 0, 1, 0, 1], dtype=uint8)
    """
    if isinstance(pattern, str) and pattern.strip("01"):
        raise InputError(f"the pattern is bits, such as 01; not '{pattern[:40]}'.")
    bits = as_bits(list(map(int, pattern)) if isinstance(pattern, str) else pattern, "the pattern").ravel()
    if not 0 < len(bits) <= _checked(code).length:
        raise InputError(f"the pattern must have from 1 to {code.length} bits, not {len(bits)}.")
    name = f"{code.name}+invert:{''.join(map(str, bits))}"
    return attrs.evolve(shifted(code, np.resize(bits, code.length)), name=name)


def puncture(code: Grammar, positions: ArrayLike) -> Grammar:
    """Drop some positions from every codeword.

    Args:
        code: a binary `Grammar`.
        positions: those to drop, counted from 0.

    Returns:
        A shorter code with the same messages.

    Examples:
        >>> import cfgcode
        >>> puncture(cfgcode.repetition(5), [0, 3]).encode([1])
        array([1, 1, 1], dtype=uint8)
    """
    dropped = as_positions(positions, _checked(code).length)
    name = f"{code.name}+puncture:{positions_text(dropped, ',')}"
    return selected(code, np.delete(np.arange(code.length), dropped), name)


def select(code: Grammar, positions: ArrayLike) -> Grammar:
    """Send chosen positions of every codeword, in a chosen order.

    Args:
        code: a binary `Grammar`.
        positions: those to send, counted from 0. Each may come any number of times, so this can permute,
            repeat and puncture.

    Returns:
        A code with a bit for each of `positions`. It has the same messages, and decodes as fast as the old.

    Examples:
        >>> import cfgcode
        >>> code = cfgcode.from_generator([[1, 0, 1], [0, 1, 1]])
        >>> code.encode([1, 0]), select(code, [1, 2, 2, 0]).encode([1, 0])
        (array([1, 0, 1], dtype=uint8), array([0, 1, 1, 1], dtype=uint8))
    """
    sent = as_sequence(positions, _checked(code).length)
    return selected(code, sent, f"{code.name}+select:{positions_text(sent, ',')}")


def extend(code: Grammar) -> Grammar:
    """Append a bit that makes every word's weight even.

    Args:
        code: a binary `Grammar`.

    Returns:
        A code that is one bit longer, with the same messages.

    Examples:
        >>> import cfgcode
        >>> extend(cfgcode.repetition(3)).encode([1])
        array([1, 1, 1, 1], dtype=uint8)
    """
    name, distance = f"{_checked(code).name}+extend", code.assured_distance + code.assured_distance % 2
    if matrices := _linear(code):
        parts, algebra = code.parts and code.parts.extended(), code.algebra and code.algebra.extended()
        generator, offset = with_parity(matrices.generator), with_parity(matrices.offset)
        return named(generator, name, distance, offset, parts, algebra, _inner(code, with_parity))
    return _listed(with_parity(_words(code)), name)


def shorten(code: Grammar, bits: int) -> Grammar:
    """Fix the first message bits at 0, and drop the positions that are then the same in every word.

    Args:
        code: a binary `Grammar`.
        bits: how many message bits to fix.

    Returns:
        A code whose messages are the remaining bits.

    Examples:
        >>> import cfgcode
        >>> shorten(cfgcode.hamming(7, 4), 1)
        <Grammar hamming:7,4+shorten:1: length 6, dimension 3>
    """
    bits = as_count(bits, "the number of bits")
    name, left = f"{_checked(code).name}+shorten:{bits}", _left_after(bits, code)
    if matrices := _linear(code):
        varying = np.flatnonzero(matrices.generator[bits:].any(axis=0))
        parts = code.parts and code.parts.shortened(varying)
        algebra = code.algebra and code.algebra.shortened(varying)
        generator, offset = matrices.generator[bits:].take(varying, axis=1), matrices.offset[varying]
        inner = _inner(code, lambda rows: rows[bits:].take(varying, axis=1))
        return named(generator, name, code.assured_distance, offset, parts, algebra, inner)
    words = _words(code)[: 1 << left]
    return _listed(words[:, (words != words[0]).any(axis=0)], name)


def with_crc(
    code: Grammar,
    width: int,
    polynomial: int,
    *,
    init: int = 0,
    xorout: int = 0,
    reflect: bool | str = False,
    endian: str = "big",
) -> Grammar:
    """Make the last bits of a code's message a CRC of the others. The two codes are decoded as one.

    `polynomial`, `init`, `xorout`, `reflect` and `endian` describe the CRC, as in `crc`.

    Args:
        code: a binary `Grammar`.
        width: the bits in the CRC.

    Returns:
        A code of the same length, whose messages are `width` bits shorter.

    Examples:
        >>> import cfgcode
        >>> with_crc(cfgcode.golay(24), 4, 0x3).dimension
        8
    """
    check = Crc.of(width, polynomial, init, xorout, reflect, endian)
    name, left = f"{_checked(code).name}+{check.name()}", _left_after(check.width, code)
    matrices = _linear(code)
    words = None if matrices else _words(code)
    checked, constant = check.matrices(left)
    if words is not None:
        return _listed(
            words[gf2.images(gf2.pack(checked[::-1, ::-1]), *gf2.pack(constant[None, ::-1]))], name
        )
    offset = code.encode(constant)
    generator = code.encode(checked) ^ code.encode(0 * constant)
    algebra = code.algebra and code.algebra.of_subcode()
    return named(generator, name, code.assured_distance, offset, code.parts, algebra, inner=code)


def _checked(code: Grammar) -> Grammar:
    if not isinstance(code, Grammar):
        raise InputError(f"expected a code, not {type(code).__name__}. Make one with load.")
    if code.alphabet != BINARY:
        raise InputError(
            f"modifiers need a binary code of 0 and 1, but {code.name} has an alphabet of its own. "
            "Write the change into its grammar."
        )
    return code


def _inner(code: Grammar, change: Callable[[Bits], Bits]) -> Grammar | None:
    """If the code has a CRC, the code without it, after a change to its generator."""
    origin = Origin.of(code)
    if not origin.code.inner or not (matrices := matrix_form(origin.code.inner)):
        return None
    rows = change(matrices.generator[:, origin.sent])
    return named(gf2.unpack(gf2.independent(gf2.pack(rows)), rows.shape[1]), f"{code.name} without its CRC")


def _left_after(bits: int, code: Grammar) -> int:
    if bits >= code.dimension:
        raise InputError(f"{code.name} has {code.dimension} message bits, so taking {bits} would leave none.")
    return code.dimension - bits


def _linear(code: Grammar) -> Matrices | None:
    if code.weighted:
        raise InputError(
            f"{code.name} is weighted, and only puncture, select and invert keep weights. Remove them."
        )
    matrices = matrix_form(code)
    return matrices if matrices and matrices.has_messages else None


def _words(code: Grammar) -> Bits:
    what = f"{code.name} has no matrix that encodes it, so its {{}} words must be listed"
    limits.require(code.size, _MOST_LISTED, what, "Write the change into its grammar instead.")
    return all_words(code.messages, code.size)


def _listed(words: Bits, name: str) -> Grammar:
    return attrs.evolve(
        from_rules("S -> " + " | ".join("".join(map(str, word)) for word in words)), name=name
    )
