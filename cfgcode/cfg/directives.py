"""What NLTK's format cannot say, kept in lines that NLTK reads as comments: `#% name values`."""

import re
from collections.abc import Iterator
from functools import reduce
from operator import xor

import attrs
import numpy as np

from cfgcode import gf2, limits
from cfgcode.arrays import Bits
from cfgcode.cfg.source import Place, Source
from cfgcode.grammar.linearity import affine_hull, is_linear, matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.parts import Parts

FORMATS = ("1", "2")

_DIRECTIVE = re.compile(r"\s*#%\s*(format|order|generator|offset|parity-check)\b([^#]*)", re.IGNORECASE)
_NUMBERS = re.compile(r"[0-9]{1,9}(?: [0-9]{1,9})*")
_PER_LINE = 24


def directive_lines(code: Grammar, version: int) -> Iterator[str]:
    """The directives that keep a code whole."""
    yield f"#% format {version}"
    if code.positions is not None:
        for start in range(0, code.length, _PER_LINE):
            yield "#% order " + " ".join(map(str, code.positions[start : start + _PER_LINE]))
    if code.generator is not None:
        for row in code.generator:
            yield bits_line("generator", row)
    if code.parts and has_checks_alone(code):
        yield from ("#% parity-check " + " ".join(map(str, check)) for check in code.parts.checks)


def bits_line(name: str, bits: Bits) -> str:
    return f"#% {name} " + (bits + ord("0")).tobytes().decode()


def has_checks_alone(code: Grammar) -> bool:
    """Whether its parts are rows of a parity-check matrix, and nothing else."""
    parts = code.parts
    return (
        parts is not None
        and not (parts.codes or parts.polar)
        and np.array_equal(parts.sent, np.arange(parts.bits))
    )


def _found(source: Source, name: str) -> list[tuple[Place, list[str]]]:
    matches = ((number, _DIRECTIVE.match(line)) for number, line in enumerate(source.lines, 1))
    return [(Place(at, 1), match[2].split()) for at, match in matches if match and match[1].lower() == name]


def format_of(source: Source) -> int:
    """A file from a later release is refused, as its meaning may differ."""
    versions = _found(source, "format")
    for place, values in versions:
        if len(values) != 1 or values[0] not in FORMATS:
            raise source.error(
                place, f"this release reads formats {' and '.join(FORMATS)} only. Upgrade cfgcode."
            )
        if values != versions[0][1]:
            raise source.error(place, "the file gives two formats. Keep one line.")
    return int(versions[0][1][0]) if versions else 1


def has_directives(source: Source) -> bool:
    return bool(_found(source, "order") or _found(source, "generator"))


def implied_offset(code: Grammar) -> Bits:
    """What generator lines add to every word: for a coset, the word of all first alternatives."""
    return code.derivations.first_word * (not is_linear(code))


def with_directives(source: Source, code: Grammar) -> Grammar:
    """`code` with the coordinate order and the message map that its file gives."""
    if order := _found(source, "order"):
        given = [value for _, values in order for value in values]
        if len(given) != code.length or set(given) != set(map(str, range(code.length))):
            message = f"the order must list each position from 0 to {code.length - 1} once."
            raise source.error(order[0][0], f"{message} Correct it, or compile the code again.")
        code = attrs.evolve(code, positions=np.array(given, int))
    if (generator := _generator(source, code)) is not None:
        code = attrs.evolve(code, generator=generator, offset=implied_offset(code))
    return with_check_lines(source, code)


def with_check_lines(source: Source, code: Grammar) -> Grammar:
    """`code` with the sparse checks that its file lists. A line with more than numbers is only a comment."""
    lines = [
        (at, values) for at, values in _found(source, "parity-check") if _NUMBERS.fullmatch(" ".join(values))
    ]
    if not lines:
        return code
    matrices = matrix_form(code)
    checks = tuple(tuple(map(int, values)) for _, values in lines)
    for (place, _), check in zip(lines, checks):
        fits = matrices and max(check) < code.length and len(set(check)) == len(check)
        if not (matrices and fits) or np.bitwise_xor.reduce(matrices.generator[:, check], axis=1).any():
            message = "these positions are no parity check of the words that the rules give."
            raise source.error(place, f"{message} After editing the rules, remove such lines.")
    return attrs.evolve(code, parts=Parts(code.length, np.arange(code.length), checks))


def message_lines(source: Source, code: Grammar) -> tuple[Bits | None, Bits]:
    """For a code of parts: the generator that its file gives, if any, and what to add to every word."""
    for place, _ in _found(source, "order"):
        raise source.error(place, "a file with parts has no order line. Put the order into the positions.")
    offset = reduce(xor, _words(source, "offset", code.length), 0)
    return _generator(source, code), gf2.unpack([offset], code.length)[0]


def _generator(source: Source, code: Grammar) -> Bits | None:
    if not (rows := _found(source, "generator")):
        return None
    limits.require(
        code.length, limits.MATRIX_SIDE, f"{source.file}: a generator of {{}} columns", "Remove it."
    )
    vectors = _words(source, "generator", code.length)
    own = (
        code.derived(affine_hull)[1]
        if code.generator is None
        else gf2.Echelon(gf2.pack(code.generator)).basis()
    )
    if code.size != 1 << len(rows) or gf2.Echelon(vectors).basis() != own:
        message = "the generator is not a basis of the words that the rules give."
        raise source.error(rows[0][0], f"{message} After editing the rules, remove its lines.")
    return gf2.unpack(vectors, code.length)


def _words(source: Source, name: str, length: int) -> list[int]:
    lines = [(place, "".join(values)) for place, values in _found(source, name)]
    for place, bits in lines:
        if len(bits) != length or bits.strip("01"):
            raise source.error(place, f"a row of the {name} is {length} bits. Correct this one.")
    return [int(bits[::-1], 2) for _, bits in lines]
