"""Text to a `Grammar`."""

import contextlib
import gc
import logging
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from cfgcode import limits
from cfgcode.cfg.determinizing import determinized
from cfgcode.cfg.directives import with_directives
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
def uncollected() -> Iterator[None]:
    """A large grammar is millions of small objects and no cycles; collecting them doubles the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def lines_of_text(text: str) -> Source:
    if not isinstance(text, str):
        raise InputError(f"expected the text of a grammar, not {type(text).__name__}. For a file, use load.")
    return Source("<text>", _composed([plain(line) for line in re.split("\r\n?|\n", text)]))


def lines_of_file(path: PathLike) -> Source:
    return Source(place_of(path), _composed(read_lines(path, limits.FILE)))


def _composed(lines: list[str]) -> list[str]:
    return [unicodedata.normalize("NFC", line) for line in lines]


@uncollected()
def parsed(source: Source) -> Source:
    """The rules in the lines of format 1."""
    return parse(source.lines, source.file)


@uncollected()
def compiled(source: Source) -> Grammar:
    """The code of a source, with the order and the messages that its directives give."""
    return with_directives(source, language(source))


@uncollected()
def language(source: Source) -> Grammar:
    """The set of the words that the rules give, each counted once."""
    rules, start, lossy = unroll(source)
    if lossy:
        logger.warning("%s: %s", source.where(source.length_at), LOSSY)
    nodes = normal_form(source, rules, start)
    if ambiguity := find_ambiguity(nodes, source.alphabet):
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
    return Grammar(nodes, Path(source.file).name, alphabet=source.alphabet)


def from_rules(text: str) -> Grammar:
    """The code of a text in format 1."""
    return compiled(parsed(lines_of_text(text)))
