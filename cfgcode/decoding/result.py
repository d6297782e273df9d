"""What decoding returns."""

from functools import lru_cache
from typing import Any

import attrs
import numpy as np

from cfgcode.arrays import Bits, Flags, Floats, Ints


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Result:
    """What decoding found. Each field has the shape (...) of the batch of words, unless said otherwise.

    In a list from `k_best`, `exact` and `gap` say whether each word has its true rank. Among draws from
    `sample`, they speak of the distribution.

    Attributes:
        codeword: shaped (..., n). It is always a word of the code, even if it is not proved best.
        message: its message, shaped (..., k); zeros where `has_message` is false.
        posterior: the probability that it is the word sent; None unless asked for.
        exact: whether it is proved that no codeword is more likely.
        gap: no codeword is more than e^gap times as likely; 0 where `exact`.
        impossible: whether no codeword can have given what was received, so that `codeword` is arbitrary.
        has_message: false for the words left over in a code whose size is not a power of two.
        operations: the work done, with any that was repeated. A parse counts its additions and comparisons.
            For a search it is a measure of time, as `budget` is.
        iterations: the parses, or rounds of refinement, that it took.
        evidence: ln of how much likelier the received word is if a codeword was sent than if something else
            was, so over 0 for a frame of this code. It is None without `detect`.

    Examples:
        >>> import cfgcode
        >>> result = cfgcode.decode("repetition:3", [[1.0, -0.5, 2.0], [-1.0, -0.5, 0.5]])
        >>> result.codeword.shape, result.exact, result.posterior
        ((2, 3), array([ True,  True]), None)
    """

    codeword: Bits
    message: Bits
    posterior: Floats | None
    exact: Flags
    gap: Floats
    impossible: Flags
    has_message: Flags
    operations: Ints
    iterations: Ints
    evidence: Floats | None = None


_count = lru_cache(np.int64)  # making a NumPy scalar is slow, and counts repeat
_PROVED: dict[str, Any] = {
    **dict.fromkeys(attrs.fields_dict(Result)),
    "exact": np.True_,
    "gap": np.float64(0),
    "impossible": np.False_,
    "has_message": np.True_,
}


def proved_word(codeword: Bits, message: Bits, operations: float, iterations: float) -> Result:
    """The result for a single word. Setting nine frozen fields one by one would take longer than decoding."""
    result, fields = object.__new__(Result), _PROVED.copy()
    fields["codeword"], fields["message"] = codeword, message
    fields["operations"], fields["iterations"] = _count(operations), _count(iterations)
    object.__setattr__(result, "__dict__", fields)
    return result
