"""Sizes past which cfgcode refuses at once. docs/limits.md lists them for users."""

from cfgcode.errors import TooLargeError, in_figures

MEMORY = 1_500_000_000  # bytes that one call may work in, unless the caller says otherwise
BUDGET = 2 * 10**11  # operations that a search may spend on one word, likewise
PUBLISHED_BUDGET = 2 * 10**9  # for "coarse-to-fine", whose operations are a thousand times slower

LENGTH = 2**23
LETTERS = 256
RULES = 2_000_000
FILE = 256_000_000  # characters in a grammar, matrix or model
LINE = 2**27
LISTED_PRODUCTIONS = 2**24
FAMILY_STEPS = 100_000_000
FAMILY_MEMORY = 800_000_000  # bytes
FAMILY_TOKENS = 2_000_000
CALL_DEPTH = 20_000
INTEGER_BITS = 2**14
NESTING = 200
USED_CODES = 32
LISTED_BITS = 2**24
SQUARING_LEVELS = 16
TWIST_SIDE = 2**10
MATRIX_SIDE = 2**13
PART_BITS = 2**15  # that the parts of one code hold, hidden ones included
TABLE_ENTRIES = 2**25
NODES_DRAWN = 2_000
STEPS_DRAWN = 2_048
NODES_IN_PAGE = 100_000


def require(amount: int, limit: int, what: str, remedy: str) -> None:
    """Refuse an `amount` above `limit`. `what` is a clause with {} where the amount goes."""
    if amount > limit:
        cause = what.replace("{}", in_figures(amount))
        raise TooLargeError(f"{cause}; the limit is {in_figures(limit)}. {remedy}")
