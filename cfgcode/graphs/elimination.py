"""Bucket elimination on tables of logarithms. Variables are numbered in the order of their elimination."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Floats


class Factor(NamedTuple):
    scope: tuple[int, ...]  # rising
    logs: Floats

    def over(self, scope: Sequence[int]) -> Floats:
        """The table with an axis for each variable of a wider scope."""
        sizes = dict(zip(self.scope, self.logs.shape))
        return self.logs.reshape([sizes.get(variable, 1) for variable in scope])

    def summed_to(self, scope: Sequence[int]) -> "Factor":
        others = tuple(axis for axis, variable in enumerate(self.scope) if variable not in scope)
        return Factor(tuple(scope), log_sum(self.logs, others))


def log_sum(logs: Floats, axis: int | tuple[int, ...]) -> Floats:
    top = np.max(logs, axis, keepdims=True)
    top = np.where(np.isinf(top), 0, top)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.exp(logs - top).sum(axis)) + top.squeeze(axis))


def product(factors: Sequence[Factor]) -> Factor:
    scope = tuple(sorted({variable for factor in factors for variable in factor.scope}))
    return Factor(scope, np.asarray(reduce(np.add, (factor.over(scope) for factor in factors), np.zeros(()))))


class Elimination:
    """Eliminates the first `count` variables with `combine`, a sum or a maximum, and keeps every table."""

    def __init__(
        self,
        sizes: Sequence[int],
        factors: Iterable[Factor],
        count: int,
        combine: Callable[[Floats, int], Floats],
    ) -> None:
        buckets: list[list[Factor]] = [[] for _ in range(count + 1)]
        self.tables: list[Factor] = []
        self.messages: list[Factor] = []

        def file(factor: Factor) -> None:
            buckets[min((*factor.scope, count))].append(factor)

        for factor in [
            *(Factor((variable,), np.zeros(size)) for variable, size in enumerate(sizes)),
            *factors,
        ]:
            file(factor)
        for bucket in buckets[:count]:
            self.tables.append(table := product(bucket))
            self.messages.append(Factor(table.scope[1:], np.asarray(combine(table.logs, 0))))
            file(self.messages[-1])
        self.rest = product(buckets[count])

    def marginals(self) -> list[Floats]:
        """After sums: each variable's distribution, by one pass back through the tables."""
        beliefs: dict[int, Factor] = {}
        for variable, (table, message) in reversed(list(enumerate(zip(self.tables, self.messages)))):
            given = table.logs - np.where(np.isinf(message.logs), 0, message.logs)
            outside = beliefs[message.scope[0]].summed_to(message.scope).logs if message.scope else 0
            beliefs[variable] = Factor(table.scope, given + outside)
        return [np.exp(beliefs[variable].summed_to([variable]).logs) for variable in range(len(beliefs))]

    def best_first(self) -> Iterator[tuple[float, list[int]]]:
        """After maxima: every possible configuration with its log weight, lazily, the heaviest first.

        A candidate follows one found earlier down to some variable, departs there, and is best after.
        """
        count, found = len(self.tables), [[0] * len(self.tables)]
        heap = [(-float(self.rest.logs), 0, count, 0)]
        while heap:
            cost, origin, departure, value = heapq.heappop(heap)
            values = found[origin].copy()
            values[departure : departure + 1] = [value] * (departure < count)
            for variable in reversed(range(departure)):
                scope, logs = self.tables[variable]
                column = logs.T[tuple(values[other] for other in scope[:0:-1])]
                values[variable] = best = int(column.argmax())
                for other, loss in enumerate((column[best] - column).tolist()):
                    if other != best and loss < np.inf:
                        heapq.heappush(heap, (cost + loss, len(found), variable, other))
            found.append(values)
            yield -cost, values
