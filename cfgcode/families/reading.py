"""From a family's text to its code, and to remarks on it."""

import contextlib
import logging
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import attrs

from cfgcode import gf2, limits
from cfgcode.cfg import checking
from cfgcode.cfg.checking import Finding
from cfgcode.cfg.directives import has_directives
from cfgcode.cfg.reachability import productive, reachable
from cfgcode.cfg.reading import compiled, uncollected
from cfgcode.cfg.source import Place, Source
from cfgcode.codes.linear import named
from cfgcode.families.family import Alternative, Family, Use
from cfgcode.families.linear import NOT_ONE, Solved, solve
from cfgcode.families.listing import Listing
from cfgcode.families.outline import outline
from cfgcode.families.parsing import Excess, Fault
from cfgcode.families.values import Exhausted
from cfgcode.grammar.model import Grammar

logger = logging.getLogger(__name__)

_LINEAR_SHARE = 7  # the walk may take one part in so many of the steps, on top of the listing's
_NO_POWER = "'^' is exclusive or. For a power of 2 write '**'; if not, put a space before it."
_AMBIGUOUS = "different values of the loops give the same word"


@contextlib.contextmanager
def _explained(source: Source) -> Iterator[None]:
    try:
        with uncollected():
            yield
    except Fault as fault:
        raise source.error(fault.place, fault.cause) from None
    except Exhausted:
        raise source.error(
            Place(1, 1), "the directives take too many steps to evaluate. Use shorter loops."
        ) from None
    except RecursionError:
        raise source.error(
            Place(1, 1), "expressions and used files are nested too deeply. Flatten them."
        ) from None


def code_of(source: Source, settings: str, use: Use) -> Grammar:
    with _explained(source):
        for place in _false_powers(source):
            logger.warning("%s: %s", source.where(place), _NO_POWER)
        family = Family(source, settings, use)
        expanded = _only_used(family) or _expanded(family)
        code = compiled(expanded.source) if isinstance(expanded, Listing) else expanded
        del expanded  # before the collector is back, and would walk it
    code = code if isinstance(code, Grammar) else _linear_code(code, source)
    return attrs.evolve(code, name=Path(source.file).name + f":{settings}" * bool(settings), text=family.text)


def _false_powers(source: Source) -> Iterator[Place]:
    for number, line in enumerate(source.lines, 1):
        if match := re.search(r"\b2\^", line.partition("#")[0]):
            yield Place(number, match.end())


def _only_used(family: Family) -> Grammar | None:
    """A family that just names another code is that code, with all that makes it fast."""
    name, group = family.start.name, family.rules.get((family.start.name, 0), [])
    if len(group) == 1 == len(group[0].items) and not (
        group[0].clauses or group[0].weight or family.start.arguments
    ):
        name = group[0].items[0].name
    plain = family.length is None and not has_directives(family.source)
    return family.used[name].code if name in family.used and plain else None


def _expanded(family: Family) -> Solved | Listing:
    why = None
    if family.length is None and not has_directives(family.source):
        left, family.work.left = family.work.left, limits.FAMILY_STEPS // _LINEAR_SHARE
        try:
            return solve(family, family.start)
        except (Fault, Exhausted, TypeError) as error:
            why, family.work.left = error, left
    try:
        return Listing(family)
    except Fault as fault:
        if isinstance(fault, Excess) and isinstance(why, Fault) and why.cause != NOT_ONE:
            fault.cause += " A linear family is never listed, but at line {}, column {}, ".format(*why.place)
            fault.cause += why.cause
        raise


def _linear_code(solved: Solved, source: Source) -> Grammar:
    rows = gf2.independent(gf2.pack(solved.generator))
    code = named(gf2.unpack(rows, len(solved.offset)), "", 1, solved.offset)
    if len(rows) == len(solved.generator):
        return attrs.evolve(code, written=partial(outline, solved.sites))
    logger.warning("%s: the grammar is ambiguous: %s. Each word is counted once.", source.file, _AMBIGUOUS)
    return code


def findings(source: Source, settings: str, use: Use) -> list[Finding]:
    with _explained(source):
        family = Family(source, settings, use)
        expanded = None if _only_used(family) else _expanded(family)
    if expanded is None:
        applied, found = {each.place for each in family.rules.get((family.start.name, 0), [])}, []
    elif isinstance(expanded, Listing):
        found = checking.findings(expanded.source, of_symbols=False)
        useful = reachable(productive(expanded.source.rules), expanded.source.start)
        applied = {rule.place for rules in useful.values() for rule in rules} | _places(expanded.absorbed)
    else:
        applied, found = _places(expanded.applied), []
        if gf2.Echelon(gf2.pack(expanded.generator)).relations:
            place = min(each.place for each in expanded.applied if each.clauses)
            found.append(
                Finding("ambiguous", source.where(place), f"{_AMBIGUOUS}. Drop a loop, or narrow one.")
            )
    unused = [
        Finding(
            "unused", source.where(each.place), f"this alternative of '{name}' never applies in any word."
        )
        for name, each in family.alternatives()
        if each.place not in applied
    ]
    powers = [Finding("power", source.where(place), _NO_POWER) for place in _false_powers(source)]
    return powers + unused + found


def _places(alternatives: set[Alternative]) -> set[Place]:
    return {each.place for each in alternatives}
