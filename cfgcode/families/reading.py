"""From a family's text to its code, and to remarks on it."""

import contextlib
import logging
from collections.abc import Iterable, Iterator
from pathlib import Path

import attrs

from cfgcode import gf2
from cfgcode.cfg import checking
from cfgcode.cfg.checking import Finding
from cfgcode.cfg.directives import has_directives
from cfgcode.cfg.reading import compiled, uncollected
from cfgcode.cfg.source import Place, Source
from cfgcode.families import remarks
from cfgcode.families.expanding import expanded, linear_code, only_used, words_of
from cfgcode.families.family import Family, Use
from cfgcode.families.faults import Exhausted, Fault
from cfgcode.families.linear import Solved
from cfgcode.families.listing import Listing
from cfgcode.families.parsing import place_of
from cfgcode.families.parts import code_of_parts
from cfgcode.grammar.model import Grammar

logger = logging.getLogger(__name__)

_AMBIGUOUS = "different values of the loops give the same word"


@contextlib.contextmanager
def _explained(source: Source) -> Iterator[None]:
    try:
        with uncollected():
            yield
    except Fault as fault:
        raise source.error(fault.place, fault.cause) from None
    except Exhausted as spent:
        raise source.error(Place(1, 1), f"the file takes {spent} to read. Use shorter loops.") from None
    except RecursionError:
        raise source.error(
            Place(1, 1), "expressions and used files are nested too deeply. Flatten them."
        ) from None


def code_of(source: Source, settings: str, use: Use) -> Grammar:
    with _explained(source):
        _warn(remarks.false_powers(source))
        family = Family(source, settings, use, words_of, checked=False)
        found = _read(family)
        _warn(_doubts(family, found))
        code = compiled(found.source) if isinstance(found, Listing) else found
        del found  # before the collector is back, and would walk it
    if isinstance(code, Solved):
        code = linear_code(code)
        if not code.written:
            note = "%s: the grammar is ambiguous: %s. Each word is counted once."
            logger.warning(note, source.file, _AMBIGUOUS)
    name = Path(source.file).name + f":{settings}" * bool(settings)
    return attrs.evolve(code, name=name, text=family.text, alphabet=source.alphabet)


def findings(source: Source, settings: str, use: Use) -> list[Finding]:
    with _explained(source):
        family = Family(source, settings, use, words_of, checked=True)
        found = _read(family)
    remarked = [*remarks.false_powers(source), *_doubts(family, found), *remarks.unused(family)]
    if isinstance(found, Listing):
        remarked += checking.findings(found.source, of_symbols=False)
    elif isinstance(found, Solved) and gf2.Echelon(gf2.pack(found.generator)).relations:
        place = source.where(min(each.place for each in found.applied if each.clauses))
        remarked.append(Finding("ambiguous", place, f"{_AMBIGUOUS}. Drop a loop, or narrow one."))
    return remarked


def _read(family: Family) -> Grammar | Solved | Listing:
    if family.start is None or family.statements["part"]:
        return code_of_parts(family)
    if message := family.only("message"):
        cause = "%message is for a file with parts. Remove it, or make the start a part: %part S at 0..n - 1"
        raise Fault(place_of(message), cause)
    if (
        family.length is None
        and not has_directives(family.source)
        and (used := only_used(family, family.start))
    ):
        return used.code
    return expanded(family, family.start)


def _doubts(family: Family, found: Grammar | Solved | Listing) -> Iterator[Finding]:
    """The remarks that mean that the code may be another than its author thinks."""
    yield from remarks.hidden_constants(family)
    yield from remarks.unmatched(family)
    if family.statements["part"] and isinstance(found, Grammar) and found.parts:
        yield from remarks.on_parts(family, found.parts)


def _warn(doubts: Iterable[Finding]) -> None:
    for doubt in doubts:
        logger.warning("%s: %s", doubt.place, doubt.message)
