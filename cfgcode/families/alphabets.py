"""`%alphabet`: the letters by name, or their number."""

import re
from collections.abc import Callable, Container
from typing import Any

import lark

from cfgcode import limits
from cfgcode.cfg.source import Place
from cfgcode.families.faults import Fault
from cfgcode.families.parsing import Syntax, parse, place_of
from cfgcode.files.letters import Alphabet, numerals

_LETTER = re.compile(r"[\w+-]{1,40}")  # other signs are punctuation in a file of words
_FORM = "It looks like: %alphabet A C G T, or %alphabet 8 for the numbers 0 to 7"


def alphabet_of(
    directive: lark.Token, evaluate: Callable[[Syntax], Any], constants: Container[str]
) -> Alphabet:
    """One word, or anything in brackets, is an expression for the number of letters."""
    line = place_of(directive).line
    _, *words = re.finditer(r"[^\s,]+", directive)
    if not words:
        raise Fault(place_of(directive), f"the letters are missing. {_FORM}")
    first, letters = Place(line, words[0].start() + 1), [word[0].strip("'\"") for word in words]
    if len(words) == 1 or words[0][0].startswith("("):
        try:
            size = evaluate(parse(directive[words[0].start() :], "expression"))
        except Fault:
            raise Fault(first, f"this is no number of letters, and letters need spaces. {_FORM}") from None
        return numerals(_checked_size(size, first))
    _checked_size(len(letters), first)
    is_arithmetic = any(each in constants for each in letters) and {"+", "-"} & set(letters)
    for index, (word, letter) in enumerate(zip(words, letters)):
        if is_arithmetic or not _LETTER.fullmatch(letter):
            raise Fault(
                Place(line, word.start() + 1),
                "a letter is made of letters, digits, '+' and '-'. An expression for their number goes in "
                "brackets, as in: %alphabet (2 ** m)",
            )
        if letter in letters[:index]:
            raise Fault(Place(line, word.start() + 1), f"the letter '{letter}' is given twice. Keep one.")
    return tuple(letters)


def _checked_size(size: object, place: Place) -> int:
    if not isinstance(size, int) or not 2 <= size <= limits.LETTERS:
        raise Fault(place, f"an alphabet has from 2 to {limits.LETTERS} letters. {_FORM}")
    return size
