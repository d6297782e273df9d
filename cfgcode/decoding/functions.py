"""A function for each question, for a single call. Each makes a `Decoder`, or finds the last one made."""

import numpy as np
from numpy.typing import ArrayLike

from cfgcode import limits
from cfgcode.arrays import Floats, Seed
from cfgcode.decoding.decoder import Decoder
from cfgcode.decoding.problem import ChannelLike, Code
from cfgcode.decoding.result import Result
from cfgcode.grammar.model import Grammar
from cfgcode.loading.loader import as_grammar
from cfgcode.search.published.hierarchy import Hierarchy


def _last_made(_: Grammar) -> list[tuple[object, Decoder]]:
    return []


def _decoder(
    code: Code, channel: ChannelLike, method: str, threads: int, budget: int | None, memory: int
) -> Decoder:
    code, arguments = as_grammar(code), (channel, method, threads, budget, memory)
    last = code.derived(_last_made)
    for known, decoder in last:
        if not isinstance(channel, np.ndarray) and known == arguments:
            decoder._misfit = False  # calls that share a decoder each get their own note
            return decoder
    last[:] = [(arguments, decoder := Decoder(code, *arguments))]
    return decoder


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
    detect: bool = False,
) -> Result:
    """Find the most likely codeword for each received word.

    `method`, `threads`, `budget`, `memory` and `hierarchy` are as in `Decoder`, and `prior` and `detect` as
    in `Decoder.decode`.

    Args:
        code: a `Grammar`, or anything that `load` takes.
        received: words as the channel gives them, which on most channels are shaped (..., n).
        channel: a `Channel` or its name. Without one, the values are LLRs, which are positive for a 0.
        posterior: whether to add the probability that each codeword found is the one sent.

    Returns:
        A `Result`. Where a search reached its budget or its memory, that has the best codeword found, with
        `exact` false.

    Examples:
        >>> received = [0.9, 1.1, -0.2, 1.0, 0.8, 1.2, 0.7]
        >>> result = decode("hamming:7,4", received, "awgn:sigma=1", posterior=True)
        >>> result.codeword, round(float(result.posterior), 3), bool(result.exact)
        (array([0, 0, 0, 0, 0, 0, 0], dtype=uint8), 0.869, True)
    """
    arguments = code, channel, method, threads, budget, memory
    decoder = _decoder(*arguments) if hierarchy is None else Decoder(*arguments, hierarchy=hierarchy)
    return decoder.decode(received, posterior, prior, detect)


def posterior_bounds(
    code: Code,
    received: ArrayLike,
    channel: ChannelLike = None,
    tolerance: float = 1e-3,
    budget: int | None = None,
    *,
    prior: ArrayLike | None = None,
    threads: int = 1,
    memory: int = limits.MEMORY,
) -> tuple[Floats, Floats]:
    """Bound the posterior of each decoded word, even where the exact sum is out of reach.

    `code`, `channel`, `budget`, `threads` and `memory` are as in `Decoder`. `received`, `tolerance` and
    `prior` are as in `Decoder.posterior_bounds`.

    Returns:
        The low ends and the high ends of the intervals, each shaped (...) for words shaped (..., n).

    Examples:
        >>> low, high = posterior_bounds("ebch:128,64", [-0.5] + [3.0] * 127)
        >>> bool(0.999 < low <= high <= 1)
        True
    """
    return _decoder(code, channel, "auto", threads, budget, memory).posterior_bounds(
        received, tolerance, prior
    )


def bit_llrs(
    code: Code,
    received: ArrayLike,
    channel: ChannelLike = None,
    *,
    bits: str = "code",
    prior: ArrayLike | None = None,
    extrinsic: bool = False,
    max_log: bool = False,
    clip: float | None = None,
    threads: int = 1,
    budget: int | None = None,
    memory: int = limits.MEMORY,
) -> Floats:
    """Find the a-posteriori LLR of each code bit, or of each message bit.

    `code`, `channel`, `threads`, `budget` and `memory` are as in `Decoder`. `received`, `bits`, `prior`,
    `extrinsic`, `max_log` and `clip` are as in `Decoder.bit_llrs`.

    Returns:
        LLRs shaped (..., n), or (..., k) for the message bits.

    Examples:
        >>> bit_llrs("repetition:3", [1.0, -0.5, 2.0], extrinsic=True)
        array([1.5, 3. , 0.5])
    """
    return _decoder(code, channel, "auto", threads, budget, memory).bit_llrs(
        received, bits, prior, extrinsic, max_log, clip
    )


def letter_probabilities(
    code: Code,
    received: ArrayLike,
    channel: ChannelLike = None,
    *,
    prior: ArrayLike | None = None,
    threads: int = 1,
    memory: int = limits.MEMORY,
) -> Floats:
    """Find the probability of each letter at each place of the word that was sent.

    `code`, `channel`, `threads` and `memory` are as in `Decoder`. `received` and `prior` are as in
    `Decoder.letter_probabilities`.

    Returns:
        Probabilities shaped (..., n, letters).

    Examples:
        >>> letter_probabilities("dna:length=2", "A?", "symmetric:p=0.1")[1].round(3)
        array([0.033, 0.467, 0.467, 0.033])
    """
    return _decoder(code, channel, "auto", threads, None, memory).letter_probabilities(received, prior)


def k_best(
    code: Code,
    received: ArrayLike,
    k: int,
    channel: ChannelLike = None,
    *,
    prior: ArrayLike | None = None,
    threads: int = 1,
    budget: int | None = None,
    memory: int = limits.MEMORY,
) -> Result:
    """List the `k` likeliest codewords for each received word, best first.

    `code`, `channel`, `threads`, `budget` and `memory` are as in `Decoder`. `received` and `prior` are as in
    `Decoder.k_best`.

    Returns:
        A `Result` whose `codeword` is shaped (..., k, n). The list is shorter if the code has fewer words.

    Examples:
        >>> k_best("repetition:3", [1.0, -0.5, 2.0], 5).posterior.round(3)
        array([0.924, 0.076])
    """
    return _decoder(code, channel, "auto", threads, budget, memory).k_best(received, k, prior)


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
    """Draw `count` codewords for each received word, each with the probability that it was the one sent.

    `code`, `channel` and `memory` are as in `Decoder`. `received`, `rng` and `prior` are as in
    `Decoder.sample`.

    Returns:
        A `Result` whose `codeword` is shaped (..., count, n).

    Examples:
        >>> sample("parity:4", [9.0, 9.0, 9.0, -0.5], 2, rng=1).codeword
        array([[0, 0, 0, 0],
               [0, 0, 0, 0]], dtype=uint8)
    """
    return _decoder(code, channel, "auto", 1, None, memory).sample(received, count, rng, prior)
