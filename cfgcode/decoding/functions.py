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
    """The most likely codeword for each word of `received`, shaped (..., n).

    Without a `channel`, `received` holds LLRs, positive for 0. `prior` has LLRs for the message
    bits. A search stops at `budget` operations a word or `memory` bytes in all, and then returns its
    best codeword with `exact` false. `hierarchy` groups symbols for the method "coarse-to-fine". `detect`
    adds the `evidence` that a frame of this code was sent at all.

    >>> result = decode("hamming:7,4", [0.9, 1.1, -0.2, 1.0, 0.8, 1.2, 0.7], "awgn:sigma=1", posterior=True)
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
    """Two arrays between which lies the posterior of each decoded word; see `Decoder.posterior_bounds`.

    >>> low, high = posterior_bounds("ebch:128,64", np.full(128, 3.0))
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
    """The exact a-posteriori LLR of each code bit, or each message bit; see `Decoder.bit_llrs`.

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
    """The exact probability of each letter at each place of the word sent, shaped (..., n, letters).

    `received` holds words as `channel` gives them, and `prior` has LLRs for the message bits, shaped
    (..., k). The chart must fit in `memory` bytes, which the `threads` share. An impossible word gets zeros.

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
    """The `k` likeliest codewords, best first on a new axis after the batch's; see `Decoder.k_best`.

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
    """`count` independent draws from the posterior, on a new axis after the batch's.

    >>> sample("parity:4", [9.0, 9.0, 9.0, 0.0], 2, rng=1).codeword
    array([[0, 0, 0, 0],
           [0, 0, 0, 0]], dtype=uint8)
    """
    return _decoder(code, channel, "auto", 1, None, memory).sample(received, count, rng, prior)
