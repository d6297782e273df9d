"""The punctured search as a method, and what else it answers."""

import contextlib
import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, Floats, as_floats, costs_of
from cfgcode.grammar.linearity import matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.kernels.threads import checkpoint, interruptibly
from cfgcode.method import SHORTCUT_BUDGET, Found, GeneralSearch, Method, Shortcut, Task
from cfgcode.search.merging import Merger, merger_of
from cfgcode.search.punctured import words as w
from cfgcode.search.punctured.form import Form
from cfgcode.search.punctured.planning import NARROWEST, arranging_cost
from cfgcode.search.punctured.statistics import reprocess
from cfgcode.search.punctured.sums import bracket
from cfgcode.search.punctured.workspace import Workspace

T = TypeVar("T")

_QUICK_CHART, _LARGEST_CHART = 2**24, 3 * 2**28
_PIECE_VALUES = 2**16


class _Rows(NamedTuple):
    codewords: Bits
    messages: Bits
    reports: Floats


class PuncturedSearch(GeneralSearch):
    """With `wanted` above 1 it finds so many codewords for each word, best first."""

    needs_tree, speed = False, 50.0

    def __init__(self, grammar: Grammar, memory: int, wanted: int = 1) -> None:
        super().__init__(grammar, memory)
        self._wanted, self._spare = wanted, list[Workspace]()

    @property
    def applies(self) -> bool:
        return self.cost(1) < math.inf and self.grammar.derived(merger_of) is not None

    def cost(self, words: int) -> float:
        if self.grammar.length > limits.MATRIX_SIDE or not self.grammar.llr_leaves or self.grammar.weighted:
            return math.inf
        length, dimension = self.grammar.length, self.grammar.dimension
        return 200 + 2 * float(arranging_cost.py_func(length, dimension, length - dimension)) / self.speed  # type: ignore[attr-defined]

    def piece(self, task: Task) -> int:
        """Where a walk over the tree must find the messages, it is quicker on more words."""
        values = _PIECE_VALUES if self._form.has_messages else 8 * _PIECE_VALUES
        return max(1, values // self.grammar.length // self._wanted)

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        """Quick calls come first, and the few words that need more are searched again off the main thread."""
        llrs, quick = self._merger.merged(values), task.budget <= SHORTCUT_BUDGET
        start = None if start is None else self._merger.narrowed(start)
        first = task._replace(budget=min(task.budget, SHORTCUT_BUDGET), last=task.last and quick)
        with self._workspace(_QUICK_CHART) as work:
            found = self._decode(work, llrs, first, start)
        hard = found.reports[self._wanted - 1 :: self._wanted, w.GAP].nonzero()[0]
        if len(hard) and not quick:
            rows = (self._wanted * hard[:, None] + np.arange(self._wanted)).ravel()
            spent = found.reports[rows, w.OPERATIONS]
            with self._workspace(_LARGEST_CHART) as work:
                rest = task._replace(budget=task.budget - SHORTCUT_BUDGET)
                again = self._decode(work, llrs[hard], rest, found.codewords[self._wanted * hard])
            again.reports[:, w.OPERATIONS] += spent
            found.codewords[rows], found.messages[rows], found.reports[rows] = again
        codewords, messages, reports = found
        leaves, costs, gaps = self._merger.restored(values, codewords, reports[:, w.COST], reports[:, w.GAP])
        counts = reports[:, w.OPERATIONS].astype(np.int64), reports[:, w.ROUNDS].astype(np.int64)
        return Found(leaves, None, costs, *counts, gaps, messages if self._form.has_messages else None)

    def shortcut(self, task: Task) -> Shortcut | None:
        if not self._merger.idle or not self._form.has_messages:
            return None
        form, spare = self._form, list[tuple[Workspace, int, Floats]]()
        blank_word, blank_message = np.zeros(form.length, np.uint8), np.zeros(form.dimension, np.uint8)

        def decode(llrs: Floats) -> tuple[Bits, Bits, float, float] | None:
            try:
                own = spare.pop()
            except IndexError:
                work = form.workspace(1, self._chart_bytes(_QUICK_CHART))
                work.budget = min(task.budget, SHORTCUT_BUDGET)
                own = work, work.address, np.empty(w.REPORT)
            codeword, message = blank_word.copy(), blank_message.copy()
            done = w.decode_words(own[1], llrs, 0, 0.0, False, codeword, message, own[2])
            cost, gap, operations, rounds = own[2].tolist()
            spare.append(own)
            return None if done < 0 or gap or cost == math.inf else (codeword, message, operations, rounds)

        return decode

    def listing(self, count: int) -> Method:
        return PuncturedSearch(self.grammar, self.memory, count)

    def ordered_statistics(self, llrs: Floats, beliefs: Floats) -> Bits:
        """The best codeword near any row of `beliefs`. All are in terms of the merged bits.

        If any codeword agrees with all the infinite LLRs, this one does.
        """
        certain, words = np.isinf(llrs), np.empty(beliefs.shape, np.uint8)
        finite = (llrs / np.abs(llrs[~certain]).max(initial=1e-300)).clip(-2 * len(llrs), 2 * len(llrs))
        with self._workspace(_QUICK_CHART) as work:
            for row, word in zip(np.where(certain, llrs, beliefs), words):
                checkpoint()
                reprocess(work.address, np.ascontiguousarray(row), finite, word)
        return np.asarray(words[costs_of(words, finite).argmin()])

    def posterior_bounds(self, values: Floats, costs: Floats, tolerance: float, budget: int) -> Floats:
        llrs, bounds = self._merger.merged(values), np.empty((len(values), 2))
        costs = costs - self._merger.unavoidable(values)
        with self._workspace(_LARGEST_CHART) as work:
            for word, cost in enumerate(costs):
                work.budget = budget
                bounds[word] = _stoppable(
                    work, partial(bracket, work.address, llrs.ravel(), word, cost, tolerance)
                )
        return bounds

    def _decode(self, work: Workspace, llrs: Floats, task: Task, start: Bits | None) -> _Rows:
        form, rows, done = self._form, len(llrs) * self._wanted, 0
        found = _Rows(
            np.empty((rows, form.length), np.uint8),
            np.empty((rows, form.dimension), np.uint8),
            np.empty((rows, w.REPORT)),
        )
        budget, last = task.budget, task.last
        work.has_start, work.guessed, work.margin = start is not None, task.guessed, task.margin
        if start is not None:
            found.codewords[:: self._wanted] = start
        flat = found.codewords.ravel(), found.messages.ravel(), found.reports.ravel()
        slow = budget > SHORTCUT_BUDGET or (last and form.dimension**2 * form.length > 2**28)
        while done < len(llrs):
            checkpoint()
            work.budget = budget
            call = partial(
                w.decode_words, work.address, llrs.ravel(), done, float(SHORTCUT_BUDGET), last, *flat
            )
            done = _stoppable(work, call) if slow else call()
            if done < 0:
                as_floats(llrs, "received")
        return found

    @cached_property
    def _merger(self) -> Merger:
        return self.grammar.derived(merger_of)  # type: ignore[return-value]

    @cached_property
    def _form(self) -> Form:
        return self.grammar.derived(_form_of)

    def _chart_bytes(self, most: int) -> int:
        return max(min(most, self.memory), 8 << NARROWEST)

    @contextlib.contextmanager
    def _workspace(self, chart_bytes: int) -> Iterator[Workspace]:
        """One with a small chart is used again; but not after an error, as a kernel may still be in it."""
        spare = self._spare if chart_bytes == _QUICK_CHART else []
        try:
            work = spare.pop()
        except IndexError:
            work = self._form.workspace(self._wanted, self._chart_bytes(chart_bytes))
        yield work
        spare.append(work)


def _stoppable(work: Workspace, call: Callable[[], T]) -> T:
    return interruptibly(call, True, partial(setattr, work, "budget", -math.inf))


def _form_of(grammar: Grammar) -> Form:
    merger, matrices = grammar.derived(merger_of), matrix_form(grammar)
    assert merger
    assert matrices
    distance = grammar.assured_distance if merger.idle else 1
    return Form(merger.generator, merger.offset, distance, matrices.has_messages)
