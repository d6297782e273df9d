"""Writing a code with its parts: as a file of `%part` lines, or as a sparse parity-check matrix."""

from collections.abc import Callable, Iterator

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Ints
from cfgcode.cfg.directives import bits_line
from cfgcode.cfg.writing import title
from cfgcode.codes.intersection import checks_of, is_one_check, solution
from cfgcode.codes.linear import compile_linear, null_space, systematic
from cfgcode.grammar.linearity import Matrices, generator_of, is_linear, matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.parts import Part, Parts

_MOST_NAMED = 8  # used codes; a file may have only so many uses, with those of the files that use it
_PER_LINE = 16


def parts_text(code: Grammar, parts: Parts, form: Matrices, has_name: Callable[[Grammar], bool]) -> str:
    """The parts are written as linear codes. What is added to every word goes on a line of its own."""
    laid, symbols = _complete(parts, form.generator), dict[Grammar, str]()
    definitions, lines = list[str](), list[str]()
    for own, positions in laid:
        if own not in symbols:
            symbols[own] = symbol = f"Code{len(symbols) + 1}"
            uses = sum(line.startswith("%use") for line in definitions)
            named = uses < _MOST_NAMED and is_linear(own) and has_name(own)
            definitions.append(f"%use {symbol} = {own.name}" if named else _rule(symbol, own))
        lines.append(f"%part {symbols[own]} at {_tuple(positions)}")
    heading = ["#% format 2", title(code), f"%length {code.length}", *_messages(form)]
    return "\n".join([*heading, *definitions, *lines, ""])


def span_rule(symbol: str, generator: Bits, offset: Bits | None = None) -> str:
    """A rule whose messages are the generator's."""
    length, rows = generator.shape[1], gf2.pack(generator[:, ::-1])
    added = 0 if offset is None else gf2.pack(offset[None, ::-1])[0]
    word, digits = f"word ^ {added:#x}" if added else "word", 2 + -(-length // 4)
    basis = "".join(f"    {row:#0{digits}x},\n" for row in rows or [0])
    return f"{symbol} -> bits({word}, {length}) for word in span(\n{basis})"


def _rule(symbol: str, code: Grammar) -> str:
    if is_one_check(code):
        free = code.dimension
        return f"{symbol} -> bits(x, {free}) bits(parity(x), 1) for x in 0..2 ** {free} - 1"
    matrices = matrix_form(code)
    assert matrices is not None
    return span_rule(symbol, matrices.generator)


def _tuple(positions: Ints) -> str:
    if len(positions) > 2 and (np.diff(positions) == 1).all():
        return f"{positions[0]}..{positions[-1]}"
    rows = (", ".join(map(str, positions[at : at + _PER_LINE])) for at in range(0, len(positions), _PER_LINE))
    return "(" + ",\n    ".join(rows) + "," * (len(positions) == 1) + ")"


def _messages(form: Matrices) -> Iterator[str]:
    generator, offset, _ = form
    alone = np.flatnonzero(generator.sum(axis=0) == 1)
    rows, first = np.unique(np.nonzero(generator[:, alone].T)[1], return_index=True)
    if len(rows) < len(generator):
        yield from (bits_line("generator", row) for row in generator)
    elif not np.array_equal(generator, systematic(generator)):
        yield f"%message {_tuple(alone[first])}"
    if offset.any():
        yield bits_line("offset", offset)


def _complete(parts: Parts, generator: Bits) -> list[Part]:
    """Linear parts that give just this code, with the bits sent first and each of them once.

    `Parts` may repeat a bit, leave hidden bits open and leave conditions out. Checks are added for all that.
    """
    length, evens = len(parts.sent), dict[int, Grammar]()

    def check(positions: Ints) -> Part:
        if len(positions) not in evens:
            evens[len(positions)] = compile_linear(null_space(np.ones((1, len(positions)), np.uint8)))
        return Part(evens[len(positions)], positions)

    sent, first = np.unique(parts.sent, return_index=True)
    hidden, place = np.setdiff1d(np.arange(parts.bits), sent), np.empty(parts.bits, np.int64)
    place[sent], place[hidden] = first, length + np.arange(len(hidden))
    laid = [check(place[list(each)]) for each in parts.checks if each]
    laid += [Part(own, place[positions]) for own, positions in parts.codes]
    laid += [check(np.array([place[bit], at])) for at, bit in enumerate(parts.sent) if place[bit] != at]
    linear = {own: _without_offset(own) for own, _ in laid}
    free, words, _ = solution(
        length + len(hidden), [Part(linear[own], at) for own, at in laid], np.zeros(0, int)
    )
    laid += [check(np.array([bit])) for bit in free[free >= length]]
    if (free < length).sum() > len(generator):
        known = gf2.pack(null_space(words[free < length, :length]))
        missing = gf2.independent(gf2.pack(null_space(generator)), modulo=known)
        laid += [check(np.flatnonzero(row)) for row in gf2.unpack(missing, length)]
    return laid or [Part(compile_linear(generator), np.arange(length))]


def _without_offset(code: Grammar) -> Grammar:
    matrices = matrix_form(code)
    assert matrices is not None
    return code if is_linear(code) else compile_linear(matrices.generator)


def sparse_checks(code: Grammar) -> Bits:
    """A parity-check matrix that starts with those checks of the code's parts that hold for the bits sent."""
    generator, parts = generator_of(code), code.parts
    dense = null_space(generator)
    if parts is None or parts.polar:
        return dense
    supports = [np.array(check, int) for check in parts.checks]
    for own, positions in parts.codes:
        shortest = gf2.minimal_spans(gf2.pack(checks_of(own)[:, :-1]))
        supports += [positions[row == 1] for row in gf2.unpack(shortest, own.length)]
    sent, first = np.unique(parts.sent, return_index=True)
    place = np.full(parts.bits, -1)
    place[sent] = first
    columns, rows = gf2.pack(generator.T), []
    for support in supports:
        row = sum(1 << at for at in place[support].tolist() if at >= 0)
        if row and not gf2.apply(columns, row):
            rows.append(row)
    return gf2.unpack(rows + gf2.independent(gf2.pack(dense), modulo=rows), code.length)
