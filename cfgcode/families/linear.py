"""A linear family's generator matrix, found without listing a loop.

Each linear loop gives its variable a sum of new *unknowns*, one for each bit of its choice. If just one
alternative then fits each symbol, one walk over the tree serves for all codewords. The walk goes level by
level, as messages do. A head or guard that compares a sum is an equation, which settles the latest unknown
in it. The unknowns that stay free are the message.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from cfgcode import gf2, limits
from cfgcode.arrays import Bits
from cfgcode.cfg.source import Place
from cfgcode.families.clauses import Clause, as_collection
from cfgcode.families.family import Family
from cfgcode.families.faults import NotLinear
from cfgcode.families.operations import Values
from cfgcode.families.rules import BITS, Alternative, Item
from cfgcode.families.sites import CONSTANT, AuthorsTree, Child, Graft, Site, as_argument
from cfgcode.families.unknowns import Equation, Sum, parts_of
from cfgcode.families.values import Space, Used, instance_name, size_of

_SITE_STEPS, _SITE_BYTES = 150, 500
NOT_ONE = "a linear family has exactly one alternative that fits each symbol."


class Solved(NamedTuple):
    tree: AuthorsTree
    generator: Bits
    offset: Bits
    applied: set[Alternative]
    unmatched: list[tuple[Place, str]]  # for some items, an instance of theirs that fits no head


class _Loop(NamedTuple):
    """A loop over a code's words."""

    key: str
    words: Used
    value: Sum | int
    first: int  # of its unknowns
    dimension: int


class _Way(NamedTuple):
    """How far an alternative's clauses have come."""

    values: Values
    unknowns: int
    zeros: tuple[Sum | int, ...]
    loops: tuple[_Loop, ...] = ()


def solve(family: Family, start: Item) -> Solved:
    """Raises `NotLinear`, or another `Fault` where the family is wrong."""
    walk = _Walk(family)
    walk.add(start, {})
    return walk.finish()


def solve_alternative(family: Family, alternative: Alternative, values: Values) -> Solved:
    """The same for one alternative, given the variables that it does not bind."""
    walk = _Walk(family)
    walk.sites.append(Site("Part", [], []))
    ways = walk.ways(alternative.clauses, _Way(values, 0, ()))
    walk.take(walk.sites[0], [(alternative, way) for _, way in zip(range(2), ways)], alternative.place)
    return walk.finish()


