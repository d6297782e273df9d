"""Writing a code as a grammar or as a matrix."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

import attrs
import numpy as np

from cfgcode import limits
from cfgcode.cfg.directives import has_checks_alone, implied_offset
from cfgcode.cfg.writing import listed_text, productions_written, title
from cfgcode.codes.names import KINDS
from cfgcode.errors import Error, InputError, TooLargeError
from cfgcode.files import matrices
from cfgcode.files.alist import alist_text
from cfgcode.files.letters import BINARY
from cfgcode.files.output import replacing
from cfgcode.files.text import PathLike
from cfgcode.grammar.linearity import generator_of, matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.loading.loader import load
from cfgcode.loading.parts import parts_text, span_rule, sparse_checks
from cfgcode.loading.references import resolve
from cfgcode.naming import kind_of

_FEW_RULES = 2**14
_PART = re.compile(r"^[^\S\n]*%part\b", re.MULTILINE)


def to_text(code: Grammar, *, compact: bool = False) -> str:
    """A code as the text of a .cfg file, which keeps the codeword of each message.

    It is in format 1, which lists every rule and which NLTK reads too, if the rules are few enough. A code
    made of parts, or with an alphabet of its own, is in format 2.

    Args:
        code: a `Grammar`.
        compact: whether to prefer format 2 even where the rules could be listed.

    Returns:
        The text, which `from_text` reads.

    Examples:
        >>> import cfgcode
        >>> print(to_text(cfgcode.load("parity:4")))
        # parity:4: length 4, dimension 3
        #% format 1
        %start E_4
        E_4 -> E_2 E_2 | O O
        E_2 -> '0' '0' | '1' '1'
        O -> '0' '1' | '1' '0'
    """
    if code.text and _PART.search(code.text):
        return code.text
    if code.alphabet != BINARY:
        return _with_letters(code, compact)
    # Format 1 can keep checks. A polar code whose rules can be listed has no need of its parts.
    listable = code.parts is None or code.parts.polar or has_checks_alone(code)
    for listed in _listable(code) if listable and not compact else ():
        return listed_text(listed, 1)
    if _is_loaded_by_name(code):
        return f"#% format 2\n{title(code)}\n%use Code = {code.name}\nS -> Code\n"
    if code.text:
        return code.text
    form = matrix_form(code) if code.length <= limits.MATRIX_SIDE and not code.weighted else None
    if not form or not form.has_messages:
        return listed_text(code, 2)
    if code.parts:
        with contextlib.suppress(TooLargeError):
            return parts_text(code, code.parts, form, _is_loaded_by_name)
    return f"#% format 2\n{title(code)}\n{span_rule('S', form.generator, form.offset)}\n"


def _with_letters(code: Grammar, compact: bool) -> str:
    if code.text and (compact or code.deferred or productions_written(code) > _FEW_RULES):
        return code.text
    for listed in _listable(code):
        return listed_text(attrs.evolve(listed, alphabet=code.alphabet), 2)
    raise TooLargeError(f"the rules of {code.name} cannot be listed. Keep its source instead.")


def _listable(code: Grammar) -> Iterator[Grammar]:
    """Grammars that keep the code's messages in format 1. The author's own comes first, if it is small."""
    candidates = [code, code.as_written] if code.written else [code]
    for own in (
        candidates[::-1]
        if code.written and productions_written(code.as_written) <= _FEW_RULES
        else candidates
    ):
        if not own.has_tree or productions_written(own) > limits.RULES:
            continue
        listed = attrs.evolve(
            own, name=code.name, generator=code.generator, offset=code.offset, parts=code.parts
        )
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


def save(code: Grammar, path: PathLike, *, matrix: str | None = None, compact: bool = False) -> None:
    """Write a code to a file, as a grammar or as a matrix.

    Args:
        code: a `Grammar`.
        path: the file. A name that ends in .alist gets a matrix in that format, by default the parity checks.
        matrix: "generator" or "parity-check", to write that matrix. Unless it is an alist, it is dense text.
        compact: for a grammar, as in `to_text`.

    Examples:
        >>> import cfgcode, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     save(cfgcode.hamming(7, 4), f"{folder}/mine.cfg")
        ...     cfgcode.load(f"{folder}/mine.cfg").dimension
        4
    """
    kind, suffix = matrices.kind_of(matrix), Path(path).suffix.lower()
    if kind not in (None, matrices.GENERATOR, matrices.PARITY_CHECK):
        raise InputError(f"a matrix is written as generator or parity-check, not as {kind}.")
    if suffix in matrices.SUFFIXES - {".alist"} or (kind and suffix == ".cfg"):
        raise InputError(f"{path}: a matrix is written as .alist or .txt, and a grammar as .cfg.")
    if kind or suffix == ".alist":
        values = generator_of(code) if kind == matrices.GENERATOR else sparse_checks(code)
        text = alist_text(values) if suffix == ".alist" else matrices.dense_text(values)
    else:
        text = to_text(code, compact=compact)
    with replacing(path) as stream:
        stream.write(text.encode())
