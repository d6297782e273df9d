"""The questions that users ask. The parsers, and so numba, load only when one is asked."""

import logging

import numpy as np
from numpy.typing import ArrayLike

from cfgcode import limits
from cfgcode.arrays import Floats, Seed, as_count, as_generator
from cfgcode.errors import InputError, did_you_mean
from cfgcode.parsing.problem import ChannelLike, Code, Problem
from cfgcode.parsing.published.hierarchy import Hierarchy
from cfgcode.parsing.result import Result

logger = logging.getLogger(__name__)

METHODS = ("auto", "cky", "coarse-to-fine", "search")


def _share(memory: int, threads: int) -> int:
    return as_count(memory, "memory") // as_count(threads, "threads")


def decode(
    code: Code,
    received: ArrayLike,
    channel: ChannelLike = None,
    method: str = "auto",
    posterior: bool = False,
    threads: int = 1,
    *,
    prior: ArrayLike | None = None,
    budget: int | None = None,
    memory: int = limits.MEMORY,
    hierarchy: Hierarchy | None = None,
) -> Result:
    """The most likely codeword for each word of `received`, shaped (..., n).

    Without a `channel`, `received` holds LLRs, positive for 0. `prior` has LLRs for the message
    bits. A search stops at `budget` operations a word or `memory` bytes in all, and then returns its
    best codeword with `exact` false. `hierarchy` groups symbols for the method "coarse-to-fine".

    >>> result = decode("hamming:7,4", [0.9, 1.1, -0.2, 1.0, 0.8, 1.2, 0.7], "awgn:sigma=1", posterior=True)
    >>> result.codeword, round(float(result.posterior), 3), bool(result.exact)
    (array([0, 0, 0, 0, 0, 0, 0], dtype=uint8), 0.869, True)
    """
    name = str(method).lower().replace("_", "-")
    if name not in METHODS:
        raise InputError(
            f"unknown method {method!r}.{did_you_mean(name, METHODS)} There are {', '.join(METHODS)}."
        )
    if hierarchy is not None and name != "coarse-to-fine":
        raise InputError("only the method 'coarse-to-fine' takes a hierarchy.")
    problem, memory = Problem(code, received, channel, prior), _share(memory, threads)
    if budget is None:
        budget = limits.PUBLISHED_BUDGET if name == "coarse-to-fine" else limits.BUDGET
    budget = min(as_count(budget, "budget"), 2**62)
    if posterior:
        problem.require_probabilities("posterior")

    from cfgcode.parsing.collecting import collect, wants_choices
    from cfgcode.parsing.methods import parser_for
    from cfgcode.parsing.posterior import totals_for

    grammar = problem.grammar
    totals = totals_for(grammar, problem.count, budget, memory) if posterior else None
    if name == "coarse-to-fine":
        from cfgcode.parsing.published.algorithm import CoarseToFine

        return collect(problem, CoarseToFine(grammar, budget, memory, hierarchy), totals, threads)
    parser = parser_for(name, grammar, problem.count, budget, memory, wants_choices(problem), problem.values)
    return collect(problem, parser, totals, threads)


def bit_llrs(
    code: Code,
    received: ArrayLike,
    channel: ChannelLike = None,
    *,
    bits: str = "code",
    prior: ArrayLike | None = None,
    extrinsic: bool = False,
    max_log: bool = False,
    threads: int = 1,
    memory: int = limits.MEMORY,
) -> Floats:
    """The exact a-posteriori LLR of each code bit, or with `bits="message"` of each message bit.

    `extrinsic` leaves out each bit's own input: its channel LLR, or for a message bit its `prior`.
    `max_log` compares the two best codewords in place of the two sums. An impossible word gets zeros.

    >>> bit_llrs("repetition:3", [1.0, -0.5, 2.0], extrinsic=True)
    array([1.5, 3. , 0.5])
    """
    if bits not in ("code", "message"):
        raise InputError(f"bits is 'code' or 'message', not {bits!r}.")
    problem = Problem(code, received, channel, prior, tapped=bits == "message")
    if not max_log:
        problem.require_probabilities("a-posteriori LLR")
    if extrinsic and problem.markov and bits == "code":
        raise InputError(
            "on a channel with memory a code bit has no LLR of its own to leave out. Drop extrinsic."
        )

    from cfgcode.parsing.soft import soft_outputs

    llrs, impossible = soft_outputs(
        problem, bits == "message", extrinsic, max_log, threads, _share(memory, threads)
    )
    if impossible.any():
        logger.warning(
            "no codeword can have given %d of the words; their LLRs are 0.", np.count_nonzero(impossible)
        )
    return llrs


def k_best(
    code: Code,
    received: ArrayLike,
    k: int,
    channel: ChannelLike = None,
    *,
    prior: ArrayLike | None = None,
    threads: int = 1,
    memory: int = limits.MEMORY,
) -> Result:
    """The `k` likeliest codewords, or all if there are fewer, best first on a new axis after the batch's.

    Where fewer than that are possible, the rest are marked `impossible`.

    >>> k_best("repetition:3", [1.0, -0.5, 2.0], 5).posterior.round(3)
    array([0.924, 0.076])
    """
    problem = Problem(code, received, channel, prior)

    from cfgcode.parsing.lists import listing

    return listing(problem, min(as_count(k, "k"), problem.code.size), None, threads, _share(memory, threads))


def sample(
    code: Code,
    received: ArrayLike,
    count: int,
    channel: ChannelLike = None,
    rng: Seed = None,
    *,
    prior: ArrayLike | None = None,
    memory: int = limits.MEMORY,
) -> Result:
    """`count` independent draws from the posterior, on a new axis after the batch's.

    >>> sample("parity:4", [9.0, 9.0, 9.0, 0.0], 2, rng=1).codeword
    array([[0, 0, 0, 0],
           [0, 0, 0, 0]], dtype=uint8)
    """
    problem = Problem(code, received, channel, prior)
    problem.require_probabilities("posterior")

    from cfgcode.parsing.lists import listing

    return listing(problem, as_count(count, "count"), as_generator(rng), 1, _share(memory, 1))
