"""From an instance to its words: by following its loops if they are linear, and else by listing them."""

import contextlib
from collections.abc import Iterator
from functools import partial
from typing import TypeVar

import attrs

from cfgcode import gf2, limits
from cfgcode.cfg.directives import has_directives
from cfgcode.cfg.reachability import productive, reachable, without_recursion
from cfgcode.cfg.reading import language
from cfgcode.codes.linear import named
from cfgcode.families.calls import Call
from cfgcode.families.family import Family
from cfgcode.families.faults import Blame, Excess, Exhausted, Fault, NotLinear
from cfgcode.families.linear import NOT_ONE, Solved, solve
from cfgcode.families.listing import Listing
from cfgcode.families.operations import Constant
from cfgcode.families.outline import outline
from cfgcode.families.rules import Item
from cfgcode.families.values import Collection, Space, Used, instance_name
from cfgcode.grammar.model import Grammar

_LINEAR_SHARE = 10  # the walk may take one part in so many of the steps, on top of the listing's
_WORDS_STEPS = 1000

Found = TypeVar("Found", Solved, Listing)


def only_used(family: Family, start: Item) -> Used | None:
    """A symbol that just names another code is that code, with all that makes it fast."""
    if not family.binary:
        return None
    name, group = start.name, [] if start.arguments else family.rules((start.name, 0))
    if len(group) == 1 == len(group[0].items) and not (group[0].clauses or group[0].weight):
        name = group[0].items[0].name
    if name in family.used:
        family.applied |= {each.place for each in group}
    return family.used.get(name)


def expanded(family: Family, start: Item) -> Solved | Listing:
    """The whole file.

    A listing may number its words otherwise than the walk does, and a file's messages must never change. So
    a plain file, which may be older than the thorough walk, gets that walk only if it cannot be listed.
    """
    if family.length is not None or has_directives(family.source) or not family.binary:
        return _noted(family, Listing(family, start, family.length))
    plain = family.globals.plain
    if isinstance(walked := _walked_for_free(family, start, thorough=not plain), Solved):
        return _noted(family, walked)
    try:
        return _noted(family, Listing(family, start, None))
    except Fault as fault:
        if plain and isinstance(walked := _walked_for_free(family, start, thorough=True), Solved):
            return _noted(family, walked)
        raise _real_cause(fault, walked) from None


def words_of(family: Family, name: str, arguments: tuple[int, ...], fault: Blame) -> Collection:
    """What a loop over one of the file's own instances runs over."""
    if not family.binary:
        raise fault(f"a loop over the words of {name} needs a binary code. Use it as a symbol instead.")
    words = instance_words(family, Item(name, list(map(Constant, arguments)), fault), None)
    if isinstance(words, Used) and words.code.weighted:
        raise fault(f"{words.name} has weights, which a loop would lose. Use it as a symbol, or remove them.")
    return words


def instance_words(family: Family, item: Item, length: int | None) -> Collection:
    """Rules that are still recursive once listed are unrolled to `length`.

    The words are a `Used`, unless there are none or they have no bits.
    """
    arguments = item.values({})
    name = partial(instance_name, item.name, arguments)
    make = partial(_words, family, item, name, length)
    words: Collection = family.globals.calls.value(
        Call((item.name, arguments, length), name, make, item.fault)
    )
    return words


def _words(family: Family, item: Item, name_of: partial[str], length: int | None) -> Collection:
    if used := only_used(family, item):
        return used
    family.work.spend(_WORDS_STEPS)
    name, walked = name_of(), _walked(family, item, thorough=True)
    if isinstance(walked, Solved):
        family.work.keep(2 * _noted(family, walked).generator.size)
        code = attrs.evolve(linear_code(walked), name=name)
        return Used(code, name, walked.tree if code.written else None)
    try:
        with _thorough(family, False):
            source = _noted(family, Listing(family, item, None)).source
    except Fault as fault:
        raise _real_cause(fault, walked) from None
    if source.start not in (rules := productive(source.rules)):
        return Collection(())
    rules = reachable(rules, source.start)
    if not any(isinstance(bit, int) for group in rules.values() for each in group for bit in each.items):
        return Space([])
    if len(without_recursion(rules)) < len(rules):
        if length is None:
            raise item.fault(
                f"{name} is recursive, so its words have many lengths. Make the length an argument."
            )
        source.length = length
    return Used(attrs.evolve(language(source), name=name), name)


def linear_code(solved: Solved) -> Grammar:
    """If different values of the loops give the same word, it is counted once, and has no author's tree."""
    rows = gf2.independent(gf2.pack(solved.generator))
    code = named(gf2.unpack(rows, len(solved.offset)), "", 1, solved.offset)
    unambiguous = len(rows) == len(solved.generator)
    return attrs.evolve(code, written=partial(outline, solved.tree.sites)) if unambiguous else code


@contextlib.contextmanager
def _thorough(family: Family, thorough: bool) -> Iterator[None]:
    operations = family.globals.operations
    before, operations.thorough = operations.thorough, thorough
    try:
        yield
    finally:
        operations.thorough = before


def _walked(family: Family, start: Item, thorough: bool) -> Solved | Fault | None:
    """The solution, or why there is none, if that is known."""
    try:
        with _thorough(family, thorough):
            return solve(family, start)
    except Fault as fault:
        return fault
    except TypeError:
        return None


def _walked_for_free(family: Family, start: Item, thorough: bool) -> Solved | Fault | None:
    """The same with steps of its own, so that a walk that fails takes nothing from the listing."""
    work = family.work
    before = work.left, work.room
    # Loops over the file's own symbols are walks and listings inside this walk, and they need all the steps.
    work.left = limits.FAMILY_STEPS // (_LINEAR_SHARE if family.globals.plain else 1)
    work.room = limits.FAMILY_MEMORY if family.globals.plain else work.room
    try:
        return _walked(family, start, thorough)
    except Exhausted:
        return None
    finally:
        work.left, work.room = before


def _real_cause(fault: Fault, walked: Fault | None) -> Fault:
    """A listing that is too large is seldom the mistake. What stopped the walk comes nearer to it."""
    if not isinstance(fault, Excess) or not walked or walked.cause == NOT_ONE or isinstance(walked, Excess):
        return fault
    if not isinstance(walked, NotLinear):
        return walked
    line, column = walked.place
    reason = f"A linear family is never listed, but at line {line}, column {column}, {walked.cause}"
    return Excess(fault.place, f"{fault.cause} {reason}")


def _noted(family: Family, found: Found) -> Found:
    """Tell the family which instances fit no head and, if it asks, which alternatives apply."""
    for place, name in found.unmatched:
        family.unmatched[place][name] = None
    if isinstance(found, Solved):
        family.applied |= {each.place for each in found.applied}
    elif (family.checked or family.statements["part"]) and found.source.start in (
        rules := productive(found.source.rules)
    ):
        family.applied |= {
            rule.place for each in reachable(rules, found.source.start).values() for rule in each
        }
        family.applied |= {each.place for each in found.absorbed}
    return found
