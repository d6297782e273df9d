"""The likeliest error that gives a syndrome.

Any one error with that syndrome, plus a codeword, gives all the others. So this is decoding, with that
error as the word received.
"""

from functools import lru_cache
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode import gf2, limits
from cfgcode.arrays import Bits, Flags, Floats, as_bits, as_floats, as_matrix, as_rows, refuse_where, signs_of
from cfgcode.channels.memoryless import LLR, Probability
from cfgcode.codes.linear import from_parity_check
from cfgcode.decoding.functions import decode
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar


@attrs.frozen(kw_only=True, eq=False)
class Correction:
    """What `decode_syndrome` found. Each field but `error` has the shape (...) of the batch of syndromes.

    Attributes:
        error: shaped (..., n), with a 1 for each bit that flipped.
        posterior: the probability that it is the true error; None unless asked for.
        exact: whether it is proved that no error is more likely.
        gap: no error is more than e^gap times as likely.
        impossible: whether no error gives this syndrome, as where redundant checks disagree. Then `error` is
            all zeros.

    Examples:
        >>> found = decode_syndrome([[1, 1], [1, 1]], [[1, 1], [1, 0]], [0.1, 0.2])
        >>> found.error.tolist(), found.impossible.tolist()
        ([[0, 1], [0, 0]], [False, True])
    """

    error: Bits
    posterior: Floats | None
    exact: Flags
    gap: Floats
    impossible: Flags


@lru_cache(maxsize=4)
def _prepared(rows: tuple[int, ...], length: int) -> tuple[Grammar, gf2.Multiplier, gf2.Multiplier]:
    """The code, the map from a syndrome to some error, and the map back."""
    checks = gf2.unpack(rows, length)
    some_error = gf2.unpack(gf2.Echelon(gf2.pack(checks.T)).inverse(len(rows)), length)
    return from_parity_check(checks), gf2.Multiplier(some_error), gf2.Multiplier(checks.T)


def decode_syndrome(
    checks: ArrayLike,
    syndromes: ArrayLike,
    p: ArrayLike,
    *,
    posterior: bool = False,
    threads: int = 1,
    budget: int | None = None,
    memory: int = limits.MEMORY,
) -> Correction:
    """Find the likeliest error e with `checks @ e % 2 == syndrome`, where bits flip independently.

    `threads`, `budget` and `memory` are as in `Decoder`.

    Args:
        checks: the parity-check matrix, shaped (rows, n). Rows may be redundant.
        syndromes: bits shaped (..., rows).
        p: the probability of a flip: one number, one for each bit, or an array shaped (..., n).
        posterior: whether to add the probability that each error found is the true one.

    Returns:
        A `Correction`, whose `error` is shaped (..., n).

    Examples:
        >>> decode_syndrome([[1, 1, 0], [0, 1, 1]], [1, 0], [0.01, 0.3, 0.3]).error
        array([0, 1, 1], dtype=uint8)
    """
    matrix = as_matrix(checks, "the parity-check matrix")
    given, chances = as_bits(syndromes, "syndromes", len(matrix)), as_floats(p, "p")
    refuse_where((chances < 0) | (chances > 1), chances, "p", "a probability is from 0 to 1.")
    code, some_error, syndrome_of = _prepared(tuple(gf2.pack(matrix)), matrix.shape[1])
    errors = some_error(as_rows(given))
    consistent = (syndrome_of(errors) == as_rows(given)).all(axis=1)
    try:
        llrs = np.broadcast_to(Probability().llrs(chances), (*given.shape[:-1], code.length))
    except ValueError:
        message = f"p: expected one probability, or one for each of the {code.length} bits"
        raise InputError(f"{message}, but the shape is {chances.shape}.") from None
    received = np.where(consistent[:, None], as_rows(llrs) * signs_of(errors), 1.0)
    found = decode(code, received, LLR(), posterior=posterior, threads=threads, budget=budget, memory=memory)
    possible = consistent & ~found.impossible

    def shaped(rows: Any) -> Any:
        return rows.reshape((*given.shape[:-1], *rows.shape[1:]))[()]

    return Correction(
        error=shaped((found.codeword ^ errors) * possible[:, None]),
        posterior=None if found.posterior is None else shaped(found.posterior * possible),
        exact=shaped(found.exact & possible),
        gap=shaped(found.gap),
        impossible=shaped(~possible),
    )
