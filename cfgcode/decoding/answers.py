"""Gathering what methods find, piece by piece and one after another, into a `Result`."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.decoding.problem import Problem
from cfgcode.decoding.result import Result
from cfgcode.grammar.linearity import matrix_form
from cfgcode.grammar.messages import MatrixMessages, Messages
from cfgcode.grammar.model import Grammar
from cfgcode.kernels.threads import in_pieces
from cfgcode.method import TIE, Found, Method, Task

_PIECE_VALUES = 2**17


@cache
def _reuse_freed_memory() -> None:
    """Until glibc has freed one large block, it hands the arrays of every piece back to the system.

    Faulting them in again takes a fifth of a large batch's time. This block is never touched.
    """
    np.empty(30_000_000, np.uint8)


def _numbers(words: slice | Ints) -> Ints:
    return np.arange(words.start, words.stop) if isinstance(words, slice) else words


class _Starts(NamedTuple):
    """The best leaves so far of some `words`, packed, for the next method to start from."""

    words: Ints  # in rising order
    packed: Bits

    @classmethod
    def latest(cls, old: "_Starts | None", new: list["_Starts"]) -> "_Starts | None":
        if not new:
            return None
        words, packed = map(np.concatenate, zip(*new, *filter(None, [old])))
        words, firsts = np.unique(words, return_index=True)
        return cls(words, packed[firsts])

    def of(self, words: slice | Ints, length: int) -> Bits:
        return np.unpackbits(self.packed[np.searchsorted(self.words, _numbers(words))], 1, length)


class Answers:
    """The best codewords so far, a row each. A list has `listed` rows for each received word.

    The leaves of words that are not proved, or with `keep_all` of all, are kept for the next method.
    """

    def __init__(
        self, problem: Problem, threads: int, listed: int | None = None, keep_all: bool = False
    ) -> None:
        self._problem, self._threads, self._listed, self._each = problem, threads, listed, listed or 1
        code, rows = problem.code, problem.count * self._each
        _reuse_freed_memory()
        self._codewords = np.empty((rows, code.length), np.uint8)
        self._messages, self._has_message = np.empty((rows, code.dimension), np.uint8), np.empty(rows, bool)
        self._operations, self._iterations = np.empty(rows, np.int64), np.empty(rows, np.int64)
        self.costs, self._gaps = np.empty(rows), np.empty(rows)
        self._waiting: Ints | None = None  # the words that are not proved; None before any are tried
        self._starts: _Starts | None = None
        self._keeps, self._keep_all = listed is None and problem.grammar.llr_leaves, keep_all
        self._least: Floats | None = None  # for each row, what earlier answers showed that it must cost
        self._new_starts: list[_Starts] = []

    @property
    def waiting(self) -> int:
        return self._problem.count if self._waiting is None else len(self._waiting)

    def first_waiting(self, count: int) -> Floats:
        return self._problem.values(slice(count) if self._waiting is None else self._waiting[:count])

    def ask(self, method: Method, task: Task) -> None:
        """Give the waiting words to a method."""
        problem, waiting, each = self._problem, self._waiting, self._each
        own = method.grammar is problem.parsed
        twin = None if own or problem.grammar is not problem.parsed else problem.parsed.derived(_by_matrix)
        task = task._replace(with_messages=own)

        def work(piece: slice) -> None:
            words = piece if waiting is None else waiting[piece]
            starts = self._starts.of(words, problem.grammar.length) if self._starts else None
            found = method.run(problem.values(words), task, starts)
            found = found if own else found._replace(choices=None, messages=None)
            if twin:
                found = found._replace(messages=twin.recover(found.leaves)[0])
            if waiting is None:
                rows = slice(piece.start * each, piece.stop * each)
                self._set(rows, found)
                self._operations[rows], self._iterations[rows] = found.operations, found.iterations
                self._gaps[rows] = found.gaps
            else:
                self._improve((each * waiting[piece, None] + np.arange(each)).ravel(), found)

        # Small batches are cut finer, so that every thread has some, unless that could change the answers.
        share = 32 * max(1, -(-self.waiting // (32 * self._threads)))
        piece = method.piece(task) if method.shares_lanes else min(method.piece(task), share)
        in_pieces(work, self.waiting, problem.fitted(piece), self._threads)
        if self._least is not None:
            above = self._least < self.costs * TIE
            known = np.subtract(self.costs, self._least, out=np.zeros(len(above)), where=above)
            self._gaps = np.minimum(self._gaps, known)
        self._waiting = self._gaps[each - 1 :: each].nonzero()[0]
        if self._new_starts or not self._keeps:
            self._starts, self._new_starts = _Starts.latest(self._starts, self._new_starts), []

    def start_from(self, earlier: "Answers") -> None:
        """Give the next method the codewords of answers that `keep_all`. What those have proved stays so."""
        self._starts = earlier._starts
        self._least = np.where(earlier._gaps == 0, earlier.costs, 0).repeat(self._each)

    def _set(self, rows: slice | Ints, found: Found) -> None:
        origin, words = self._problem.origin, self._problem.parsed_words(found.leaves)
        self._codewords[rows] = origin.narrowed(words) if origin else words
        self.costs[rows] = found.costs
        if self._keeps and (self._keep_all or np.count_nonzero(found.gaps)):
            kept = slice(None) if self._keep_all or np.isscalar(found.gaps) else np.flatnonzero(found.gaps)
            self._new_starts.append(_Starts(_numbers(rows)[kept], np.packbits(found.leaves[kept], axis=1)))
        self._messages[rows], self._has_message[rows] = (
            self._problem.parsed.messages.recover(words, found.choices)
            if found.messages is None
            else (found.messages, True)
        )

    def _improve(self, rows: Ints, found: Found) -> None:
        """Keep the better codeword, and the higher of the two lower bounds."""
        proved = np.broadcast_to(np.equal(found.gaps, 0), len(rows))
        floors = np.maximum(_floors(self.costs[rows], self._gaps[rows]), _floors(found.costs, found.gaps))
        better = proved | (found.costs < self.costs[rows])
        if better.all():
            self._set(rows, found)
        elif better.any():
            choices, messages = (
                None if each is None else each[better] for each in (found.choices, found.messages)
            )
            gaps = np.broadcast_to(found.gaps, len(rows))[better]
            self._set(
                rows[better], Found(found.leaves[better], choices, found.costs[better], 0, 0, gaps, messages)
            )
        gaps = np.subtract(self.costs[rows], floors, out=np.zeros(len(rows)), where=~proved)
        self._gaps[rows] = np.maximum(gaps, 0)
        self._operations[rows] += found.operations
        self._iterations[rows] += found.iterations

    def posteriors(self, totals: Callable[[Floats], Floats], operations: int) -> Floats:
        """`totals` gives ln of each word's total probability, in so many operations."""
        problem, costs = self._problem, self.costs.reshape(-1, self._each)
        posteriors = np.empty_like(costs)

        def work(words: slice) -> None:
            logs = np.where(costs[words] == np.inf, 0, totals(problem.leaf_values(words))[:, None])
            posteriors[words] = np.exp(np.minimum(-costs[words] - logs, 0))

        piece = min(
            _PIECE_VALUES // problem.grammar.length,
            2**30 // max(operations, 1),
            problem.count // self._threads,
        )
        in_pieces(work, problem.count, problem.fitted(8 * (1 + piece // 8)), self._threads)
        return self.shaped(posteriors.ravel())  # type: ignore[no-any-return]

    def shaped(self, rows: NDArray[Any]) -> Any:
        shape = self._problem.shape if self._listed is None else (*self._problem.shape, self._listed)
        return rows if len(shape) == 1 else rows.reshape((*shape, *rows.shape[1:]))[()]

    def result(self, posterior: Floats | None) -> Result:
        proved, endless = self._gaps == 0, self.costs == np.inf
        return Result(
            codeword=self.shaped(self._codewords),
            message=self.shaped(self._messages),
            posterior=posterior,
            exact=self.shaped(proved & ~endless),
            gap=self.shaped(self._gaps),
            impossible=self.shaped(proved & endless),
            has_message=self.shaped(self._has_message),
            operations=self.shaped(self._operations),
            iterations=self.shaped(self._iterations),
        )


def _by_matrix(code: Grammar) -> Messages | None:
    """The quick way to the messages of words that another grammar has derived."""
    form = matrix_form(code)
    return MatrixMessages(form.generator, form.offset) if form and form.has_messages else None


def _floors(costs: Floats, gaps: Floats | float) -> Floats:
    """What no codeword can cost less than."""
    return np.asarray(np.subtract(costs, gaps, out=np.zeros(len(costs)), where=np.isfinite(gaps)))
