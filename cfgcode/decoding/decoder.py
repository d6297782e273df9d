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
    """A decoder for one code and one channel, prepared once and then called again and again.

    Threads may share one, and it can be pickled. Its methods all take two inputs. `received` holds words
    as the channel gives them, which on most channels are shaped (..., n). `prior` holds what is known of the
    message bits beforehand, as LLRs shaped (..., k).

    Args:
        code: a `Grammar`, or anything that `load` takes.
        channel: a `Channel` or its name. Without one, received values are log-likelihood ratios (LLRs), ln
            P(y | 0) / P(y | 1), or hard letters if the code has an alphabet of its own.
        method: "cky" parses the whole grammar, in a time that does not depend on the noise. "search" looks
            only at the codewords that could win. "auto" picks whichever should be faster. "coarse-to-fine" is
            the published algorithm, step for step, for study.
        threads: how many threads share the words of a batch.
        budget: the operations that a search may spend on one word; 5e10 take about a second. The default is
            2e11, or 2e9 for "coarse-to-fine".
        memory: the bytes that a call may work in, among all its threads. The default is 1.5 GB.
        hierarchy: for "coarse-to-fine", nested lists of the grammar's symbols that say how to group them.

    Examples:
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
        """Find the most likely codeword: the c that maximises P(received | c) P(c).

        Args:
            received: words shaped (..., n).
            posterior: whether to add P(c | received), the probability that c was sent.
            prior: LLRs of the message bits, shaped (..., k).
            detect: whether to add the `evidence` that a frame of this code was sent at all. It ignores
                `prior`.

        Returns:
            A `Result`. Where a search reached its budget or its memory, that has the best codeword found,
            with `exact` false.

        Raises:
            TooLargeError: if the posterior is asked for, and the sum over all codewords is out of reach.

        Examples:
            >>> result = Decoder("repetition:3").decode([[1.0, -0.5, 2.0], [-1.0, -0.5, 0.5]], posterior=True)
            >>> result.message.tolist(), result.posterior.round(3)
            ([[0], [1]], array([0.924, 0.731]))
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
        if not detect:
            return result
        unbiased = problem if prior is None else Problem(self._code, received, self._channel, None)
        best = result if prior is None else decoding.solving.best(unbiased, self._settings)
        return attrs.evolve(result, evidence=decoding.evidence.evidence(unbiased, self._settings, best))

    def posterior_bounds(
        self, received: ArrayLike, tolerance: float = 1e-3, prior: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """Bound the posterior of the codeword that `decode` gives, even where the exact sum is out of reach.

        Args:
            received: words shaped (..., n).
            tolerance: the interval narrows until it is no wider than this, or until the budget ends.
            prior: LLRs of the message bits, shaped (..., k).

        Returns:
            The low ends and the high ends, each shaped (...), of intervals that are certain to hold the
            posteriors. Where the exact sum is cheap, the two ends are equal.

        Examples:
            >>> low, high = Decoder("repetition:3").posterior_bounds([1.0, -0.5, 2.0])
            >>> print(f"{low:.3f} {high:.3f}")
            0.924 0.924
        """
        if not isinstance(tolerance, int | float | np.number) or not tolerance >= 0:
            raise InputError(f"tolerance is the width of an interval, such as 0.001, not {tolerance!r}.")
        problem = self._problem(received, prior)
        problem.require_probabilities("posterior")
        return decoding.solving.bounds(problem, self._settings, float(tolerance))

    def k_best(self, received: ArrayLike, k: int, prior: ArrayLike | None = None) -> Result:
        """List the likeliest codewords, best first.

        Args:
            received: words shaped (..., n).
            k: how many to list. A code with fewer words gives all that it has.
            prior: LLRs of the message bits, with the last axis as long as a message.

        Returns:
            A `Result` with a new axis after the batch's, so that `codeword` is shaped (..., k, n). Entries
            past the last possible codeword are marked `impossible`. `posterior` is None where the sum over
            all codewords is out of reach.

        Examples:
            >>> Decoder("parity:3").k_best([2.0, 1.0, -0.5], 2).codeword
            array([[0, 0, 0],
                   [0, 1, 1]], dtype=uint8)
        """
        problem = self._problem(received, prior)
        return decoding.solving.listed(problem, self._settings, min(as_count(k, "k"), self._code.size), None)

    def sample(
        self, received: ArrayLike, count: int, rng: Seed = None, prior: ArrayLike | None = None
    ) -> Result:
        """Draw codewords at random, each with the probability that it was the one sent.

        Args:
            received: words shaped (..., n).
            count: how many independent draws to make for each word.
            rng: a seed or a NumPy generator.
            prior: LLRs of the message bits, shaped (..., k).

        Returns:
            A `Result` with a new axis after the batch's, so that `codeword` is shaped (..., count, n).

        Examples:
            >>> Decoder("parity:3").sample([2.0, 1.0, -0.5], 100, rng=0).codeword.shape
            (100, 3)
        """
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
        """Find each bit's a-posteriori LLR: ln P(bit = 0 | received) / P(bit = 1 | received).

        Args:
            received: words shaped (..., n).
            bits: "code" for the bits of the codeword, or "message" for those of the message.
            prior: LLRs of the message bits, shaped (..., k).
            extrinsic: whether to leave out each bit's own input: its channel LLR, or a message bit's `prior`.
            max_log: whether to compare the best codeword with a 0 there and the best with a 1, in place of
                the two sums. That works for any linear code, even one too large for a full parse.
            clip: the largest size of an LLR to give. A search for max-log LLRs is quicker with a small one.

        Returns:
            LLRs shaped (..., n) or (..., k). A word that no codeword can have given gets zeros, and a word
            whose search reached the budget gets estimates. In both cases a warning is logged.

        Examples:
            >>> Decoder("parity:3").bit_llrs([2.0, 1.0, -0.5], max_log=True)
            array([1.5, 0.5, 0.5])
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
        """Find the probability of each letter at each place of the word that was sent.

        Args:
            received: words as the channel gives them. Hard letters may be strings, with ? for an erasure.
            prior: LLRs of the message bits, shaped (..., k).

        Returns:
            Probabilities shaped (..., n, letters). A word that no codeword can have given gets zeros.

        Raises:
            TooLargeError: if a full parse does not fit in memory.

        Examples:
            >>> Decoder("repetition:2", "bsc:p=0.1").letter_probabilities([1, 1]).round(3)
            array([[0.012, 0.988],
                   [0.012, 0.988]])
        """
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
