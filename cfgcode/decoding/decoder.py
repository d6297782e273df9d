"""A decoder that is made once and then called. The methods, and so numba, load at the first call."""

import logging
import math
from functools import cached_property
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode import decoding, limits
from cfgcode.arrays import Floats, Seed, as_count, as_generator
from cfgcode.channels.base import Memoryless
from cfgcode.decoding.problem import NEVER_NEGATIVE, ChannelLike, Code, Problem, channel_for, never_negative
from cfgcode.decoding.result import Result, proved_word
from cfgcode.decoding.settings import Settings
from cfgcode.errors import InputError
from cfgcode.loading.loader import as_grammar
from cfgcode.method import Shortcut
from cfgcode.search.published.hierarchy import Hierarchy

logger = logging.getLogger(__name__)

_FLOAT = np.dtype(np.float64)
_ESTIMATED = (
    "the LLRs of %d of %d words were not proved within the budget, and come from the best codewords found. "
    "A smaller clip (--clip) helps most, and then a larger budget."
)


class Decoder:
    """A code, a channel, a method and limits, for decoding again and again. Threads may share one.

    Without a `channel`, received values are LLRs, ln P(y | 0) / P(y | 1). A search stops at `budget`
    operations a word or `memory` bytes in all. `hierarchy` groups symbols for "coarse-to-fine".

    Each call takes words shaped (..., n). A `prior` has LLRs for the message bits, shaped (..., k).

    >>> decoder = Decoder("hamming:7,4", "awgn:sigma=1")
    >>> decoder.decode([0.9, 1.1, -0.2, 1.0, 0.8, 1.2, 0.7]).message
    array([0, 0, 0, 0], dtype=uint8)
    """

    def __init__(
        self,
        code: Code,
        channel: ChannelLike = None,
        method: str = "auto",
        threads: int = 1,
        budget: int | None = None,
        memory: int = limits.MEMORY,
        *,
        hierarchy: Hierarchy | None = None,
    ) -> None:
        self._settings = Settings.of(method, threads, budget, memory, hierarchy)
        self._code = as_grammar(code)
        self._channel = channel = channel_for(self._code, channel)
        self._word_shape = (self._code.length,)
        self._misfit = False  # whether the last values were on another scale than the channel's
        self._wary = channel is None  # until a word has shown the values to be LLRs, or a note is given

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_shortcut"}

    def __repr__(self) -> str:
        return f"<Decoder of {self._code.name} on {self._channel or 'LLRs'}, by {self._settings.method}>"

    def decode(
        self,
        received: ArrayLike,
        posterior: bool = False,
        prior: ArrayLike | None = None,
        detect: bool = False,
    ) -> Result:
        """The codeword c that maximises P(received | c) P(c), and with `posterior` its P(c | received).

        A search that reaches a limit returns its best codeword with `exact` false. `detect` adds the
        `evidence` that a frame of this code was sent at all, which takes no account of a `prior`.
        """
        llrs, plain = None, not posterior and prior is None and not detect
        if plain and type(received) is np.ndarray and received.shape == self._word_shape and self._shortcut:
            llrs = self._llrs_of_word(received)
            if llrs is not None and (found := self._shortcut(llrs)):
                return proved_word(*found)
        problem = self._problem(received, prior)
        if posterior:
            problem.require_probabilities("posterior")
        if detect:
            decoding.evidence.require_detectable(problem)
        result = decoding.solving.best(problem, self._settings, posterior, llrs is not None)
        if detect:
            return attrs.evolve(result, evidence=decoding.evidence.evidence(problem, self._settings, result))
        return result

    def posterior_bounds(
        self, received: ArrayLike, tolerance: float = 1e-3, prior: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """The ends of an interval that is certain to hold the posterior of the word that `decode` gives.

        It narrows until it is within `tolerance` or the budget ends. Where the exact sum is cheap, the
        two ends are equal.
        """
        if not isinstance(tolerance, int | float | np.number) or not tolerance >= 0:
            raise InputError(f"tolerance is the width of an interval, such as 0.001, not {tolerance!r}.")
        problem = self._problem(received, prior)
        problem.require_probabilities("posterior")
        return decoding.solving.bounds(problem, self._settings, float(tolerance))

    def k_best(self, received: ArrayLike, k: int, prior: ArrayLike | None = None) -> Result:
        """The `k` likeliest codewords, or all if there are fewer, best first on a new axis after the batch's.

        Where fewer than that are possible, the rest are marked `impossible`. `posterior` is None where
        the sum over all codewords is out of reach.
        """
        problem = self._problem(received, prior)
        return decoding.solving.listed(problem, self._settings, min(as_count(k, "k"), self._code.size), None)

    def sample(
        self, received: ArrayLike, count: int, rng: Seed = None, prior: ArrayLike | None = None
    ) -> Result:
        """`count` independent draws from the posterior, on a new axis after the batch's."""
        problem = self._problem(received, prior)
        problem.require_probabilities("posterior")
        return decoding.solving.listed(problem, self._settings, as_count(count, "count"), as_generator(rng))

    def bit_llrs(
        self,
        received: ArrayLike,
        bits: str = "code",
        prior: ArrayLike | None = None,
        extrinsic: bool = False,
        max_log: bool = False,
        clip: float | None = None,
    ) -> Floats:
        """ln P(bit = 0 | received) / P(bit = 1 | received), for each "code" bit or each "message" bit.

        `extrinsic` leaves out each bit's own input: its channel LLR, or for a message bit its `prior`.
        `max_log` compares the two best codewords in place of the two sums. An impossible word gets zeros.
        `clip` is the largest size given out. With `max_log` a linear code needs no chart, and is the quicker
        the smaller its clip. Words whose searches reach the budget get estimates, and a warning is logged.
        """
        if bits not in ("code", "message"):
            raise InputError(f"bits is 'code' or 'message', not {bits!r}.")
        if clip is not None and not (isinstance(clip, int | float | np.number) and clip > 0):
            raise InputError(f"clip is the largest size of an LLR, such as 8, not {clip!r}.")
        problem = self._problem(received, prior, tapped=bits == "message")
        if not max_log:
            problem.require_probabilities("a-posteriori LLR")
        if extrinsic and problem.markov and bits == "code":
            raise InputError(
                "on a channel with memory a code bit has no LLR of its own to leave out. Drop extrinsic."
            )
        asked = decoding.soft.Asked(bits == "message", extrinsic, max_log, float(clip or math.inf))
        llrs, impossible, unproved = decoding.soft.soft_outputs(problem, self._settings, asked)
        if unproved.any():
            logger.warning(_ESTIMATED, np.count_nonzero(unproved), problem.count)
        if impossible.any():
            logger.warning(
                "no codeword can have given %d of the words; their LLRs are 0.", np.count_nonzero(impossible)
            )
        return llrs

    def letter_probabilities(self, received: ArrayLike, prior: ArrayLike | None = None) -> Floats:
        """P(the letter sent at place i was v | received), at `[..., i, v]`. An impossible word gets zeros."""
        problem = self._problem(received, prior)
        problem.require_probabilities("posterior")
        found, impossible = decoding.soft.letter_probabilities(problem, self._settings)
        if impossible.any():
            logger.warning("no codeword can have given %d of the words.", np.count_nonzero(impossible))
        return found

    def _problem(self, received: ArrayLike, prior: ArrayLike | None, tapped: bool = False) -> Problem:
        problem = Problem(self._code, received, self._channel, prior, tapped)
        if self._channel is None and (self._wary or problem.count > 1) and never_negative(problem.received):
            logger.warning(NEVER_NEGATIVE)
            self._wary = False
        if self._channel is not None:
            if (note := problem.misfit()) and not self._misfit:
                logger.warning(note)
            self._misfit = bool(note)
        return problem

    @cached_property
    def _shortcut(self) -> Shortcut | None:
        plain = self._channel is None or isinstance(self._channel, Memoryless)
        return decoding.solving.shortcut(self._code, self._settings) if plain else None

    def _llrs_of_word(self, word: Any) -> Floats | None:
        """In the one layout that the kernel takes. None leaves the word to the checks of a batch."""
        if self._channel is not None and isinstance(self._channel, Memoryless):  # None is quicker to tell
            if word.dtype.kind == "c" or self._channel.symbol_shape:
                return None
            word = self._channel.llrs(word)
        elif word.dtype.kind != "f" or self._wary:
            if word.dtype.kind not in "fi" or not (word < 0).any():
                return None
            self._wary = False
        return word if word.dtype is _FLOAT and word.flags.carray else word.astype(np.float64)  # type: ignore[no-any-return]
