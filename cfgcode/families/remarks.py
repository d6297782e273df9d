"""What is legal in a family, but is probably not what its author meant."""

import re
from collections.abc import Iterator

import lark
import numpy as np

from cfgcode.cfg.checking import Finding
from cfgcode.cfg.source import Place, Source
from cfgcode.codes.positions import positions_text
from cfgcode.families.family import Family
from cfgcode.families.parsing import Syntax, place_of
from cfgcode.families.rules import binders, signature_of
from cfgcode.grammar.parts import Parts

_NO_POWER = "'^' is exclusive or. For a power of 2 write '**'; if not, put a space before it."
_MOST_NAMED = 6


def false_powers(source: Source) -> Iterator[Finding]:
    for number, line in enumerate(source.lines, 1):
        if match := re.search(r"\b2\^", line.partition("#")[0]):
            yield Finding("power", source.where(Place(number, match.end())), _NO_POWER)


def hidden_constants(family: Family) -> Iterator[Finding]:
    """A name in a head binds its argument, even if a constant has that name.

    That is plainly meant where the rule uses the name, and no other rule of the symbol has another there.
    """
    for rules in family.written.values():
        heads = [binders(rule.children[0]) for rule in rules]
        alike = [len(set(filter(None, names))) == 1 for names in zip(*heads)]
        for rule, head in zip(rules, heads):
            for name, agreed in zip(head, alike):
                if name and name in family.globals.constants and not (agreed and _mentions(rule, name) > 1):
                    yield Finding(
                        "shadowed",
                        family.source.where(place_of(name)),
                        f"'{name}' in this head matches any value, and hides the constant '{name}'. To match "
                        f"the constant, call the argument x and add 'if x == {name}'. If not, rename it.",
                    )


def _mentions(rule: Syntax, name: str) -> int:
    tokens = (child for tree in rule.iter_subtrees() for child in tree.children)
    return sum(isinstance(token, lark.Token) and token == name for token in tokens)


def unmatched(family: Family) -> Iterator[Finding]:
    """A guard that fails is the usual way to drop an instance. A missing head is usually an oversight."""
    for place, names in family.unmatched.items():
        named = ", ".join(name[:60] for name in list(names)[:_MOST_NAMED])
        named += f" or {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
        yield Finding(
            "unmatched",
            family.source.where(place),
            f"no head matches {named}, so the words that need such an instance are left out. "
            "Add a rule or, if that is meant, a guard.",
        )


def unused(family: Family) -> Iterator[Finding]:
    where = family.source.where
    for signature in family.written:
        for each in family.rules(signature):
            if each.place not in family.applied:
                remark = f"this alternative of '{signature[0]}' never applies in any word."
                yield Finding("unused", where(each.place), remark)


def on_parts(family: Family, parts: Parts) -> Iterator[Finding]:
    where = family.source.where
    for place in map(place_of, family.statements["part"]):
        if place not in family.applied:
            yield Finding("unused", where(place), "this line gives no part. Check its loops and guards.")
    held = [bit for check in parts.checks for bit in check]
    loose = np.setdiff1d(parts.sent, np.concatenate([held, *(part.positions for part in parts.codes)]))
    if loose.size:
        yield Finding(
            "unprotected",
            where(family.source.length_at),
            f"no part holds the bits at {positions_text(loose, ', ')[:60]}, so nothing protects them. "
            "Check %length and the positions, which count from 0.",
        )
    for first in family.statements["rule"][:1] if family.start is None else ():
        name, count = signature_of(first.children[0])
        if not count and not any(each.place in family.applied for each in family.rules((name, 0))):
            remark = (
                f"nothing uses '{name}', and a file with parts has no start unless it says: %start {name}"
            )
            yield Finding("unreachable", where(place_of(first)), remark)
