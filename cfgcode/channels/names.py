"""The channels' names."""

from collections.abc import Callable

import attrs

from cfgcode import naming
from cfgcode.channels.base import Channel
from cfgcode.channels.constellations import PAM, PSK, QAM
from cfgcode.channels.gaussian import AWGN, QPSK, Rayleigh
from cfgcode.channels.letters import Costs, Edit, Symmetric
from cfgcode.channels.markov import AR1, ISI, Burst, Pairs
from cfgcode.channels.memoryless import BAC, BEC, BSC, LLR, OOK, Hard, Probability, Soft
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar

_EXAMPLES: dict[type[Channel], str] = {
    AWGN: "awgn:sigma=1 or awgn:ebn0=2",
    QPSK: "qpsk:sigma=0.5",
    Rayleigh: "rayleigh:sigma=1",
    OOK: "ook:sigma=0.4",
    BSC: "bsc:p=0.05",
    BAC: "bac:p01=0.1,p10=0.01",
    BEC: "bec:p=0.3",
    Hard: "hard",
    Soft: "soft:zero=0,one=255",
    Probability: "probability",
    LLR: "llr",
    Burst: "burst:enter=0.02,leave=0.3",
    ISI: "isi:sigma=0.7,echo=0.5",
    AR1: "ar1:sigma=0.8,rho=0.6",
    Pairs: "pairs",
    Symmetric: "symmetric:p=0.1",
    PSK: "psk:8,sigma=0.3",
    QAM: "qam:16,sigma=0.3",
    PAM: "pam:4,sigma=0.3",
    Costs: "costs",
    Edit: "edit",
}
_READERS: dict[str, Callable[[str], object]] = {
    "labels": str,
    "symbol": naming.whole,
    "letters": naming.whole,
}


def _kind(make: type[Channel], example: str) -> naming.Kind[Channel]:
    fields = attrs.fields_dict(make)  # type: ignore[arg-type]
    values = (naming.whole,) if fields.pop("order", None) else ()
    required = tuple(name for name, field in fields.items() if field.default is attrs.NOTHING)
    return naming.Kind(
        make, example, "", values, {name: _READERS.get(name, naming.real) for name in fields}, required
    )


KINDS = {make.kind: _kind(make, example) for make, example in _EXAMPLES.items()}


def channel(name: str | Channel, code: Grammar | None = None) -> Channel:
    """Make a channel from its name.

    Args:
        name: a kind and its parameters, such as "awgn:sigma=1"; or a `Channel`, to be fitted to `code`.
        code: the `Grammar` that it will carry. That gives it its alphabet, and the rate that Eb/N0 needs.

    Returns:
        The channel.

    Examples:
        >>> channel("bsc:p=0.05")
        BSC(p=0.05)
    """
    if not isinstance(name, str | Channel):
        raise InputError(
            f"expected a channel or its name, such as 'awgn:sigma=1', not {type(name).__name__}."
        )
    found = naming.build(name, KINDS, "channel") if isinstance(name, str) else name
    return found if code is None else found.for_letters(len(code.alphabet)).at_rate(code.rate)
