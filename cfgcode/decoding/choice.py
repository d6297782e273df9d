"""Which method takes a batch next.

The methods that apply to a code make a *ladder*: the searches in their stated order, and then the cheapest
parse. Each search gets about 40% of the time that the methods below it would take on a hard word. It then
hands down the words that it has not proved, each with its best codeword and its bound, and the next method
starts from those. Where no parse fits in the memory and the budget, a general search ends the ladder, with
what budget is left. A direct method stands outside the ladder, before it or after it.
"""

import math
from typing import NamedTuple

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats
from cfgcode.chart import lowering
from cfgcode.chart.running import require_fit
from cfgcode.codes.linear import quickest_tree
from cfgcode.decoding.methods import DIRECT, PARSES, SEARCHES
from cfgcode.grammar.model import Grammar
from cfgcode.method import DirectMethod, GeneralSearch, Method, Task

TRIED, LEAST_TRIED = 32, 256  # a batch this large has its first words tried, lest a hopeless search take all
_NEGLIGIBLE = 50_000  # nanoseconds; no search of a batch takes less, and each has kernels to compile
_WORTH = {"auto": 1.5, "search": 1 / 8}  # how many times cheaper than the next method an easy word must be
_PATIENCE = 0.4  # the share of the later methods' time that a search may risk on a word
_MANY_CHECKS = 200  # with more, a general search proves only words that are nearly clean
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
    """None when there is nothing more to try."""
    words, name, budget, memory, taken, _ = batch
    if name == "cky":
        require_fit(grammar, memory, "a full parse", "Try method 'search', a smaller code, or more memory.")
        return Step(grammar.derived(PARSES[0], memory), Task(words, budget))
    if taken and taken[-1].task.last:
        return _on_best_tree(grammar, batch)
    left = budget - sum(step.task.budget for step in taken)
    guessed = any(step.method.guesses for step in taken)
    ladder = _ladder(grammar, batch)
    if taken and _risk(taken[-1].method, ladder, words, left) > _AGAIN * taken[-1].task.budget > 0:
        ladder.insert(0, taken[-1].method)
    method, *below = ladder
    general = isinstance(method, GeneralSearch)
    if guessed and general and left < method.speed * method.cost(words):
        return None
    if not below:
        left = max(left, budget // 2) if guessed else left  # most words were given up with much of it unspent
        return Step(method, Task(words, max(left, 1), guessed=guessed))
    task = Task(words, _risk(method, below, words, left), last=False, guessed=guessed)
    tried = general and words >= LEAST_TRIED and name == "auto" and _hard_cost(below, words) < math.inf
    return Step(method, task, _easy_cost(below, words) if tried else 0.0)


def general_search(grammar: Grammar, memory: int) -> GeneralSearch | None:
    searches = (grammar.derived(kind, memory) for kind in SEARCHES if issubclass(kind, GeneralSearch))
    return next((search for search in searches if search.applies), None)


def direct_method(grammar: Grammar, memory: int) -> DirectMethod | None:
    methods = (grammar.derived(kind, memory) for kind in DIRECT)
    return next((method for method in methods if method.applies), None)


def has_textbook_decoder(grammar: Grammar, memory: int) -> bool:
    return any(grammar.derived(kind, memory).applies for kind in SEARCHES if kind.guesses)


def _easy_cost(ladder: list[Method], words: int) -> float:
    """That of the methods down to the first that can prove a word."""
    total = 0.0
    for method in ladder:
        total += method.cost(words)
        if method.proves:
            return total
    return math.inf


def _hard_cost(ladder: list[Method], words: int) -> float:
    """That of the first method on it that is of use on hard words."""
    return next((cost for method in ladder if (cost := method.hard_cost(words)) < math.inf), math.inf)


def _risk(search: Method, below: list[Method], words: int, left: int) -> int:
    """A search's operations for each word. The fewer the words, the more each costs the methods below."""
    if not search.proves:
        return 0
    nanoseconds = search.cost(words) + _PATIENCE * _hard_cost(below, words)
    return max(
        int(min(search.speed * nanoseconds, left // 2)) if nanoseconds < math.inf else left * 3 // 4, 1
    )


def _ladder(grammar: Grammar, batch: Batch) -> list[Method]:
    """What is left of it, for this many words."""
    words, name, budget, memory, taken, alone = batch
    searches, parses = grammar.derived(_methods, memory)
    parse = next((each for each in sorted(parses, key=lambda each: each.cost(words)) if each.applies), None)
    if parse and name == "auto" and not (alone or taken) and words * parse.cost(words) < _NEGLIGIBLE:
        return [parse]
    later = searches[searches.index(taken[-1].method) + 1 :] if taken else searches
    ladder = _worth_trying([each for each in _ever_stronger(searches) if each in later], parse, batch)
    if parse and (parse.grammar.operations <= budget or not (taken or ladder)):
        return [*ladder, parse]
    if (general := general_search(grammar, memory)) and general not in ladder[-1:]:
        ladder.append(general)
    if not ladder:
        remedy = "No search is of use on it either. Try a smaller or thinned code, or more memory."
        require_fit(grammar, memory, "a full parse", remedy)
    return ladder


def _ever_stronger(searches: list[Method]) -> list[Method]:
    """Leave out any that is worse on hard words than one above it, as it would get only harder ones."""
    kept, least = [], math.inf
    for search in searches:
        if isinstance(search, GeneralSearch) or (
            search.applies and (search.guesses or search.hard_cost(LEAST_TRIED) <= least)
        ):
            kept.append(search)
            least = min(least, search.hard_cost(LEAST_TRIED))
    return kept


def _worth_trying(searches: list[Method], parse: Method | None, batch: Batch) -> list[Method]:
    """Those that are enough cheaper on an easy word than the methods below them.

    The textbook decoder's word is needed wherever no parse will follow, and helps any search below it.
    """
    ladder, last = list[Method](), [parse] if parse else []
    certain = parse is not None and parse.grammar.operations <= batch.budget
    for search in reversed(searches):
        cheap = search.cost(batch.words) * _WORTH[batch.name] <= _easy_cost(ladder + last, batch.words)
        useful = cheap and not _is_outdone(search, ladder, batch) if search.proves else bool(ladder)
        if (useful or (search.guesses and not certain)) and search.applies:
            ladder.insert(0, search)
    return ladder


def _is_outdone(search: Method, below: list[Method], batch: Batch) -> bool:
    """Whether it is a general search that would mostly delay the one that is made for this code.

    A clean word alone is still many times quicker by its shortcut.
    """
    checks = search.grammar.length - search.grammar.dimension
    made_for_it = bool(below) and below[0].guesses and below[0].proves
    return isinstance(search, GeneralSearch) and made_for_it and checks > _MANY_CHECKS and not batch.alone


def _methods(grammar: Grammar, memory: int) -> tuple[list[Method], list[Method]]:
    """Where finding the tree was put off, the methods that need one get a tree that is at hand, if any is."""
    tree = quickest_tree(grammar)
    if tree:
        tree.derived(lowering.check)

    def made(kinds: list[type[Method]], tree: Grammar | None) -> list[Method]:
        grammars = (tree if kind.needs_tree else grammar for kind in kinds)
        return [own.derived(kind, memory) for kind, own in zip(kinds, grammars) if own]

    # A search of the tree gains nothing from one that merely splits the bits as given.
    structured = tree is grammar or (tree is not None and tree.proved_distance)
    return made(SEARCHES, tree if structured else None), made(PARSES, tree)


def _on_best_tree(grammar: Grammar, batch: Batch) -> Step | None:
    """The tree that was put off may have a chart that fits. Finding it takes a good part of a full budget."""
    if (
        not grammar.deferred
        or batch.budget < limits.BUDGET // 4
        or type(batch.taken[-1].method) in PARSES
        or not grammar.deferred.promising
    ):
        return None
    parse = grammar.derived(PARSES[0], batch.memory)
    fits = parse.applies and grammar.operations <= batch.budget
    return Step(parse, Task(batch.words, batch.budget)) if fits else None
