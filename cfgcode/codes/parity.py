"""The even-parity code, the paper's first example of a code as a grammar."""

from cfgcode import limits
from cfgcode.arrays import as_count
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine, Rules
from cfgcode.grammar.tree import BIT, EMPTY, Assembly, Names, Recipe


def on_balanced_tree(
    kind: str, length: int, root: tuple[Rules, Names], inner: tuple[Rules, Names]
) -> Grammar:
    """A code with the same rules at every node but the root."""
    length = as_count(length, "the length")
    limits.require(length, limits.LENGTH, "the code would have {} bits", "Use a shorter code.")

    def recipe(key: tuple[int, bool]) -> Recipe[tuple[int, bool]]:
        bits, is_root = key
        if bits <= 1 and not is_root:
            return BIT if bits else EMPTY
        rules, names = root if is_root else inner
        return rules, (bits - bits // 2, False), (bits // 2, False), names

    assembly = Assembly(recipe)
    assembly.add((length, True))
    return Grammar(assembly.nodes, f"{kind}:{length}")


def parity(length: int) -> Grammar:
    """The single parity-check code: all words of even weight.

    Its rules are E → EE | OO and O → EO | OE, where E derives the even words and O the odd ones.

    Args:
        length: the bits in a codeword.

    Returns:
        The code.

    Examples:
        >>> parity(5).dimension
        4
    """
    even = Affine.of([(1, 1)] if length != 1 else [], [])
    return on_balanced_tree("parity", length, (even, ("E",)), (Affine.of([(1, 1)], [(0, 1)]), ("E", "O")))
