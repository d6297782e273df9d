"""What decoding returns."""

import attrs

from cfgcode.arrays import Bits, Flags, Floats, Ints


@attrs.frozen(kw_only=True, eq=False)
class Result:
    """The decoding of a batch. Every field has the batch's shape, and the first two an axis of bits too.

    codeword:    always a real codeword.
    message:     its message; zeros where `has_message` is false.
    posterior:   the probability that it is the word sent; None unless asked for.
    exact:       whether it is proved to be the most likely.
    gap:         no codeword is more than e^gap times as likely; 0 where `exact`.
    impossible:  no codeword can have given what was received, so `codeword` is arbitrary.
    has_message: false for the words left over in a code whose size is not a power of two.
    operations:  the additions and comparisons really done.
    iterations:  the parses, or rounds of refinement, that it took.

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
