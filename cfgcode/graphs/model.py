"""A distribution given as a product of factors."""

import copy
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode import limits
from cfgcode.arrays import Floats, as_count, as_floats, refuse_where
from cfgcode.drawing.dependencies import dependency_graph
from cfgcode.drawing.picture import Picture
from cfgcode.errors import InputError
from cfgcode.graphs.elimination import Elimination, Factor, log_sum
from cfgcode.graphs.schedule import Schedule, eliminations

Order: TypeAlias = Iterable[Hashable] | None


@attrs.frozen
class Configuration:
    """A value for every variable of a `FactorGraph`.

    Attributes:
        values: maps each variable to its value.
        log_weight: ln of the product of the factors there.
        posterior: its probability, given the evidence.

    Examples:
        >>> best = FactorGraph({"coin": 2}, [(["coin"], [1, 3])]).most_likely()
        >>> best.values, round(best.log_weight, 3), round(best.posterior, 3)
        ({'coin': 1}, 1.099, 0.75)
    """

    values: dict[Hashable, int]
    log_weight: float
    posterior: float


class FactorGraph:
    """A distribution over discrete variables that is proportional to a product of factors.

    Questions are answered by summing or maximising the variables out, one at a time. Each question takes an
    `order` for that, which must list every variable that is to go. The default is the greedy min-fill order.

    Args:
        sizes: maps each variable to its number of values. A list names the variables 0, 1 and so on.
        factors: pairs of a list of variables and a table of weights, with an axis for each of them.
        log: whether the tables hold the logarithms of the weights.
        memory: the bytes that a question may work in. One that needs more raises `TooLargeError`.

    Attributes:
        variables: their names, in the order of `sizes`.

    Examples:
        >>> factors = [(["rain"], [0.8, 0.2]), (["rain", "wet"], [[0.9, 0.1], [0, 1]])]
        >>> graph = FactorGraph({"rain": 2, "wet": 2}, factors)
        >>> graph.given({"wet": 1}).marginal(["rain"]).round(3)
        array([0.286, 0.714])
    """

    def __init__(
        self,
        sizes: Mapping[Any, int] | Sequence[int],
        factors: Iterable[tuple[Sequence[Hashable], ArrayLike]],
        *,
        log: bool = False,
        memory: int = limits.MEMORY,
    ) -> None:
        named = dict(sizes) if isinstance(sizes, Mapping) else dict(enumerate(sizes))
        self.variables: tuple[Hashable, ...] = tuple(named)
        self._sizes = [as_count(size, f"the size of variable {name!r}") for name, size in named.items()]
        self._index = {name: index for index, name in enumerate(named)}
        self._factors = [
            self._factor(f"factor {number}", *factor, log) for number, factor in enumerate(factors)
        ]
        self._evidence: dict[int, int] = {}
        self._memory = as_count(memory, "memory")

    def _indices(self, variables: Iterable[Hashable], what: str) -> list[int]:
        names = list(variables)
        for name in names:
            if name not in self._index:
                raise InputError(
                    f"{what}: there is no variable {name!r}. Some are {list(self.variables[:5])}."
                )
        if len(set(names)) < len(names):
            raise InputError(f"{what}: a variable is named twice. Name each once.")
        return [self._index[name] for name in names]

    def _factor(
        self, what: str, scope: Sequence[Hashable], table: ArrayLike, log: bool
    ) -> tuple[list[int], Floats]:
        indices, values = self._indices(scope, what), as_floats(table, what)
        if values.shape != (shape := tuple(self._sizes[index] for index in indices)):
            raise InputError(f"{what}: its variables need a table of shape {shape}, not {values.shape}.")
        refuse_where(
            (values == np.inf) | ((values < 0) & (not log)), values, what, "a weight is finite, from 0 up."
        )
        with np.errstate(divide="ignore"):
            return indices, values.copy() if log else np.asarray(np.log(values))

    def given(self, evidence: Mapping[Any, int]) -> "FactorGraph":
        """Observe some variables.

        Args:
            evidence: maps each observed variable to its value.

        Returns:
            A new graph, whose answers are conditional on this evidence and on any given before.

        Examples:
            >>> graph = FactorGraph([2, 2], [([0, 1], [[6, 1], [1, 2]])])
            >>> graph.given({0: 1}).most_likely().values
            {0: 1, 1: 1}
        """
        graph = copy.copy(self)
        graph._evidence = dict(self._evidence)
        for index, (name, value) in zip(self._indices(evidence, "evidence"), evidence.items()):
            if as_count(value, f"the evidence for {name!r}", 0) >= self._sizes[index]:
                raise InputError(
                    f"evidence: {name!r} takes values from 0 to {self._sizes[index] - 1}, not {value}."
                )
            if graph._evidence.setdefault(index, int(value)) != value:
                raise InputError(f"the evidence is impossible: {name!r} is given two values. Keep one.")
        return graph

    def _free(self) -> tuple[list[int], list[tuple[list[int], Floats]]]:
        """The sizes and factors once each variable with a single possible value has been cut out of them."""
        sizes = [1 if index in self._evidence else size for index, size in enumerate(self._sizes)]
        factors = []
        for scope, logs in self._factors:
            cut = tuple(slice(None) if sizes[index] > 1 else self._evidence.get(index, 0) for index in scope)
            factors.append(([index for index in scope if sizes[index] > 1], np.asarray(logs[cut])))
        return sizes, factors

    def _turns(self, order: Order, kept: Sequence[int], memory: float) -> list[tuple[int, int, int]]:
        (sizes, factors), indices = self._free(), None
        if order is not None:
            indices = self._indices(order, "the order")
            missing = sorted(set(range(len(sizes))) - {*indices, *kept})
            if left_out := [self.variables[index] for index in missing if sizes[index] > 1]:
                raise InputError(
                    f"the order leaves out {left_out[:5]}. List every variable that is not observed."
                )
            indices += missing
        return eliminations(sizes, (scope for scope, _ in factors), indices, set(kept), memory)

    def schedule(self, order: Order = None, *, within_memory: bool = False) -> Schedule:
        """Find what an elimination will cost, without running it.

        Args:
            order: the order of elimination.
            within_memory: whether to raise `TooLargeError` if it would not fit in the graph's memory.

        Returns:
            The order and its cost.

        Examples:
            >>> FactorGraph([2, 2], [([0, 1], [[6, 1], [1, 2]])]).schedule([1, 0])
            Schedule(order=(1, 0), boundary=1, operations=6)
        """
        turns = self._turns(order, (), self._memory if within_memory else math.inf)
        boundary, operations = max((turn[1] for turn in turns), default=0), sum(turn[2] for turn in turns)
        return Schedule(tuple(self.variables[turn[0]] for turn in turns), boundary, operations)

    def _run(
        self, order: Order, combine: Callable[[Floats, int], Floats], kept: Sequence[int] = ()
    ) -> tuple[Elimination, list[int]]:
        """An elimination, and each variable's number in it."""
        turns, (sizes, factors) = self._turns(order, kept, self._memory), self._free()
        sequence = [*(turn[0] for turn in turns), *kept]
        turn = np.argsort(sequence).tolist()
        renumbered = (
            Factor(
                tuple(sorted(turn[index] for index in scope)),
                logs.transpose(np.argsort([turn[index] for index in scope])),
            )
            for scope, logs in factors
        )
        run = Elimination([sizes[index] for index in sequence], renumbered, len(turns), combine)
        if np.isneginf(run.rest.logs).all():
            cause = "the evidence is impossible: it has" if self._evidence else "every configuration has"
            raise InputError(
                f"{cause} probability 0. Check the zeros in the factors, and the observed values."
            )
        return run, turn

    def log_sum(self, order: Order = None) -> float:
        """Add up the weights of all configurations that agree with the evidence.

        Args:
            order: the order of elimination.

        Returns:
            ln of that total, which is also called the log partition function.

        Examples:
            >>> graph = FactorGraph([2, 2], [([0, 1], [[6, 1], [1, 2]])])
            >>> round(graph.log_sum(), 3)  # ln 10
            2.303
        """
        return float(self._run(order, log_sum)[0].rest.logs)

    def k_best(self, k: int, order: Order = None) -> list[Configuration]:
        """List the likeliest configurations.

        Args:
            k: how many to list. If fewer are possible, the list is shorter.
            order: the order of elimination.

        Returns:
            The configurations, best first.

        Examples:
            >>> graph = FactorGraph([2, 2], [([0, 1], [[6, 1], [1, 2]])])
            >>> [each.values for each in graph.k_best(2)]
            [{0: 0, 1: 0}, {0: 1, 1: 1}]
        """
        order = self.schedule(order, within_memory=True).order
        total, (run, turn) = self.log_sum(order), self._run(order, np.max)
        return [
            Configuration(
                {
                    name: self._evidence.get(index, values[turn[index]])
                    for index, name in enumerate(self.variables)
                },
                weight,
                math.exp(min(weight - total, 0)),
            )
            for weight, values in islice(run.best_first(), as_count(k, "k"))
        ]

    def most_likely(self, order: Order = None) -> Configuration:
        """Find the likeliest configuration.

        Args:
            order: the order of elimination.

        Returns:
            That configuration.

        Examples:
            >>> best = FactorGraph([2, 2], [([0, 1], [[6, 1], [1, 2]])]).most_likely()
            >>> best.values, round(best.posterior, 3)
            ({0: 0, 1: 0}, 0.6)
        """
        return self.k_best(1, order)[0]

    def marginal(self, variables: Iterable[Hashable], order: Order = None) -> Floats:
        """Find the joint distribution of some variables.

        Args:
            variables: those to keep.
            order: the order in which to eliminate the others.

        Returns:
            Probabilities, with an axis for each of `variables`.

        Examples:
            >>> FactorGraph([2, 2], [([0, 1], [[6, 1], [1, 2]])]).marginal([0])
            array([0.7, 0.3])
        """
        kept = self._indices(variables, "the marginal")
        logs = self._run(order, log_sum, kept)[0].rest.logs
        return self._spread(np.exp(logs - log_sum(logs, tuple(range(logs.ndim)))), kept)

    def marginals(self, order: Order = None) -> dict[Hashable, Floats]:
        """Find the distribution of every variable, for about twice the cost of one.

        Args:
            order: the order of elimination.

        Returns:
            For each variable, an array with the probability of each of its values.

        Examples:
            >>> FactorGraph([2, 2], [([0, 1], [[6, 1], [1, 2]])]).marginals()
            {0: array([0.7, 0.3]), 1: array([0.7, 0.3])}
        """
        run, turn = self._run(order, log_sum)
        found = run.marginals()
        return {name: self._spread(found[turn[index]], [index]) for index, name in enumerate(self.variables)}

    def _spread(self, probabilities: Floats, indices: Sequence[int]) -> Floats:
        """A table with its observed variables' axes at full size again."""
        shape = [self._sizes[index] for index in indices]
        limits.require(
            8 * math.prod(shape), self._memory, "the marginal takes {} bytes", "Ask for fewer variables."
        )
        table = np.zeros(shape)
        starts = [self._evidence.get(index, 0) for index in indices]
        table[tuple(map(slice, starts, np.add(starts, probabilities.shape)))] = probabilities
        return table

    def draw(self) -> Picture:
        """Draw the dependency graph, which joins the variables that share a factor.

        Returns:
            A `Picture`, with the observed variables shaded.

        Examples:
            >>> "rain" in FactorGraph({"rain": 2}, [(["rain"], [0.8, 0.2])]).draw().dot
            True
        """
        return dependency_graph(self.variables, (scope for scope, _ in self._factors), self._evidence)


def hidden_markov(initial: ArrayLike, transition: ArrayLike, likelihoods: ArrayLike) -> FactorGraph:
    """A hidden Markov model and its observations, as a factor graph.

    Args:
        initial: the probability of each state at time 0, shaped (states,).
        transition: shaped (states, states), with the probability of going from r to s at `[r, s]`.
        likelihoods: shaped (times, states), with P(the observation at time t | s) at `[t, s]`.

    Returns:
        A graph whose variable t is the state at time t.

    Examples:
        >>> seen = [[0.9, 0.1], [0.4, 0.6], [0.8, 0.2]]
        >>> hidden_markov([0.5, 0.5], [[0.9, 0.1], [0.1, 0.9]], seen).most_likely().values
        {0: 0, 1: 0, 2: 0}
    """
    seen = as_floats(likelihoods, "likelihoods")
    if seen.ndim != 2 or not seen.size:
        raise InputError(
            f"likelihoods: expected a row for each time and a column for each state, not {seen.shape}."
        )
    moves = [((time, time + 1), transition) for time in range(len(seen) - 1)]
    return FactorGraph(
        [seen.shape[1]] * len(seen), [((0,), initial), *moves, *(((t,), row) for t, row in enumerate(seen))]
    )
