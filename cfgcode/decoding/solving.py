"""Taking a problem through its methods. Importing this loads numba."""

import contextlib
import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, Floats
from cfgcode.channels.letters import Edit
from cfgcode.chart.edits import EditParse
from cfgcode.chart.lists import ChartLists
from cfgcode.chart.posterior import Totals, totals_for
from cfgcode.decoding import groups
from cfgcode.decoding.answers import Answers
from cfgcode.decoding.choice import (
    TRIED,
    Batch,
    Step,
    direct_method,
    general_search,
    has_textbook_decoder,
    next_step,
)
from cfgcode.decoding.problem import Problem
from cfgcode.decoding.result import Result
from cfgcode.decoding.settings import Settings
from cfgcode.errors import InputError, TooLargeError
from cfgcode.grammar.model import Grammar, Origin
from cfgcode.kernels.threads import in_pieces
from cfgcode.method import SHORTCUT_BUDGET, Shortcut, Task

_CHEAP_SUM = 2**30  # operations
_CHEAP_LIST = 2**22  # operations of a chart that lists faster than a search would
_SOME_MEMORY = 2**26
_LONG = 1024  # bits. On longer hard words, blind tries take seconds and seldom better a direct method's word
_HUGE_COST, _ROUNDING = 1e4, 2.0**-44  # the rounding is relative, and allows for some hundreds of steps


def _roughly(words: int) -> int:
    """Batches of about one size are treated alike, so that few plans are kept."""
    return max(words, 1) if words <= 8 else 1 << min((words - 1).bit_length(), 16)


def shortcut(code: Grammar, settings: Settings) -> Shortcut | None:
    if settings.method == "coarse-to-fine":
        return None
    if origin := code.origin:
        inner = shortcut(origin.code, settings)
        return inner and partial(_through, origin, inner)
    direct = code.derived(direct_method, settings.memory) if settings.method != "cky" else None
    if not direct or not direct.leads:
        return _ladder_shortcut(code, settings)
    # Planning the ladder of a long code is slow, so it waits for a word that needs it.
    first = direct.shortcut(Task(1, 0, last=False))
    return first and partial(_in_turn, first, cache(partial(_ladder_shortcut, code, settings)))


def _ladder_shortcut(code: Grammar, settings: Settings) -> Shortcut | None:
    step = _step_alone(code, settings)
    return code.derived(_shortcut_of, step) if step else None


def _in_turn(
    first: Shortcut, second: Callable[[], Shortcut | None], llrs: Floats
) -> tuple[Bits, Bits, float, float] | None:
    return first(llrs) or (decode(llrs) if (decode := second()) else None)


def _shortcut_of(code: Grammar, step: Step) -> Shortcut | None:
    return step.method.shortcut(step.task) if step.method.grammar is code else None


def _step_alone(code: Grammar, settings: Settings) -> Step | None:
    return code.derived(next_step, Batch(1, settings.method, settings.budget, settings.memory, alone=True))


def _through(origin: Origin, decode: Shortcut, llrs: Floats) -> tuple[Bits, Bits, float, float] | None:
    found = decode(origin.widened(llrs))
    return found and (origin.narrowed(found[0]), *found[1:])


def _follow(answers: Answers, problem: Problem, batch: Batch) -> None:
    grammar = problem.grammar
    direct = grammar.derived(direct_method, batch.memory) if batch.name != "cky" else None
    if direct and direct.leads:
        answers.ask(direct, Task(answers.waiting, 0, last=False))
        if not answers.waiting:
            return
    guessed = direct is not None and problem.channel.discrete and grammar.length > _LONG
    while (answers.waiting or not batch.taken) and (
        step := grammar.derived(next_step, batch._replace(words=_roughly(answers.waiting)))
    ):
        if not step.rival or step.pays(answers.first_waiting(TRIED)):
            answers.ask(step.method, step.task._replace(guessed=True) if guessed else step.task)
        batch = batch._replace(taken=(*batch.taken, step))
    if direct and not direct.leads and answers.waiting:
        answers.ask(direct, Task(answers.waiting, 0))


def _best(
    problem: Problem, settings: Settings, after_shortcut: bool = False, keep_all: bool = False
) -> Answers:
    if isinstance(problem.channel, Edit):
        return _nearest_in_edits(problem, settings)
    if groups.is_searched(problem, settings):
        return groups.answers(problem, settings, None, _solved)
    answers, grammar = Answers(problem, settings.threads, keep_all=keep_all), problem.grammar
    if settings.method != "coarse-to-fine":
        first = _step_alone(grammar, settings) if after_shortcut else None
        taken = (first,) if first and not first.task.last and first.task.budget <= SHORTCUT_BUDGET else ()
        _follow(answers, problem, Batch(0, settings.method, settings.budget, settings.memory, taken))
        return answers
    from cfgcode.search.published.method import CoarseToFine

    answers.ask(CoarseToFine(grammar, settings.memory, settings.hierarchy), Task(1, settings.budget))
    if answers.waiting:  # a search's first try gives a better word, if the code has one
        with contextlib.suppress(TooLargeError):
            _follow(answers, problem, Batch(0, "search", 1, max(settings.memory, _SOME_MEMORY)))
    return answers


