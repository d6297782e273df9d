"""Giving every symbol a length, which unrolls a recursive grammar into a finite one."""

import math
from collections.abc import Iterable
from functools import cache
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from cfgcode import limits
from cfgcode.cfg.reachability import productive, reachable, without_recursion
from cfgcode.cfg.source import Alternative, RuleSet, Sized, Source

Items: TypeAlias = tuple[Sized | int, ...]

LOSSY = "only derivations that fit the balanced tree are kept, and some of these rules seldom fit it."

_WAYS_TO_FIT = 10_000


class Unrolled(NamedTuple):
    rules: RuleSet[Sized]
    start: Sized
    lossy: bool  # whether words are likely to have been left out, for not fitting the balanced tree


def unroll(source: Source) -> Unrolled:
    """The useful rules of `source`, with no recursion and no symbol that yields nothing."""
    if plain := _in_one_pass(source):
        return plain
    rules, at = reachable(source.rules, source.start), source.defined_at[source.start]
    finite = without_recursion(rules)
    if len(finite) < len(rules):  # a cycle, or perhaps only symbols that never finish
        if source.start not in (rules := productive(rules)):
            message = f"the language is empty: '{source.start}' never finishes in bits."
            raise source.error(at, f"{message} Give it, or a symbol it uses, an alternative that ends.")
        finite = without_recursion(rules := reachable(rules, source.start))
    recursive = len(finite) < len(rules)
    if recursive and source.length is None:
        message = "the grammar is recursive, so its words have many lengths. Choose one, as in '%length 8'."
        raise source.error(at, message)
    lengths = _fixed_lengths(source, rules, finite, strict=not recursive)
    start = Sized(source.start, source.length or lengths[source.start])
    if start.length != lengths.get(source.start, start.length):
        message = f"%length is {start.length}, but the rules give {lengths[source.start]} bits."
        raise source.error(source.length_at, f"{message} Correct it, or leave it out.")
    if start.length == 0:
        raise source.error(at, f"'{source.start}' yields no bits. A codeword has at least one.")
    fitter = _Fitter(source, rules, lengths)
    sized = (
        _finished(source, fitter.unrolled(start), start, fitter.balanced) if recursive else fitter.finite()
    )
    return Unrolled(_without_empty(source, sized), start, fitter.lossy)


def _in_one_pass(source: Source) -> Unrolled | None:
    """The same for a grammar with no cycle and no mistake, several times as fast. None for any other."""
    rules, made = source.rules, dict[str, list[Alternative[Sized]]]()
    # What each symbol stands for in a rule, and its length. One that derives nothing has a hopeless length.
    items: dict[str | int, Items] = {letter: (letter,) for letter in range(len(source.alphabet))}
    lengths: dict[str | int, float] = dict.fromkeys(items, 1)
    pending: list[Any] = [source.start]
    while pending:
        if (name := pending[-1]) not in made:
            made[name] = []
            parts = [item for each in rules[name] for item in each.items if item not in lengths]
            if not made.keys().isdisjoint(parts):
                return None
            pending += parts
        elif pending.pop() not in lengths:
            own = math.inf
            for body, cost, place in rules[name]:
                if (length := sum(map(lengths.__getitem__, body))) < math.inf:
                    if (
                        length > limits.LENGTH
                        or (own != length and own < math.inf)
                        or not (length or (own and not cost))
                    ):
                        return None
                    own = length
                    made[name].append(
                        Alternative(tuple(chain.from_iterable(map(items.__getitem__, body))), cost, place)
                    )
            lengths[name], items[name] = own, (Sized(name, int(own)),) if 0 < own < math.inf else ()
    if not items[source.start] or source.length not in (None, lengths[source.start]):
        return None
    sized: Any = {items[name][0]: made[name] for name in rules if items.get(name)}
    return Unrolled(sized, Sized(source.start, int(lengths[source.start])), False)


def _fixed_lengths(source: Source, rules: RuleSet[str], finite: list[str], strict: bool) -> dict[str, int]:
    """The length of each symbol that has only one. If `strict`, every symbol must."""
    lengths: dict[str | int, int] = dict.fromkeys(range(len(source.alphabet)), 1)
    for symbol in finite:
        if not all(item in lengths for each in rules[symbol] for item in each.items):
            continue
        first, *others = (sum(lengths[item] for item in each.items) for each in rules[symbol])
        where = source.where(source.defined_at[symbol])
        limits.require(first, limits.LENGTH, f"{where}: a symbol yields {{}} bits", "Use a shorter code.")
        odd = next((pair for pair in zip(others, rules[symbol][1:]) if pair[0] != first), None)
        if odd is None:
            lengths[symbol] = first
        elif strict:
            message = f"'{symbol}' has alternatives of different lengths: {first} bits, and here {odd[0]}."
            raise source.error(odd[1].place, f"{message} Make them equal, or use two symbols.")
    return {symbol: length for symbol, length in lengths.items() if isinstance(symbol, str)}


