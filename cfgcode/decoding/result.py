"""What decoding returns."""

from functools import lru_cache
from typing import Any

import attrs
import numpy as np

from cfgcode.arrays import Bits, Flags, Floats, Ints


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Result:
    """The decoding of a batch. Every field has the batch's shape, and the first two an axis of bits too.

    codeword:    always a real codeword.
    message:     its message; zeros where `has_message` is false.
    posterior:   the probability that it is the word sent; None unless asked for.
    exact:       whether it is proved to be the most likely.
    gap:         no codeword is more than e^gap times as likely; 0 where `exact`.
    impossible:  no codeword can have given what was received, so `codeword` is arbitrary.
    has_message: false for the words left over in a code whose size is not a power of two.
    operations:  a parse's additions and comparisons. For a search they measure time, as `budget` does.
    iterations:  the parses, or rounds of refinement, that it took.
    evidence:    over 0 for a frame of this code, and under 0 for something else; None without `detect`.

    In a list, `exact` and `gap` speak of each word's rank, and among samples, of the distribution.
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
