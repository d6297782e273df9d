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
from cfgcode.families.expressions import Clause, Values, as_collection, holds
from cfgcode.families.family import BITS, Alternative, Family, Item
from cfgcode.families.parsing import Fault
from cfgcode.families.unknowns import Equation, Sum, parts_of
from cfgcode.families.values import Space, Used

CONSTANT = 1  # a *form* is a mask of the unknowns that add up to a bit; its lowest bit is the constant

_SITE_STEPS = 150
NOT_ONE = "a linear family has exactly one alternative that fits each symbol."


class Site(NamedTuple):
    name: str
    arguments: list[tuple[Sequence[int], int]]  # the rows and the constant of each
    children: list[int | list[int]]  # a later site, or the forms of some bits


class Solved(NamedTuple):
    """Every form and row is in the free unknowns alone."""

    sites: list[Site]
    generator: Bits
    offset: Bits
    applied: set[Alternative]


class _Way(NamedTuple):
    """How far an alternative's clauses have come."""

    values: Values
    unknowns: int
    zeros: tuple[Sum | int, ...]


def solve(family: Family, start: Item) -> Solved:
    """Raises `Fault` where the family is not linear, or is wrong."""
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

    def add(self, item: Item, values: Values) -> int | list[int]:
        arguments = item.values(values)
        if item.name == BITS:
            return self._forms(item, *arguments)
        self._family.work.spend(_SITE_STEPS)
        self.sites.append(Site(item.name, list(map(parts_of, arguments)), []))
        self._waiting.append((self.sites[-1], item, arguments))
        return len(self.sites) - 1

    def _forms(self, item: Item, value: Sum | int, width: Sum | int) -> list[int]:
        width, (rows, constant) = item.width(value, width), parts_of(value)
        self._length += width
        if self._length > limits.MATRIX_SIDE:
            raise item.fault(f"a linear family may have {limits.MATRIX_SIDE:,} bits at most.")
        return [(rows[at] if at < len(rows) else 0) | constant >> at & 1 for at in reversed(range(width))]

    def finish(self) -> Solved:
        for site, item, arguments in self._waiting:  # it grows meanwhile
            if used := self._family.used.get(site.name):
                self._spell(site, item, used)
                continue
            fitting = (
                (each, way)
                for each in self._family.rules[site.name, len(arguments)]
                for way in self._fits(each, arguments)
            )
            self.take(site, [pair for _, pair in zip(range(2), fitting)], item.fault("").place)
        if CONSTANT in self._equations or not self._length:
            raise Fault(Place(1, 1), "there is no word.")
        return self._solved()

    def _spell(self, site: Site, item: Item, used: Used) -> None:
        if used.space is None or used.code.weighted:
            raise item.fault(f"{used.code.name} is not linear.")
        site.children.append(self._forms(item, self._unknown(used.space, self._unknowns), used.code.length))
        self._unknowns += len(used.space.basis)

    def _fits(self, alternative: Alternative, arguments: tuple[Any, ...]) -> Iterator[_Way]:
        self._family.work.spend(alternative.steps)
        values = dict(zip(alternative.keys, arguments))
        tests = [arguments[at] == value(values) for at, value in alternative.matched]
        if all(isinstance(test, Equation) or test for test in tests):
            zeros = tuple(test.zero for test in tests if isinstance(test, Equation))
            yield from self.ways(alternative.clauses, _Way(values, self._unknowns, zeros), alternative.steps)

    def ways(self, clauses: Sequence[Clause], way: _Way, steps: int = 100) -> Iterator[_Way]:
        if not clauses:
            yield way
            return
        (kind, key, function, fault), (values, unknowns, zeros) = clauses[0], way
        value = function(values)
        if kind == "guard":
            zeros += (value.zero,) if isinstance(value, Equation) else ()
            members: Any = [None] if isinstance(value, Equation) or holds(value, fault) else []
        elif kind == "binding":
            members = [value]
        elif space := as_collection(value, fault).space:
            members, unknowns = [self._unknown(space, unknowns)], unknowns + len(space.basis)
        else:
            self._family.work.spend(value.count * steps)
            members = value
        for member in members:
            yield from self.ways(clauses[1:], _Way(values | {key: member}, unknowns, zeros), steps)

    def _unknown(self, space: Space, before: int) -> Sum | int:
        if not space.basis:
            return space.offset
        width = max(space.basis).bit_length()
        self._family.work.spend(200 + (width * (before + len(space.basis)) >> 6))
        rows = gf2.pack(gf2.unpack(space.basis, width).T)
        return Sum(tuple(row << before + 1 for row in rows), space.offset, self._family.work.spend)

    def take(self, site: Site, fitting: list[tuple[Alternative, _Way]], place: Place) -> None:
        if len(fitting) != 1:
            raise Fault(fitting[-1][0].place if fitting else place, NOT_ONE)
        ((alternative, (values, self._unknowns, zeros)),) = fitting
        if alternative.weight or self._unknowns > 2 * limits.MATRIX_SIDE:
            raise Fault(alternative.place, "a linear family has no weights, and a bounded number of choices.")
        for rows, constant in map(parts_of, zeros):
            for at, row in enumerate(rows):
                self._equations.add(row | constant >> at & 1)
            self._equations.add(CONSTANT if constant >> len(rows) else 0)
        self._applied.add(alternative)
        site.children.extend([self.add(item, values) for item in alternative.items])

    def _solved(self) -> Solved:
        def settled(form: int) -> int:
            return self._equations.reduce(form)[0]

        def argument(rows: Sequence[int], constant: int) -> tuple[list[int], int]:
            forms = list(map(settled, rows))
            ones = sum((form & CONSTANT) << at for at, form in enumerate(forms))
            return [form & ~CONSTANT for form in forms], constant ^ ones

        self._equations.basis()  # once reduced, the equations settle a form in few steps
        sites = [
            Site(
                name,
                [argument(*each) for each in arguments],
                [child if isinstance(child, int) else list(map(settled, child)) for child in children],
            )
            for name, arguments, children in self.sites
        ]
        forms, pending = list[int](), list[int | list[int]]([0])
        while pending:
            if isinstance(child := pending.pop(), int):
                pending += sites[child].children[::-1]
            else:
                forms += child
        matrix = gf2.unpack(forms, self._unknowns + 1).T
        free = [at for at in range(1, self._unknowns + 1) if at + 1 not in self._equations.rows]
        return Solved(sites, np.ascontiguousarray(matrix[free]), matrix[0].copy(), self._applied)
