"""Which symbols of a set of rules matter, and in what order they can be visited."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from cfgcode import limits
from cfgcode.cfg.source import Alternative, RuleSet, Symbol

_LETTERS = frozenset(range(limits.LETTERS))


def _settled(rules: RuleSet[Symbol], needed: Callable[[int], int]) -> list[Symbol]:
    """Symbols in the order that they settle: once `needed(n)` of their n alternatives have."""
    users = defaultdict(list)
    waiting: list[int] = []
    owners: list[Symbol] = []
    for symbol, alternatives in rules.items():
        for alternative in alternatives:
            parts: set[Any] = set(alternative.items) - _LETTERS
            for part in parts:
                users[part].append(len(owners))
            owners.append(symbol)
            waiting.append(len(parts))
    missing = {symbol: needed(len(alternatives)) for symbol, alternatives in rules.items()}
    ready, order = [index for index, count in enumerate(waiting) if not count], []
    for index in ready:
        missing[symbol := owners[index]] -= 1
        if missing[symbol] == 0:
            order.append(symbol)
            for user in users[symbol]:
                waiting[user] -= 1
                if not waiting[user]:
                    ready.append(user)
    return order


def productive(rules: RuleSet[Symbol]) -> RuleSet[Symbol]:
    """The rules that can finish in bits."""
    alive = set(_settled(rules, lambda _: 1))

    def finishes(alternative: Alternative[Symbol]) -> bool:
        return all(isinstance(item, int) or item in alive for item in alternative.items)

    return {symbol: list(filter(finishes, rules[symbol])) for symbol in rules if symbol in alive}


def reachable(rules: RuleSet[Symbol], start: Symbol) -> RuleSet[Symbol]:
    """The rules that `start` can come to."""
    seen: set[Symbol | int] = {*_LETTERS, start}
    queue = [start]
    for symbol in queue:
        for alternative in rules[symbol]:
            for item in alternative.items:
                if item not in seen and not isinstance(item, int):
                    seen.add(item)
                    queue.append(item)
    return {symbol: alternatives for symbol, alternatives in rules.items() if symbol in seen}


def without_recursion(rules: RuleSet[Symbol]) -> list[Symbol]:
    """The symbols that lead to no cycle, each after all that it uses."""
    return _settled(rules, lambda count: count)
