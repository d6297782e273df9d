"""Finite rules to nodes on one binary tree.

A state is a run of items: one symbol of the author's, or a part of a longer alternative. All the
alternatives of a node's states are cut at one place, and the parts are the states of its children.
"""

from collections.abc import Sequence
from itertools import accumulate, chain, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from cfgcode import limits
from cfgcode.cfg.source import Place, RuleSet, Sized, Source
from cfgcode.errors import InputError
from cfgcode.grammar.rules import Table
from cfgcode.grammar.tree import BIT, EMPTY, Assembly, Node, Recipe, uses

Run: TypeAlias = tuple[int, ...]  # the letters have the first numbers, and the symbols the rest
States: TypeAlias = tuple[Run, ...]

_NOTHING: States = ((),)


class _Production(NamedTuple):
    run: Run
    cost: float
    place: Place


def normal_form(source: Source, rules: RuleSet[Sized], start: Sized) -> list[Node]:
    """The nodes of the grammar that `start` derives."""
    cutter = _Cutter(source, rules)
    assembly = Assembly(cutter.recipe, len(source.alphabet))
    assembly.add(((cutter.number[start],),))
    branches, what = sum(uses(assembly.nodes)), f"{source.file}: the tree has {{}} nodes"
    limits.require(branches, 4 * limits.LENGTH, what, "Use fewer rules of one symbol.")
    return assembly.nodes


class _Cutter:
    def __init__(self, source: Source, rules: RuleSet[Sized]) -> None:
        self.source, letters = source, range(len(source.alphabet))
        self.leaf: States = tuple((letter,) for letter in letters)
        self.letter_runs = frozenset(self.leaf)
        self.number: dict[Sized | int, int] = {letter: letter for letter in letters}
        self.number |= {symbol: index for index, symbol in enumerate(rules, len(letters))}
        self.names = [*(None for _ in letters), *(symbol.name for symbol in rules)]
        self.lengths = [*(1 for _ in letters), *(symbol.length for symbol in rules)]
        self.alternatives: list[list[_Production]] = [[] for _ in letters]
        self.alternatives += [
            [_Production(tuple(map(self.number.__getitem__, items)), cost, at) for items, cost, at in group]
            for group in rules.values()
        ]
        self.origins: dict[Run, Place] = {}
        self.tables: dict[object, Table] = {}
        self.made, self.too_large = 0, f"{source.file}: the normal form has over {{}} productions"

    def recipe(self, states: States) -> Recipe[States]:
        if states in (self.leaf, _NOTHING):
            return BIT if states == self.leaf else EMPTY
        names = tuple(self.names[run[0]] if len(run) == 1 else None for run in states)
        groups = [
            self.alternatives[run[0]] if name is not None else [_Production(run, 0.0, self.origins[run])]
            for run, name in zip(states, names)
        ]
        productions = [each for group in groups for each in group]
        runs, costs, places = zip(*productions)
        self.made += len(productions)
        limits.require(self.made, 2 * limits.RULES, self.too_large, "Use a smaller grammar.")
        cuts = self._cuts(productions, runs)
        left, left_states = self._child([run[:cut] for run, cut in zip(runs, cuts)], places)
        right, right_states = self._child([run[cut:] for run, cut in zip(runs, cuts)], places)
        table = self._table((0, *accumulate(map(len, groups))), left_states, right_states, costs)
        return table, left, right, names

    def _cuts(self, productions: list[_Production], runs: Sequence[Run]) -> list[int]:
        """How many items of each production go to the left child."""
        counts = list(map(len, runs))
        if 1 in counts:
            return counts
        if max(counts) == 2 and len({self.lengths[run[0]] for run in runs}) == 1:
            return [1] * len(runs)
        ends = [list(accumulate(map(self.lengths.__getitem__, run))) for run in runs]
        length, shared = ends[0][-1], set(ends[0][:-1])
        for index, own in enumerate(ends):
            if shared.isdisjoint(own):
                raise self._mismatch(productions[index], own, productions[:index], ends)
            shared.intersection_update(own)
        cut = min(shared, key=lambda at: abs(4 * at - 2 * length - 1))  # the middle, or else just past it
        return [own.index(cut) + 1 for own in ends]

    def _mismatch(
        self, odd: _Production, own: list[int], earlier: list[_Production], ends: list[list[int]]
    ) -> InputError:
        other = next((at for at in range(len(earlier)) if set(ends[at][:-1]).isdisjoint(own)), 0)

        def pieces(bounds: list[int]) -> str:
            return " + ".join(str(stop - start) for start, stop in pairwise([0, *bounds[:12]]))

        return self.source.error(
            odd.place,
            f"alternatives for the same bits split at different places: this one as {pieces(own)}, and the "
            f"one on line {earlier[other].place.line} as {pieces(ends[other])}. All must share one tree, so "
            "regroup the symbols to give them a common cut.",
        )

    def _child(self, parts: list[Run], places: Sequence[Place]) -> tuple[States, tuple[int, ...]]:
        """A child's states, and the number of each part among them."""
        origins = dict(zip(parts, places))
        self.origins.update(origins)
        states = tuple(sorted(origins))
        if self.letter_runs.issuperset(states):
            return self.leaf, tuple(chain.from_iterable(parts))
        return states, tuple(map(dict(zip(states, range(len(states)))).__getitem__, parts))

    def _table(self, first: Run, left: Run, right: Run, costs: tuple[float, ...]) -> Table:
        key = first, left, right, costs
        if key not in self.tables:
            # Every derivation uses this node once, so a common factor in its weights means nothing.
            excess = np.array(costs) - min(costs) if min(costs) < max(costs) else None
            self.tables[key] = Table(np.array(first), np.array(left), np.array(right), excess)
        return self.tables[key]
