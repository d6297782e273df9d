"""What `decode --syndrome` reads besides syndromes: the checks, and the chances of flips."""

from pathlib import Path

import numpy as np

from cfgcode.arrays import Bits, Floats
from cfgcode.channels.memoryless import BSC
from cfgcode.channels.names import channel as channel_of
from cfgcode.errors import InputError
from cfgcode.files import matrices
from cfgcode.files.words import WordFile

_ANY_SMALL_CHANCE = 0.01  # gives the fewest flips


def checks_in(path: str, matrix: str | None) -> Bits:
    """A syndrome has a bit for each row, so only the user's own rows will do."""
    if Path(path).is_file() and Path(path).suffix.lower() != ".cfg":
        checks, kind = matrices.read_matrix(Path(path), matrices.kind_of(matrix) or matrices.PARITY_CHECK)
        if kind == matrices.PARITY_CHECK:
            return checks
    raise InputError(
        f"with --syndrome, CODE is the file of a parity-check matrix, which '{path}' is not. "
        "'cfgcode compile CODE -o H.alist' writes one."
    )


def flip_chances(p: str | None, channel: str | None, length: int, needed: bool) -> Floats | float:
    if channel is not None:
        if p is None and isinstance(given := channel_of(channel), BSC):
            return given.p
        raise InputError("with --syndrome, give --p or the channel bsc:p=0.05, and not both.")
    if p is None:
        if needed:
            raise InputError("the posterior needs the chance of a flip. Give --p.")
        return _ANY_SMALL_CHANCE
    try:
        values = np.array([float(each) for each in p.split(",")])
    except ValueError:
        values = np.concatenate(
            [np.zeros(0), *(batch.values.ravel() for batch in WordFile(p).batches(length))]
        )
    if len(values) not in (1, length):
        raise InputError(
            f"--p takes one probability, or one for each of the {length} bits; not {len(values)}."
        )
    return values
