"""Writing a code as a grammar or as a matrix."""

from collections.abc import Iterator
from pathlib import Path

import attrs
import numpy as np

from cfgcode import gf2, limits
from cfgcode.cfg.directives import implied_offset
from cfgcode.cfg.writing import listed_text, productions_written, title
from cfgcode.codes.linear import null_space
from cfgcode.codes.names import KINDS
from cfgcode.errors import Error, InputError
from cfgcode.files import matrices
from cfgcode.files.alist import alist_text
from cfgcode.files.output import replacing
from cfgcode.files.text import PathLike
from cfgcode.grammar.linearity import Matrices, generator_of, matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.loading.loader import load
from cfgcode.loading.references import resolve
from cfgcode.naming import kind_of

_FEW_RULES = 2**14


def to_text(code: Grammar, *, compact: bool = False) -> str:
    """The code in the .cfg format, with its messages.

    That is format 1, which NLTK reads too, if the rules are few enough to list and it is not to be `compact`.

    >>> import cfgcode
    >>> print(to_text(cfgcode.load("parity:4")))
    # parity:4: length 4, dimension 3
    #% format 1
    %start E_4
    E_4 -> E_2 E_2 | O O
    E_2 -> '0' '0' | '1' '1'
    O -> '0' '1' | '1' '0'
    """
    for listed in () if compact else _listable(code):
        return listed_text(listed, 1)
    if _is_loaded_by_name(code):
        return f"#% format 2\n{title(code)}\n%use Code = {code.name}\nS -> Code\n"
    if code.text:
        return code.text
    form = matrix_form(code) if code.length <= limits.MATRIX_SIDE and not code.weighted else None
    return _as_span(code, form) if form and form.has_messages else listed_text(code, 2)


def _listable(code: Grammar) -> Iterator[Grammar]:
    """Grammars that keep the code's messages in format 1. The author's own comes first, if it is small."""
    candidates = [code, code.as_written] if code.written else [code]
    for own in (
        candidates[::-1]
        if code.written and productions_written(code.as_written) <= _FEW_RULES
        else candidates
    ):
        if (own.deferred and not own.deferred.promising) or productions_written(own) > limits.RULES:
            continue
        listed = attrs.evolve(own, name=code.name, generator=code.generator, offset=code.offset)
        if code.offset is None or (implied_offset(listed) == code.offset).all():
            yield listed


def _is_loaded_by_name(code: Grammar) -> bool:
    """A name says all, unless it is a file's that looks like one, or stands for a user's own function."""
    try:
        if kind_of(code.name.partition("+")[0]) not in KINDS or resolve(code.name).path:
            return False
        named, messages = load(code.name), np.random.default_rng(0).integers(0, 2, (2, code.dimension))
        return named.size == code.size and np.array_equal(named.encode(messages), code.encode(messages))
    except Error:
        return False


def _as_span(code: Grammar, form: Matrices) -> str:
    offset, *rows = gf2.pack(np.vstack([form.offset, form.generator])[:, ::-1])
    digits = 2 + -(-code.length // 4)
    word, basis = (
        f"word ^ {offset:#x}" if offset else "word",
        "".join(f"    {row:#0{digits}x},\n" for row in rows or [0]),
    )
    return f"#% format 2\n{title(code)}\nS -> bits({word}, {code.length}) for word in span(\n{basis})\n"


def save(code: Grammar, path: PathLike, *, matrix: str | None = None, compact: bool = False) -> None:
    """Write a code as a grammar, or, with `matrix` or a name ending in .alist, as a matrix.

    A matrix is written as alist or, under any other name, as dense text.
    """
    kind, suffix = matrices.kind_of(matrix), Path(path).suffix.lower()
    if kind not in (None, matrices.GENERATOR, matrices.PARITY_CHECK):
        raise InputError(f"a matrix is written as generator or parity-check, not as {kind}.")
    if suffix in matrices.SUFFIXES - {".alist"} or (kind and suffix == ".cfg"):
        raise InputError(f"{path}: a matrix is written as .alist or .txt, and a grammar as .cfg.")
    if kind or suffix == ".alist":
        generator = generator_of(code)
        values = generator if kind == matrices.GENERATOR else null_space(generator)
        text = alist_text(values) if suffix == ".alist" else matrices.dense_text(values)
    else:
        text = to_text(code, compact=compact)
    with replacing(path) as stream:
        stream.write(text.encode())
