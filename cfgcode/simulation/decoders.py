"""The decoders that a run compares with maximum likelihood."""

import importlib
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from cfgcode.arrays import Bits, Floats, as_bits
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.simulation.points import ML

Decoder: TypeAlias = Callable[[Floats], ArrayLike | None]
Decoders: TypeAlias = Iterable[str | Decoder] | Mapping[str, str | Decoder]

# The built-in ones are exact decoders of what is left of the LLRs. Hard bits outweigh any prior.
BUILT_IN: dict[str, Callable[[Floats], Floats]] = {
    "hard": lambda llrs: np.sign(llrs) * 2**20,
    "memoryless": np.asarray,
}


def resolved(decoders: Decoders) -> dict[str, str | Decoder]:
    """The decoders by name, each a built-in's name or a function."""
    given = [decoders] if isinstance(decoders, str) or callable(decoders) else decoders
    pairs = given.items() if isinstance(given, Mapping) else ((_name(each), each) for each in given)
    found: dict[str, str | Decoder] = {}
    for name, decoder in pairs:
        name = " ".join(str(name).split())
        if isinstance(decoder, str) and decoder == name == ML:
            continue
        if name in (ML, "", *found):
            raise InputError(
                f"the decoder name '{name}' is taken. Name each in a dict, as in {{'bp': decode}}."
            )
        if isinstance(decoder, str):
            decoder = decoder.lower() if decoder.lower() in BUILT_IN else _imported(decoder)
        elif not callable(decoder):
            raise InputError(f"the decoder '{name}' is not a function. Give one that takes an array of LLRs.")
        found[name] = decoder
    return found


def _name(decoder: object) -> str:
    return decoder if isinstance(decoder, str) else getattr(decoder, "__name__", type(decoder).__name__)


def _imported(name: str) -> Decoder:
    module, _, function = name.partition(":")
    if not function:
        raise InputError(f"unknown decoder '{name}'. Give {', '.join(BUILT_IN)}, or module:function.")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        found = reduce(getattr, function.split("."), importlib.import_module(module.removesuffix(".py")))
    except Exception as error:
        message = f"cannot import the decoder '{name}': {type(error).__name__}: {error}."
        raise InputError(f"{message} The module must be installed or in this folder.") from error
    if not callable(found):
        raise InputError(f"the decoder '{name}' is not a function. Give one that takes an array of LLRs.")
    return found


def outcome(name: str, decoder: Decoder, code: Grammar, llrs: Floats) -> Bits:
    """The codewords or the messages that a user's decoder returns, checked."""
    try:
        answer = decoder(llrs.copy())
    except (Exception, SystemExit) as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        message = (
            f"the decoder '{name}' raised {type(error).__name__} at {last.filename}:{last.lineno}: {error}."
        )
        raise InputError(
            f"{message} It was given LLRs of shape {llrs.shape}. Mend it and run again."
        ) from error
    if answer is None:
        raise InputError(f"the decoder '{name}' returned nothing. Return the codewords or the messages.")
    bits = as_bits(answer, f"what the decoder '{name}' returned")
    if bits.shape not in (llrs.shape, (len(llrs), code.dimension)):
        raise InputError(
            f"the decoder '{name}' returned shape {bits.shape}; expected codewords of shape {llrs.shape}, "
            f"or messages of shape {(len(llrs), code.dimension)}."
        )
    return bits