class _Walk:
    def __init__(self, family: Family) -> None:
        self.sites, self._family = list[Site](), family
        self._waiting: list[tuple[Site, Item, tuple[Any, ...]]] = []
        self._equations, self._applied = gf2.Echelon(), set[Alternative]()
        self._unknowns = self._length = 0
        self._unmatched: dict[Place, str] = {}

    def add(self, item: Item, values: Values) -> int | list[int]:
        arguments = item.values(values)
        if item.name == BITS:
            return self._forms(item, *arguments)
        self._family.work.spend(_SITE_STEPS)
        self._family.work.keep(_SITE_BYTES + sum(map(size_of, arguments)))
        self.sites.append(Site(item.name, list(map(parts_of, arguments)), []))
        self._waiting.append((self.sites[-1], item, arguments))
        return len(self.sites) - 1

    def _forms(self, item: Item, value: Sum | int, width: Sum | int) -> list[int]:
        width = item.width(value, width)
        self._length += width
        if self._length > limits.MATRIX_SIDE:
            raise item.fault(f"a linear family may have {limits.MATRIX_SIDE:,} bits at most.").as_a(NotLinear)
        return _forms_of(value, width)

    def finish(self) -> Solved:
        for site, item, arguments in self._waiting:  # it grows meanwhile
            if used := self._family.used.get(site.name):
                self._spell(site, item, used)
                continue
            heads = [
                (each, way)
                for each in self._family.rules((site.name, len(arguments)))
                if (way := self._matched(each, arguments))
            ]
            fitting = (
                (each, way) for each, start in heads for way in self.ways(each.clauses, start, each.steps)
            )
            if len(heads) == 1:
                self._note_unmatched(item, arguments, heads[0][1].zeros)
            self.take(site, [pair for _, pair in zip(range(2), fitting)], item.fault("").place)
        if CONSTANT in self._equations or not self._length:
            raise NotLinear(Place(1, 1), "there is no word.")
        return self._solved()

    def _spell(self, site: Site, item: Item, used: Used) -> None:
        if used.space is None or used.code.weighted:
            raise item.fault(f"{used.code.name} is not linear.").as_a(NotLinear)
        site.children.append(self._forms(item, self._unknown(used.space, self._unknowns), used.code.length))
        self._unknowns += len(used.space.basis)

    def _matched(self, alternative: Alternative, arguments: tuple[Any, ...]) -> _Way | None:
        """The way past a head, if it can fit."""
        self._family.work.spend(alternative.steps)
        values = dict(zip(alternative.keys, arguments))
        tests = [arguments[at] == value(values) for at, value in alternative.matched]
        if not all(isinstance(test, Equation) or test for test in tests):
            return None
        zeros = tuple(zero for test in tests if isinstance(test, Equation) for zero in test.zeros)
        return _Way(values, self._unknowns, zeros)

    def _note_unmatched(self, item: Item, arguments: tuple[Any, ...], zeros: tuple[Sum | int, ...]) -> None:
        """If the only head asks something new of the unknowns, find values for which it does not fit."""
        asked = (self._equations.reduce(form)[0] for zero in zeros for form in _equations(zero))
        if not (form := next(filter(None, asked), 0)):
            return
        ones = CONSTANT | (0 if form & CONSTANT else form & -form)

        def value_of(rows: Sequence[int], constant: int) -> int:
            bits = ((self._equations.reduce(row)[0] & ones).bit_count() % 2 for row in rows)
            return constant ^ sum(bit << at for at, bit in enumerate(bits))

        example = instance_name(item.name, [value_of(*parts_of(each)) for each in arguments])
        self._unmatched.setdefault(item.fault("").place, example)

    def ways(self, clauses: Sequence[Clause], way: _Way, steps: int = 100) -> Iterator[_Way]:
        if not clauses:
            yield way
            return
        (kind, key, function, fault), (values, unknowns, zeros, loops) = clauses[0], way
        value = function(values)
        if kind == "guard":
            truth = self._family.globals.operations.truth(value, fault)
            zeros += truth.zeros if isinstance(truth, Equation) else ()
            members: Any = [] if truth is False else [None]
        elif kind == "binding":
            self._family.work.keep(size_of(value))
            members = [value]
        elif space := as_collection(value, fault).space:
            members = [self._unknown(space, unknowns)]
            if isinstance(value, Used):
                loops += (_Loop(key, value, members[0], unknowns + 1, len(space.basis)),)
            unknowns += len(space.basis)
        else:
            self._family.work.spend(value.count * steps)
            members = value
        for member in members:
            yield from self.ways(clauses[1:], _Way(values | {key: member}, unknowns, zeros, loops), steps)

    def _unknown(self, space: Space, before: int) -> Sum | int:
        if not space.basis:
            return space.offset
        width = max(space.basis).bit_length()
        self._family.work.spend(200 + (width * (before + len(space.basis)) >> 6))
        self._family.work.keep(width * (before + len(space.basis)) >> 4)
        rows = gf2.pack(gf2.unpack(space.basis, width).T)
        return Sum(tuple(row << before + 1 for row in rows), space.offset, self._family.work.spend)

    def take(self, site: Site, fitting: list[tuple[Alternative, _Way]], place: Place) -> None:
        if len(fitting) != 1:
            raise NotLinear(fitting[-1][0].place if fitting else place, NOT_ONE)
        ((alternative, (values, self._unknowns, zeros, loops)),) = fitting
        if alternative.weight or self._unknowns > 2 * limits.MATRIX_SIDE:
            raise NotLinear(
                alternative.place, "a linear family has no weights, and a bounded number of choices."
            )
        for zero in zeros:
            for form in _equations(zero):
                self._equations.add(form)
        self._applied.add(alternative)
        for item in alternative.items:
            child = self.add(item, values)
            site.children.append(child if isinstance(child, int) else _grafted(child, item, loops))

    def _solved(self) -> Solved:
        def settled(form: int) -> int:
            return self._equations.reduce(form)[0]

        def child_of(child: Child) -> Child:
            if isinstance(child, Graft):
                forms, word, message = (list(map(settled, each)) for each in child[:3])
                return child._replace(forms=forms, word=word, message=message)
            return child if isinstance(child, int) else list(map(settled, child))

        self._equations.basis()  # once reduced, the equations settle a form in few steps
        sites = [
            Site(
                name,
                [as_argument(list(map(settled, rows)), base) for rows, base in arguments],
                list(map(child_of, children)),
            )
            for name, arguments, children in self.sites
        ]
        forms, pending = list[int](), list[Child]([0])
        while pending:
            if isinstance(child := pending.pop(), int):
                pending += sites[child].children[::-1]
            else:
                forms += child.forms if isinstance(child, Graft) else child
        matrix = gf2.unpack(forms, self._unknowns + 1).T
        free = [at for at in range(1, self._unknowns + 1) if at + 1 not in self._equations.rows]
        generator, unmatched = np.ascontiguousarray(matrix[free]), list(self._unmatched.items())
        return Solved(AuthorsTree(sites, free), generator, matrix[0].copy(), self._applied, unmatched)


def _forms_of(value: Sum | int, width: int) -> list[int]:
    """Top bit first."""
    rows, constant = parts_of(value)
    return [(rows[at] if at < len(rows) else 0) | constant >> at & 1 for at in reversed(range(width))]


def _equations(zero: Sum | int) -> Iterator[int]:
    rows, constant = parts_of(zero)
    yield from (row | constant >> at & 1 for at, row in enumerate(rows))
    yield CONSTANT if constant >> len(rows) else 0


def _grafted(forms: list[int], item: Item, loops: tuple[_Loop, ...]) -> Child:
    """Bits that hold the whole words of some loops are drawn as the last of those words."""
    held, rest = [], forms
    for loop in loops:
        if loop.words.code.length == len(forms) and (loop.dimension or loop.key in item.variables):
            word, own = _forms_of(loop.value, len(forms)), (1 << loop.dimension) - 1 << loop.first
            if not any((form ^ bit) & own for form, bit in zip(forms, word)):
                held.append((loop, word))
                rest = [form ^ bit for form, bit in zip(rest, word)]
    if not held:
        return forms
    (loop, word), names = held[-1], [each.key.rstrip("'") for each, _ in held]
    added = "".join(f"{name} + " for name in names[:-1] + ["…"] * any(rest))
    message = [1 << loop.first + at for at in range(loop.dimension)]
    return Graft(forms, word, message, names[-1], added, loop.words.name, loop.words.tree)
