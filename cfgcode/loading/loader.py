"""From whatever a user calls a code to its grammar."""

import contextlib
import logging
import os
import re
from collections.abc import Iterator
from functools import lru_cache, partial
from pathlib import Path

import attrs

from cfgcode import limits, naming
from cfgcode.cfg import checking, reading
from cfgcode.cfg.directives import format_of
from cfgcode.cfg.source import Source
from cfgcode.codes.linear import from_generator, from_parity_check
from cfgcode.codes.names import KINDS, MODIFIERS
from cfgcode.errors import InputError
from cfgcode.files import matrices
from cfgcode.files.text import PathLike, read_lines
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Table
from cfgcode.loading.references import Reference, means_own_file, resolve, shipped

logger = logging.getLogger(__name__)

_ARROW = re.compile(r"^[^#]*(->|→)")
_FORMAT_2 = re.compile(
    r"^[^#]*(%(param|let|use|part|message|alphabet)\b|\bbits\(|"
    r"\bfor \w+ in\b|\w\([^)]*,|^\s*\w+\(\w+\)\s*(->|→))"
)


def load(code: PathLike, *, matrix: str | None = None) -> Grammar:
    """A code from its name or from a file.

    Args:
        code: a name such as "bch:63,45", a shipped grammar's name, or the path of a grammar or a matrix. A
            grammar's parameters follow a colon, and any modifiers follow plus signs.
        matrix: what a matrix file holds, if it does not say: "generator" or "parity-check", or either of them
            after "transposed-".

    Returns:
        The code.

    Examples:
        >>> load("rm:2,6")
        <Grammar rm:2,6: length 64, dimension 22>
        >>> load("constant-weight:n=6,w=3+extend").size
        20
    """
    return _Loader().load(resolve(code), matrices.kind_of(matrix))


def from_text(text: str) -> Grammar:
    """The code that a grammar defines.

    Args:
        text: the grammar, as it would stand in a .cfg file.

    Returns:
        The code.

    Examples:
        >>> from_text("S -> A A | B B \\n A -> '0' \\n B -> '1'").encode([1])
        array([1, 1], dtype=uint8)
    """
    return _Loader().compiled(reading.lines_of_text(text), "")


def check(grammar: PathLike) -> list[checking.Finding]:
    """Look for what is suspicious in a grammar, such as an unused symbol or a word with two derivations.

    Args:
        grammar: a path, the name of a shipped grammar, or the text itself.

    Returns:
        A `Finding` for each remark, and so an empty list if all is well.

    Raises:
        InputError: if the grammar cannot be compiled at all.

    Examples:
        >>> [finding.kind for finding in check("S -> A | '0' \\n A -> '0' \\n B -> '1'")]
        ['unreachable', 'ambiguous']
    """
    if isinstance(grammar, str) and re.search("->|→|\n", grammar) and not os.path.exists(grammar):
        source, settings = reading.lines_of_text(grammar), ""
    else:
        _, path, settings, modifiers = resolve(grammar)
        if path is None or modifiers:
            raise InputError(f"'{grammar}' is compiled, not written, so there is nothing to check. Try info.")
        source = reading.lines_of_file(path)
    if format_of(source) > 1:
        from cfgcode.families.reading import findings

        return findings(source, settings, partial(_Loader().use, source, []))
    with _as_format_1(source, settings):
        return checking.findings(reading.parsed(source))


def as_grammar(code: Grammar | PathLike) -> Grammar:
    """A name is compiled once, so that a loop which passes it each time keeps the code's plans."""
    if isinstance(code, Grammar):
        return code
    return _named(code) if isinstance(code, str) and not means_own_file(code) else load(code)


_named = lru_cache(maxsize=4)(load)


class _Loader:
    """Follows one file, and those that it uses."""

    def __init__(self) -> None:
        self._open: list[Path] = []
        self._uses = self._bytes = 0
        self._used: dict[tuple[str, Path | None], Grammar] = {}

    def load(self, reference: Reference, kind: str | None) -> Grammar:
        name, path, settings, modifiers = reference
        if path and not kind and settings.startswith("matrix=") and not _holds_rules(path):
            kind, settings = matrices.kind_of(settings.removeprefix("matrix=")), ""
        if path and (kind or not _holds_rules(path)) and path.suffix.lower() != ".cfg" and not settings:
            code = _of_matrix(path, kind)
        elif kind:
            raise InputError(f"'{name}' is not a matrix file, so leave out matrix (--matrix).")
        else:
            code = (
                self.compiled(reading.lines_of_file(path), settings)
                if path
                else naming.build(name, KINDS, "code")
            )
        for modifier in modifiers:
            code = attrs.evolve(naming.build(modifier, MODIFIERS, "modifier", code), text=None)
        return code

    def compiled(self, source: Source, settings: str) -> Grammar:
        if format_of(source) == 1:
            with _as_format_1(source, settings):
                return reading.compiled(reading.parsed(source))
        from cfgcode.families.reading import code_of

        files: list[Path] = []
        self._open.append(Path(source.file).resolve())
        code = code_of(source, settings, partial(self.use, source, files))
        self._open.pop()
        return attrs.evolve(code, text=None) if files else code  # elsewhere, the text would not find them

    def use(self, source: Source, files: list[Path], name: str) -> Grammar:
        reference, self._uses = resolve(name, Path(source.file).parent), self._uses + 1
        limits.require(self._uses, limits.USED_CODES, "there are {} uses of other codes in all", "Use fewer.")
        if reference.path and reference.path not in shipped().values():
            files.append(reference.path)
        if reference.path and reference.path.resolve() in self._open:
            raise InputError(
                f"{reference.path} uses itself, perhaps by way of other files. Break the circle."
            )
        if (key := (name, reference.path)) not in self._used:
            self._used[key] = code = self.load(reference, None)
            self._bytes += _bytes_of(code)
            limits.require(
                self._bytes, limits.FAMILY_MEMORY, "the used codes take {} bytes in all", "Use fewer."
            )
        return self._used[key]


def _bytes_of(code: Grammar) -> int:
    """About what a code holds: its matrix and its listed rules, and as much again for working with them."""
    matrix = 0 if code.generator is None else code.generator.size
    tables = () if code.deferred else (each for each in code.distinct_rules if isinstance(each, Table))
    nodes = 0 if code.deferred else len(code.nodes)
    return 2 * matrix + 32 * sum(each.productions for each in tables) + 200 * nodes


@contextlib.contextmanager
def _as_format_1(source: Source, settings: str) -> Iterator[None]:
    try:
        if settings:
            raise InputError(
                f"{source.file} is in format 1, which has no parameters. Leave out ':{settings}'."
            )
        yield
    except InputError as error:
        if any(map(_FORMAT_2.match, (line[:1000] for line in source.lines))):
            raise InputError(
                f"{error}\nThis looks like format 2. If so, start the file with '#% format 2'."
            ) from None
        raise


def _holds_rules(path: Path) -> bool:
    if path.suffix.lower() == ".cfg" or path.suffix.lower() in matrices.SUFFIXES:
        return path.suffix.lower() == ".cfg"
    return not path.is_file() or any(map(_ARROW.match, read_lines(path, limits.FILE)))


def _of_matrix(path: Path, kind: str | None) -> Grammar:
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
