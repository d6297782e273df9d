"""What NLTK's format cannot say, kept in lines that NLTK reads as comments: `#% name values`."""

import re
from collections.abc import Iterator

import attrs
import numpy as np

from cfgcode import gf2, limits
from cfgcode.arrays import Bits
from cfgcode.cfg.source import Place, Source
from cfgcode.grammar.linearity import affine_hull, is_linear
from cfgcode.grammar.model import Grammar

FORMATS = ("1", "2")

_DIRECTIVE = re.compile(r"\s*#%\s*(format|order|generator)\b([^#]*)", re.IGNORECASE)
_PER_LINE = 24


def directive_lines(code: Grammar, version: int) -> Iterator[str]:
    """The directives that keep a code whole."""
    yield f"#% format {version}"
    if code.positions is not None:
        for start in range(0, code.length, _PER_LINE):
            yield "#% order " + " ".join(map(str, code.positions[start : start + _PER_LINE]))
    if code.generator is not None:
        for row in code.generator:
            yield "#% generator " + (row + ord("0")).tobytes().decode()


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
    if rows := _found(source, "generator"):
        limits.require(
            code.length, limits.MATRIX_SIDE, f"{source.file}: a generator of {{}} columns", "Remove it."
        )
        for place, values in rows:
            if not re.fullmatch(f"[01]{{{code.length}}}", "".join(values)):
                raise source.error(place, f"a row of the generator is {code.length} bits. Correct this one.")
        vectors = [int("".join(values)[::-1], 2) for _, values in rows]
        if code.size != 1 << len(rows) or gf2.Echelon(vectors).basis() != code.derived(affine_hull)[1]:
            message = "the generator is not a basis of the words that the rules give."
            raise source.error(rows[0][0], f"{message} After editing the rules, remove its lines.")
        code = attrs.evolve(code, generator=gf2.unpack(vectors, code.length), offset=implied_offset(code))
    return code
