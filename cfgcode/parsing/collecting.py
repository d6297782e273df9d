"""Gathering what parsers find, piece by piece, into one `Result`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import Floats
from cfgcode.parsing.charts import Found, Parser
from cfgcode.parsing.problem import Problem
from cfgcode.parsing.result import Result
from cfgcode.parsing.workers import in_pieces


def wants_choices(problem: Problem) -> bool:
    """Whether the derivations of what is parsed help to recover the messages."""
    return problem.grammar is problem.code and problem.code.messages.reads_choices


def collect(
    problem: Problem,
    parser: Parser,
    totals: Callable[[Floats], Floats] | None,
    threads: int,
    listed: int | None = None,
) -> Result:
    """Parse all words. With `listed`, the parser finds that many derivations for each."""
    code, each = problem.code, listed or 1
    rows, shape = problem.count * each, problem.shape if listed is None else (*problem.shape, listed)
    codeword, message = np.empty((rows, code.length), np.uint8), np.empty((rows, code.dimension), np.uint8)
    exact, impossible, has_message = np.empty(rows, bool), np.empty(rows, bool), np.empty(rows, bool)
    operations, iterations = np.empty(rows, np.int64), np.empty(rows, np.int64)
    gap, posterior = np.empty(rows), np.empty(rows if totals else 0)
    messages, own_choices = code.messages, wants_choices(problem)

    def work(words: slice) -> None:
        values, at = problem.values(words), slice(words.start * each, words.stop * each)
        found: Found = parser(values)
        codeword[at] = problem.codewords(found.leaves)
        message[at], has_message[at] = messages.recover(codeword[at], found.choices if own_choices else None)
        operations[at], iterations[at], gap[at] = found.operations, found.iterations, found.gaps
        proved, endless = gap[at] == 0, found.costs == np.inf
        exact[at], impossible[at] = proved & ~endless, proved & endless
        if totals:
            logs = np.where(endless, 0, np.repeat(totals(values), each))
            posterior[at] = np.exp(np.minimum(-found.costs - logs, 0))

    # Small batches are cut finer, so that every thread has some.
    piece = min(parser.piece, 32 * max(1, -(-problem.count // (32 * threads))))
    in_pieces(work, problem.count, piece, threads)

    def shaped(array: NDArray[Any]) -> Any:
        return array if len(shape) == 1 else array.reshape((*shape, *array.shape[1:]))[()]

    return Result(
        codeword=shaped(codeword),
        message=shaped(message),
        posterior=shaped(posterior) if totals else None,
        exact=shaped(exact),
        gap=shaped(gap),
        impossible=shaped(impossible),
        has_message=shaped(has_message),
        operations=shaped(operations),
        iterations=shaped(iterations),
    )
