"""The errors that cfgcode raises on purpose, and the wording they share."""

import difflib
import math
import re
from collections.abc import Iterable

# With those that turn the direction of writing, and the stand-ins for bytes of a name that are not text.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Error(Exception):
    """The root of every error that cfgcode raises on purpose.

    Examples:
        >>> import cfgcode
        >>> try:
        ...     cfgcode.golay(25)
        ... except cfgcode.Error as error:
        ...     print(error)
        the Golay code has length 23 or 24, not 25.
    """

    def __str__(self) -> str:
        return printable(super().__str__())


class InputError(Error, ValueError):
    """Something given cannot be used. The message has the place, the cause and the remedy.

    Examples:
        >>> import cfgcode
        >>> cfgcode.BSC(1.5)
        Traceback (most recent call last):
        cfgcode.errors.InputError: p must be a probability from 0 to 1, not 1.5.
    """


class TooLargeError(Error):
    """The work asked for is past a limit. It is raised before the memory is taken.

    Examples:
        >>> import cfgcode
        >>> cfgcode.reed_muller(1, 40)
        Traceback (most recent call last):
        cfgcode.errors.TooLargeError: RM(r, m) was asked for with m = 40; the limit is 16. Use a shorter code.
    """


def printable(text: str) -> str:
    r"""Text that cannot command a terminal. Each control character but a tab or a line end is spelt out.

    >>> print(printable("'\x1b[2J'"))
    '\x1b[2J'
    """
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, with a leading space, or nothing."""
    nearest = difflib.get_close_matches(word, list(known), n=1)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""


def in_figures(count: int) -> str:
    """A count of any size, briefly.

    >>> in_figures(79231), in_figures(2**84)
    ('79,231', '1.9e25')
    """
    if count < 10**13:
        return f"{count:,}"
    exponent, fraction = divmod(math.log10(count), 1)
    return f"{10**fraction:.1f}e{exponent:.0f}"


def in_bytes(count: int) -> str:
    """A size in memory, in the unit that suits it. It is rounded up, so that to ask for it is enough.

    >>> in_bytes(1_500_000), in_bytes(1_500_001)
    ('1.5 MB', '1.51 MB')
    """
    count += -count % 10 ** max(len(str(count)) - 3, 0) if count < 1000**5 else 0
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB")):
        if count < 1000 ** (power + 1):
            return f"{count / 1000**power:.3g} {unit}"
    return f"{in_figures(count)} bytes"
