"""A code's parts as the tables that the kernels sweep."""

from collections import Counter, defaultdict
from functools import cached_property

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Ints
from cfgcode.grammar.parts import Parts
from cfgcode.search.priced.sections import Trellis, checks_of, trellis_of

_HEAVIEST_JOINED = 16  # bits in a check that is made of two, to be rid of a hidden bit
_EDGE, _NODE, _STATE = 14, 16, 16  # operations in a sweep; a node is a bit or a check


def _odd_ones(bits: Ints) -> set[int]:
    return {bit for bit, count in Counter(bits.tolist()).items() if count % 2}


def _without_needless_bits(checks: list[set[int]], removable: set[int]) -> list[set[int]]:
    """Eliminate each hidden bit that is constant, is a copy, or only joins two light checks."""
    holding = defaultdict(list)
    for check in checks:
        for bit in check:
            holding[bit].append(check)
    waiting = sorted(removable, reverse=True)
    while waiting:
        bit = waiting.pop()
        own = sorted({id(check): check for check in holding[bit] if bit in check}.values(), key=len)
        if own and (len(own[0]) <= 2 or (len(own) <= 2 and len(own[0] ^ own[-1]) <= _HEAVIEST_JOINED)):
            lightest, touched = set(own[0]), set[int]().union(*own)
            for check in own:
                check ^= lightest
            for other in lightest:
                holding[other] += own
            waiting += sorted(touched & removable)
    return [set(check) for check in dict.fromkeys(map(frozenset, checks)) if check]


class Graph:
    """`places` gives the column of `generator` that each position of a codeword is a copy of.

    Those columns are the first bits, and the hidden ones follow.
    """

    def __init__(self, parts: Parts, places: Ints, generator: Bits) -> None:
        self._generator, self.length = generator, generator.shape[1]
        numbers = self.length + np.arange(parts.bits)
        numbers[parts.sent] = places
        checks = [_odd_ones(numbers[list(check)]) for check in parts.checks]
        laid: list[tuple[Trellis, Ints]] = []
        for code, positions in parts.codes:
            if trellis := code.derived(trellis_of):
                laid.append((trellis, numbers[positions][trellis.order]))
            else:
                checks += [_odd_ones(numbers[positions][check]) for check in code.derived(checks_of)]
        needed = set(range(self.length)).union(*(bits.tolist() for _, bits in laid))
        checks = _without_needless_bits(checks, set[int]().union(*checks) - needed)
        used = np.array(sorted(needed.union(*checks)))
        self.bits = len(used)
        self.checks = [np.searchsorted(used, sorted(check)) for check in checks]
        self.trellises = [(trellis, np.searchsorted(used, bits)) for trellis, bits in laid]

    @property
    def edges(self) -> int:
        return sum(map(len, self.checks)) + sum(len(bits) for _, bits in self.trellises)

    @cached_property
    def sweep_cost(self) -> int:
        """The operations of one lane's sweep, with its share of the bounds."""
        states = sum(len(trellis.links) for trellis, _ in self.trellises)
        return _EDGE * self.edges + _NODE * (self.bits + len(self.checks)) + _STATE * states

    @cached_property
    def _trellis_checks(self) -> list[Ints]:
        return [bits[check] for trellis, bits in self.trellises for check in trellis.checks]

    @cached_property
    def lacking(self) -> list[Ints]:
        """The code's checks that do not follow from its parts, such as a CRC's."""
        rows = (sum(1 << bit for bit in _odd_ones(check)) for check in self.checks + self._trellis_checks)
        space = gf2.Echelon(modulo=rows)
        known = sum(lead <= self.length for lead in space.rows)
        if known == self.length - len(self._generator):
            return []
        rows = (row for row in gf2.dual(gf2.pack(self._generator), self.length) if space.add(row))
        return [np.flatnonzero(row) for row in gf2.unpack(list(rows), self.length)]

    @property
    def tests(self) -> list[Ints]:
        """Checks that only the codewords pass. Those with prices come first."""
        return self.checks + self._trellis_checks + self.lacking