class _Fitter:
    """Finds the ways in which an alternative can yield a given number of bits."""

    def __init__(self, source: Source, rules: RuleSet[str], lengths: dict[str, int]) -> None:
        self.source, self.rules = source, rules
        self.fixed: dict[str | int, Sized | int] = {letter: letter for letter in range(len(source.alphabet))}
        self.fixed |= {name: Sized(name, length) for name, length in lengths.items()}
        alternatives = [each for group in rules.values() for each in group]
        varying = [sum(item not in self.fixed for item in each.items) for each in alternatives]
        self.balanced = max(varying) > 1
        # Two symbols of any length can always meet in the middle; other rules fit only by luck.
        shapes = {(len(each.items), count) for each, count in zip(alternatives, varying) if count}
        self.lossy = self.balanced and not shapes <= {(1, 1), (2, 2)}
        self._halved = cache(self._halve)
        if self.balanced and (empty := next((each for each in alternatives if not each.items), None)):
            message = "an empty alternative has no place on a balanced tree. Write the rules without it."
            raise source.error(empty.place, message)
        if not self.balanced:
            self._require((source.length or 0) * sum(varying))

    def _require(self, count: int) -> None:
        what = f"{self.source.where(self.source.length_at)}: the grammar unrolls to {{}} rules"
        limits.require(count, limits.RULES, what, "Lower %length.")

    def finite(self) -> RuleSet[Sized]:
        sized = self.fixed.__getitem__
        return {
            Sized(name, total_length([sized(name)])): [
                Alternative(tuple(map(sized, items)), cost, at) for items, cost, at in group
            ]
            for name, group in self.rules.items()
        }

    def unrolled(self, start: Sized) -> RuleSet[Sized]:
        sized: RuleSet[Sized] = {}
        queue, count = [start], 0
        fit = self._halved if self.balanced else self._stretch
        for symbol in queue:
            if symbol not in sized:
                sized[symbol] = [
                    Alternative(items, each.cost, each.place)
                    for each in self.rules[symbol.name]
                    for items in fit(each.items, symbol.length)
                ]
                self._require(count := count + len(sized[symbol]))
                queue += [item for each in sized[symbol] for item in each.items if isinstance(item, Sized)]
        rank = {name: index for index, name in enumerate(self.rules)}
        return dict(sorted(sized.items(), key=lambda rule: rank[rule[0].name]))

    def _stretch(self, items: tuple[str | int, ...], length: int) -> list[Items]:
        """The one symbol whose length may vary, if there is one, takes what the others leave."""
        rest = length - total_length(self.fixed[item] for item in items if item in self.fixed)
        if rest < 0 or (rest and all(item in self.fixed for item in items)):
            return []
        return [tuple(self.fixed[item] if item in self.fixed else Sized(str(item), rest) for item in items)]

    def _halve(self, items: tuple[str | int, ...], length: int) -> list[Items]:
        if len(items) > length:
            return []
        if len(items) == 1 or all(item in self.fixed for item in items):
            return self._stretch(items, length)
        ways: list[Items] = []
        for cut in range(1, len(items)):
            lefts = self._halved(items[:cut], length - length // 2)
            rights = self._halved(items[cut:], length // 2) if lefts else []
            what = f"{self.source.file}: a long rule fits the balanced tree in {{}} ways"
            limits.require(len(ways) + len(lefts) * len(rights), _WAYS_TO_FIT, what, "Shorten it.")
            ways += [left + right for left in lefts for right in rights]
        return ways


def total_length(items: Iterable[Sized | int]) -> int:
    return sum(1 if isinstance(item, int) else item.length for item in items)


def _finished(source: Source, sized: RuleSet[Sized], start: Sized, balanced: bool) -> RuleSet[Sized]:
    sized = productive(sized)
    if start not in sized:
        message = f"the language is empty: '{start.name}' yields no word of {start.length} bits"
        tree = " on a balanced tree" if balanced else ""
        raise source.error(source.length_at, f"{message}{tree}. Choose another %length.")
    sized = reachable(sized, start)
    if cyclic := sized.keys() - without_recursion(sized):
        symbol, seen = min(cyclic), set()
        while symbol not in seen:
            seen.add(symbol)
            symbol = next(item for each in sized[symbol] for item in each.items if item in cyclic)
        message = f"'{symbol.name}' can become itself without yielding a bit. Remove a rule from that cycle."
        raise source.error(source.defined_at[symbol.name], message)
    return sized


def _without_empty(source: Source, sized: RuleSet[Sized]) -> RuleSet[Sized]:
    """Drop the symbols that yield no bits, and pass their weights to the rules that use them."""
    empty = {symbol: group for symbol, group in sized.items() if not symbol.length}
    if not empty:
        return sized
    costs: dict[Sized | int, float] = {}

    def shortened(each: Alternative[Sized]) -> Alternative[Sized]:
        cost = each.cost + sum(costs.get(item, 0) for item in each.items)
        return Alternative(tuple(item for item in each.items if item not in costs), cost, each.place)

    for symbol in without_recursion(empty):
        if len(empty[symbol]) > 1:
            message = f"the grammar is ambiguous: '{symbol.name}' yields nothing in two ways. Remove one."
            raise source.error(empty[symbol][1].place, message)
        costs[symbol] = shortened(empty[symbol][0]).cost
    return {symbol: list(map(shortened, group)) for symbol, group in sized.items() if symbol.length}