def _nearest_in_edits(problem: Problem, settings: Settings) -> Answers:
    if problem.tapped:
        raise InputError("the edit channel counts edits, and has no likelihoods to weigh a prior against.")
    answers = Answers(problem.unparsed(), settings.threads)
    answers.ask(problem.code.derived(EditParse, settings.memory), Task(problem.count, settings.budget))
    return answers


def _solved(problem: Problem, settings: Settings, count: int | None) -> Answers:
    return _best(problem, settings) if count is None else lists(problem, settings, count)


def best(
    problem: Problem, settings: Settings, posterior: bool = False, after_shortcut: bool = False
) -> Result:
    budget = max(settings.budget, limits.BUDGET)
    totals = totals_for(problem.grammar, problem.count, budget, settings.memory) if posterior else None
    answers = _best(problem, settings, after_shortcut)
    return answers.result(totals and answers.posteriors(*totals))


def _totals_if_any(problem: Problem, budget: int, memory: int) -> Totals | None:
    try:
        return totals_for(problem.grammar, problem.count, budget, memory)
    except TooLargeError:
        return None


def lists(
    problem: Problem,
    settings: Settings,
    count: int,
    rng: np.random.Generator | None = None,
    margin: float = math.inf,
) -> Answers:
    """The `count` best codewords of each word, or with `rng` as many random ones.

    Those that cost `margin` more than the best may be any codewords.
    """
    if isinstance(problem.channel, Edit):
        raise InputError("the edit channel gives the nearest codeword alone, and no list. Use decode.")
    if rng is None and groups.is_searched(problem, settings):
        return groups.answers(problem, settings, count, _solved)
    grammar, memory = problem.grammar, settings.memory
    answers = Answers(problem, 1 if rng else settings.threads, count)
    task, chart = Task(problem.count, settings.budget, margin=margin), ChartLists(grammar, memory, count, rng)
    has_chart = grammar.has_tree and chart.applies
    cheap = has_chart and grammar.operations <= _CHEAP_LIST
    if search := None if rng or cheap else general_search(grammar, memory):
        what = f"a list of {count} takes {{}} bytes a word"
        limits.require(3 * count * (grammar.length + 64), memory, what, "Ask for fewer.")
        has_chart = has_chart and grammar.operations <= settings.budget
        patience = min(settings.budget, int(search.speed * chart.cost(1))) if has_chart else settings.budget
        direct = direct_method(grammar, memory)
        if guessed := has_textbook_decoder(grammar, memory):  # so that the list starts with its word
            answers.start_from(_best(problem, settings, keep_all=True))
        elif direct and (direct.leads or settings.budget < limits.BUDGET):
            guesses = Answers(problem, settings.threads, keep_all=True)
            guesses.ask(direct, task)
            answers.start_from(guesses)
        last = not has_chart and margin == math.inf  # within a margin, only a proved list is of use
        answers.ask(search.listing(count), task._replace(budget=patience, last=last, guessed=guessed))
    else:
        chart.require_fit()
    if has_chart or not search:
        answers.ask(chart, task)
    return answers


def listed(problem: Problem, settings: Settings, count: int, rng: np.random.Generator | None) -> Result:
    """Such lists, with posteriors where the sum is within reach."""
    answers = lists(problem, settings, count, rng)
    has_tree = groups.has_chart(problem, settings.memory) if problem.grouped else problem.grammar.has_tree
    summed = (rng or has_tree) and problem.channel.has_probabilities
    totals = _totals_if_any(problem, limits.BUDGET, settings.memory) if summed else None
    return answers.result(totals and answers.posteriors(*totals))


def bounds(problem: Problem, settings: Settings, tolerance: float) -> tuple[Floats, Floats]:
    """The posterior itself where its sum is cheap, or where there is no other way."""
    grammar, memory = problem.grammar, settings.memory
    totals = None
    if grammar.first_tree:
        totals = _totals_if_any(problem, min(settings.budget, _CHEAP_SUM), memory)
    search = None if totals else general_search(grammar, memory)
    if totals is None and search is None:
        totals = totals_for(grammar, problem.count, max(settings.budget, limits.BUDGET), memory)
    answers, found = _best(problem, settings), np.zeros((problem.count, 2))
    if totals:
        posteriors = answers.posteriors(*totals)
        return _widened(posteriors, posteriors, answers)
    possible = np.flatnonzero(answers.costs < np.inf)

    def work(piece: slice) -> None:
        assert search is not None
        words = possible[piece]
        found[words] = search.posterior_bounds(
            problem.values(words), answers.costs[words], tolerance, settings.budget
        )

    in_pieces(work, len(possible), 16, settings.threads)
    return _widened(answers.shaped(found[:, 0]), answers.shaped(found[:, 1]), answers)


def _widened(low: Floats, high: Floats, answers: Answers) -> tuple[Floats, Floats]:
    """A posterior is e to a difference of costs, so it is blurred where those are huge."""
    errors = np.where((answers.costs > _HUGE_COST) & (answers.costs < np.inf), answers.costs * _ROUNDING, 0)
    share = np.exp(-answers.shaped(errors))
    return low * share, np.where(high < share, high / np.maximum(share, 1e-300), 1.0)[()]
