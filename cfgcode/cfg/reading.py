"""Text to a `Grammar`."""

import contextlib
import gc
import logging
import re
from collections.abc import Iterator
from pathlib import Path

from cfgcode import limits
from cfgcode.cfg.determinizing import determinized
from cfgcode.cfg.directives import check_format, with_directives
from cfgcode.cfg.normal_form import normal_form
from cfgcode.cfg.source import Source
from cfgcode.cfg.syntax import parse
from cfgcode.cfg.unrolling import LOSSY, unroll
from cfgcode.errors import InputError, TooLargeError
from cfgcode.files.text import PathLike, place_of, plain, read_lines
from cfgcode.grammar.ambiguity import find_ambiguity
from cfgcode.grammar.model import Grammar

logger = logging.getLogger(__name__)


@contextlib.contextmanager
def _uncollected() -> Iterator[None]:
    """A large grammar is millions of small objects and no cycles; collecting them doubles the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def source_of_text(text: str) -> Source:
    if not isinstance(text, str):
        raise InputError(f"expected the text of a grammar, not {type(text).__name__}. For a file, use load.")
    return _parsed([plain(line) for line in re.split("\r\n?|\n", text)], "<text>")


def source_of_file(path: PathLike) -> Source:
    return _parsed(read_lines(path, limits.FILE), place_of(path))


@_uncollected()
def _parsed(lines: list[str], file: str) -> Source:
    check_format(Source(file, lines))
    return parse(lines, file)


@_uncollected()
def compiled(source: Source) -> Grammar:
    """The code of a source: the set of its words, each counted once."""
    rules, start, lossy = unroll(source)
    if lossy:
        logger.warning("%s: %s", source.where(source.length_at), LOSSY)
    nodes = normal_form(source, rules, start)
    if ambiguity := find_ambiguity(nodes):
        place = source.defined_at[ambiguity.symbol]
        if source.weighted:
            message = (
                "a weighted grammar must be unambiguous, or its best parse need not be the likeliest word."
            )
            raise source.error(
                place, f"{message} It is ambiguous; remove one of these derivations: {ambiguity}"
            )
        try:
            nodes = normal_form(source, *determinized(nodes, place))
        except TooLargeError as error:
            raise TooLargeError(f"{source.where(place)}: ambiguous, and {error} Here {ambiguity}") from None
        note = "%s: the grammar is ambiguous, so its symbols were regrouped to count each word once."
        logger.warning(f"{note} 'cfgcode check' shows an example.", source.where(place))
    return with_directives(source, Grammar(nodes, Path(source.file).name))


def from_text(text: str) -> Grammar:
    """The code that a grammar in the .cfg format defines.

    >>> from_text("S -> A A | B B \\n A -> '0' \\n B -> '1'").encode([1])
    array([1, 1], dtype=uint8)
    """
    return compiled(source_of_text(text))
