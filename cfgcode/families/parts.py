"""A file of `%part` lines, as the intersection of its parts."""

from typing import Any, NamedTuple

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Ints
from cfgcode.cfg.directives import message_lines
from cfgcode.codes.intersection import MessageError, PartError, intersection
from cfgcode.codes.linear import named, shifted
from cfgcode.errors import TooLargeError
from cfgcode.families.clauses import chained, in_context
from cfgcode.families.expanding import instance_words
from cfgcode.families.family import Family, within_limits
from cfgcode.families.faults import Blame, Fault
from cfgcode.families.operations import Constant, Values
from cfgcode.families.parsing import Syntax, place_of
from cfgcode.families.rules import BITS, Item
from cfgcode.families.values import Collection, Used, shown
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.parts import Part

_PART_STEPS, _POSITION_BYTES = 500, 64
_LAST_POSITION = 2**62


class _Laid(NamedTuple):
    """A part, and what an error in it should say of its origin."""

    part: Part
    fault: Blame
    values: Values


def code_of_parts(family: Family) -> Grammar:
    first, length = family.statements["part"][0], family.length
    if not family.binary:
        raise Fault(place_of(first), "parts need a binary linear code. With more letters, write rules.")
    if length is None:
        raise Fault(place_of(first), "a file with parts must say how many bits are sent, as in: %length 49")
    if length > limits.MATRIX_SIDE:
        cause = f"a code of parts may send {limits.MATRIX_SIDE:,} bits at most. Use a shorter code."
        raise Fault(family.source.length_at, cause)
    laid = [each for statement in family.statements["part"] for each in _parts(family, statement)]
    if start := family.start:
        with within_limits(family.only("first")):
            laid.append(_Laid(Part(_code(family, start, {}, length), np.arange(length)), start.fault, {}))
    message, positions = family.only("message"), None
    if message:
        positions = _positions(family.evaluate(message.children[0]), family.scope().fault(message))
    try:
        code = intersection(length, [each.part for each in laid], positions)
    except PartError as error:
        _, fault, values = laid[error.part]
        raise _in_part(fault(str(error)), values) from None
    except MessageError as error:
        raise Fault(place_of(message), str(error)) from None
    except TooLargeError as error:
        raise Fault(place_of(first), str(error)) from None
    generator, offset = message_lines(family.source, code)
    if generator is not None:
        code = named(generator, code.name, 1, code.offset, code.parts)
    return shifted(code, offset)


def _parts(family: Family, statement: Syntax) -> list[_Laid]:
    (symbol, members, *given), scope, found = statement.children, family.scope(), list[_Laid]()

    def add(values: Values) -> None:
        positions = _positions(at(values), scope.fault(members))
        family.work.spend(4 * len(positions))
        family.work.keep(_POSITION_BYTES * len(positions))
        found.append(
            _Laid(Part(_code(family, item, values, len(positions)), positions), item.fault, values.copy())
        )
        family.applied.add(place_of(statement))

    values: Values = {}
    with within_limits(statement):
        clauses, item, at = scope.clauses(given), family.item(symbol, scope), scope.compile(members)
        try:
            chained(clauses, add, family.work, scope.steps + _PART_STEPS)(values)
        except Fault as fault:
            raise _in_part(fault, values) from None
    return found


def _in_part(fault: Fault, values: Values) -> Fault:
    return in_context(fault, "the part", values) if fault.variables else fault


def _code(family: Family, item: Item, values: Values, length: int) -> Grammar:
    if item.name == BITS:
        raise item.fault(
            "a part is a symbol or a used code, not bits. Write a rule for it, such as: Zero -> 0"
        )
    instance = item._replace(arguments=list(map(Constant, item.values(values))))
    if not isinstance(words := instance_words(family, instance, length), Used):
        what = "has no bits" if words else "has no word"
        raise item.fault(
            f"'{item.name}' {what} here, so it cannot be a part. Check its rules and their guards."
        )
    if words.code.length > limits.MATRIX_SIDE:
        raise item.fault(f"a part may have {limits.MATRIX_SIDE:,} bits at most. Use a shorter one.")
    return words.code


def _positions(value: Any, fault: Blame) -> Ints:
    members = value if isinstance(value, Collection) and not isinstance(value, Used) else Collection([value])
    if members.count > limits.MATRIX_SIDE:
        raise fault(f"there are over {limits.MATRIX_SIDE:,} positions here. Give fewer.")
    for each in members:
        if type(each) is not int or not 0 <= each < _LAST_POSITION:
            hint = " Divide with //." * isinstance(each, float) + " Join tuples with +." * isinstance(
                each, Collection
            )
            what = "a comparison" if isinstance(each, bool) else shown(each)[:40]
            raise fault(f"a position is a whole number from 0 up, not {what}.{hint}")
    return np.array(list(members), np.int64)
