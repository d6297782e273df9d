"""Which method takes a batch next.

Searches come first, as they finish easy words for next to nothing. Each may spend on a word a share of what
the method after it would, and hands on the words that it has not proved by then. The cheapest parse ends the
line, if one fits in the memory and the budget.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats
from cfgcode.chart import lowering
from cfgcode.chart.full import FullParse
from cfgcode.chart.running import require_fit
from cfgcode.chart.screening import ScreenedParse
from cfgcode.codes.linear import quickest_tree
from cfgcode.grammar.model import Grammar
from cfgcode.method import Method, Task
from cfgcode.search.beams.method import BeamSearch
from cfgcode.search.blocks.method import BlockSearch
from cfgcode.search.punctured.method import PuncturedSearch
from cfgcode.search.sieve.method import Sieve
from cfgcode.trellis.method import Viterbi

PARSES: list[type[Method]] = [FullParse, ScreenedParse, Viterbi]
SEARCHES: list[type[Method]] = [PuncturedSearch, Sieve, BlockSearch, BeamSearch]  # in the order tried

TRIED, LEAST_TRIED = 32, 256  # a batch this large has its first words tried, lest a hopeless search take all
_NEGLIGIBLE = 50_000  # nanoseconds; no search of a batch takes less, and each has kernels to compile
_WORTH = {"auto": 1.5, "search": 1 / 8}  # how many times cheaper than the next method an easy word must be
_PATIENCE = 0.4  # the share of the next method's time that a search may risk on a word
_AGAIN = 4  # a search has another go at its leftovers if it may then risk so many times more


class Step(NamedTuple):
    """`rival` is the next method's nanoseconds a word, if this one is to be tried before it is trusted."""

    method: Method
    task: Task
    rival: float = 0.0

    def pays(self, first_words: Floats) -> bool:
        """Whether a search saves more time than it takes on some of a batch."""
        found = self.method.run(first_words, self.task)
        return bool(np.mean(found.operations) / self.method.speed < np.mean(found.gaps == 0) * self.rival)


class Batch(NamedTuple):
    """So many words, which the steps `taken` have left unproved, with the user's method and limits."""

    words: int
    name: str
    budget: int
    memory: int
    taken: tuple[Step, ...] = ()
    alone: bool = False  # whether it is one word, for a method's shortcut


def next_step(grammar: Grammar, batch: Batch) -> Step | None:
    words, name, budget, memory, taken, _ = batch
    if name == "cky":
        require_fit(grammar, memory, "a full parse", "Try method 'search', a smaller code, or more memory.")
        return Step(grammar.derived(FullParse, memory), Task(words, budget))
    if taken and taken[-1].task.last:
        return _on_best_tree(grammar, words, budget, memory, taken[-1].method)
    (method, *rest), left = _line(grammar, batch), budget - sum(step.task.budget for step in taken)
    if taken and _risk(taken[-1].method, method, words, left) > _AGAIN * taken[-1].task.budget:
        method, rest = taken[-1].method, [method]
    if not rest:
        return Step(method, Task(words, max(left, 1)))
    if isinstance(rest[0], PuncturedSearch):  # which is there only to give the best word that can be had
        return Step(method, Task(words, max(left * 3 // 4, 1), last=False))
    tried = isinstance(method, PuncturedSearch) and words >= LEAST_TRIED and name == "auto"
    task = Task(words, _risk(method, rest[0], words, left), last=False)
    return Step(method, task, rest[0].cost(words) * tried)


def _risk(search: Method, rival: Method, words: int, left: int) -> int:
    """A search's operations for each word. The fewer the words, the more each costs the rival."""
    nanoseconds = search.cost(words) + _PATIENCE * rival.hard_cost(words)
    return max(int(min(search.speed * nanoseconds, left // 2)), 1)


def _line(grammar: Grammar, batch: Batch) -> list[Method]:
    """The cheapest parse, and before it each search that is enough cheaper than what follows it."""
    words, name, budget, memory, taken, alone = batch
    searches, parses = grammar.derived(_methods, memory)
    parse = next((each for each in sorted(parses, key=lambda each: each.cost(words)) if each.applies), None)
    line = [parse] if parse else []
    if parse and name == "auto" and not (alone or taken) and words * parse.cost(words) < _NEGLIGIBLE:
        return line
    for search in reversed(searches[searches.index(taken[-1].method) + 1 if taken else 0 :]):
        if (not line or search.cost(words) * _WORTH[name] <= line[0].cost(words)) and search.applies:
            line.insert(0, search)
    if parse and (taken or len(line) > 1) and parse.grammar.operations > budget:
        line.pop()
    if parse not in line and searches[0] not in line[-1:] and searches[0].applies:
        line.append(searches[0])
    if not line:
        remedy = "No search is of use on it either. Try a smaller or thinned code, or more memory."
        require_fit(grammar, memory, "a full parse", remedy)
    return line


def _methods(grammar: Grammar, memory: int) -> tuple[list[Method], list[Method]]:
    """Where finding the tree was put off, the methods that need one get a tree that is at hand, if any is."""
    tree = quickest_tree(grammar)
    if tree:
        tree.derived(lowering.check)

    def made(kinds: list[type[Method]]) -> list[Method]:
        grammars = (tree if kind.needs_tree else grammar for kind in kinds)
        return [own.derived(kind, memory) for kind, own in zip(kinds, grammars) if own]

    # A search of the tree gains nothing from one that merely splits the bits as given, nor from another.
    structured = tree is grammar or (tree is not None and tree.proved_distance)
    first, *others = made(SEARCHES)
    useful = (search for search in others if (structured or not search.needs_tree) and search.applies)
    return [first, *islice(useful, 1)], made(PARSES)


def _on_best_tree(grammar: Grammar, words: int, budget: int, memory: int, failed: Method) -> Step | None:
    """The tree that was put off may have a chart that fits. Finding it takes a good part of a full budget."""
    if (
        not grammar.deferred
        or budget < limits.BUDGET // 4
        or type(failed) in PARSES
        or not grammar.deferred.promising
    ):
        return None
    parse = grammar.derived(FullParse, memory)
    return Step(parse, Task(words, budget)) if parse.applies and grammar.operations <= budget else None
