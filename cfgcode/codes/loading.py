"""From whatever a user calls a code to its grammar."""

import logging
import os
import re
from functools import lru_cache
from pathlib import Path

import attrs

from cfgcode import limits, naming
from cfgcode.cfg import checking, reading
from cfgcode.cfg.source import Source
from cfgcode.cfg.writing import to_text
from cfgcode.codes.linear import from_generator, from_parity_check, null_space
from cfgcode.codes.names import KINDS
from cfgcode.errors import InputError, did_you_mean
from cfgcode.files import matrices
from cfgcode.files.alist import alist_text
from cfgcode.files.output import replacing
from cfgcode.files.text import PathLike, read_lines
from cfgcode.grammar.linearity import generator_of
from cfgcode.grammar.model import Grammar

logger = logging.getLogger(__name__)

_ARROW = re.compile(r"^[^#]*(->|→)")


def shipped() -> dict[str, Path]:
    """The example grammars by name. A wheel has them inside the package, a checkout beside it."""
    package = Path(__file__).parent.parent
    folder = package / "grammars" if (package / "grammars").is_dir() else package.parent / "grammars"
    return {path.stem: path for path in sorted(folder.glob("*.cfg"))}


def _path_of(code: PathLike) -> Path | None:
    """The file that `code` means, or None for a name."""
    if not isinstance(code, str | os.PathLike):
        raise InputError(f"expected a code's name or path, not {type(code).__name__}. Try from_generator.")
    name = os.fspath(code)
    if os.path.exists(name) and not os.path.isdir(name):
        return Path(name)
    stem = name.lower().removesuffix(".cfg").replace("_", "-")
    if stem in shipped():
        return shipped()[stem]
    if naming.kind_of(name) in KINDS or re.fullmatch(r"\w\w+:[\w,=/ ]*", name):
        return None
    raise InputError(
        f"'{name}' is not a file, a shipped grammar or a code's name.{did_you_mean(stem, shipped())} "
        f"Names look like rm:2,6 or golay:24; the grammars are {', '.join(shipped())}."
    )


def load(code: PathLike, *, matrix: str | None = None) -> Grammar:
    """A code from its name, a shipped grammar's name, or the path of a grammar or a matrix.

    `matrix` is "generator" or "parity-check". An alist file holds H unless it says otherwise, a .mat
    file tells by a variable G or H, and any other matrix file needs it.

    >>> load("rm:2,6")
    <Grammar rm:2,6: length 64, dimension 22>
    """
    path, kind = _path_of(code), matrices.kind_of(matrix)
    if path is None or path.suffix.lower() == ".cfg":
        if kind:
            raise InputError(f"'{code}' is not a matrix file, so leave out matrix (--matrix).")
        return (
            reading.compiled(reading.source_of_file(path)) if path else naming.build(str(code), KINDS, "code")
        )
    if not kind and _holds_rules(path):
        return reading.compiled(reading.source_of_file(path))
    values, found = matrices.read_matrix(path, kind)
    values = values if len(values) > 1 or values.any() else values[:0]  # how text writes no rows
    try:
        loaded = from_generator(values) if found == matrices.GENERATOR else from_parity_check(values)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not kind:
        note = "%s: assumed to hold a %s matrix, so n = %d and k = %d. --matrix says otherwise."
        logger.info(note, path, found, loaded.length, loaded.dimension)
    return attrs.evolve(loaded, name=path.name)


def _holds_rules(path: Path) -> bool:
    if path.suffix.lower() in matrices.SUFFIXES:
        return False
    return not path.is_file() or any(map(_ARROW.match, read_lines(path, limits.FILE)))


def as_grammar(code: Grammar | PathLike) -> Grammar:
    """A name is compiled once, so that a loop which passes it each time keeps the code's plans."""
    if isinstance(code, Grammar):
        return code
    return _named(code) if isinstance(code, str) and ":" in code and not os.path.exists(code) else load(code)


_named = lru_cache(maxsize=4)(load)


def check(grammar: PathLike) -> list[checking.Finding]:
    """What is suspicious in a grammar: a path, a shipped name, or the text itself.

    >>> [finding.kind for finding in check("S -> A | '0' \\n A -> '0' \\n B -> '1'")]
    ['unreachable', 'ambiguous']
    """
    return checking.findings(_source(grammar))


def _source(grammar: PathLike) -> Source:
    if isinstance(grammar, str) and re.search("->|→", grammar) and not os.path.exists(grammar):
        return reading.source_of_text(grammar)
    if (path := _path_of(grammar)) is None:
        raise InputError(f"'{grammar}' is compiled, not written, so there is nothing to check. Try info.")
    return reading.source_of_file(path)


def save(code: Grammar, path: PathLike, *, matrix: str | None = None) -> None:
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
        text = to_text(code)
    with replacing(path) as stream:
        stream.write(text.encode())
