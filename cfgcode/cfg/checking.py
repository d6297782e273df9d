"""What is wrong or suspicious in a grammar that can be read."""

from typing import NamedTuple

from cfgcode.cfg.directives import with_directives
from cfgcode.cfg.normal_form import normal_form
from cfgcode.cfg.reachability import productive, reachable
from cfgcode.cfg.source import Source
from cfgcode.cfg.unrolling import LOSSY, unroll
from cfgcode.errors import printable
from cfgcode.grammar.ambiguity import find_ambiguity
from cfgcode.grammar.model import Grammar


class Finding(NamedTuple):
    """A remark on a grammar, as `check` returns it. `str(finding)` is one line that has all three fields.

    Attributes:
        kind: "unproductive", "unreachable", "unused", "unmatched", "shadowed", "unprotected", "power",
            "balanced" or "ambiguous".
        place: where it is in the grammar.
        message: what is wrong, in a sentence.

    Examples:
        >>> import cfgcode
        >>> (finding,) = cfgcode.check("S -> '0' | '1' \\n B -> '1'")
        >>> finding.kind, finding.message
        ('unreachable', "no rule leads from 'S' to 'B'. Use it or remove it.")
    """

    kind: str
    place: str
    message: str

    def __str__(self) -> str:
        return printable(f"{self.place}: {self.kind}: {self.message}")


def findings(source: Source, of_symbols: bool = True) -> list[Finding]:
    """The remarks on a grammar, and on its useless symbols. One that cannot be compiled raises its error."""
    rules, start, lossy = unroll(source)
    finishing, reached = productive(source.rules), reachable(source.rules, source.start)
    used, found = {symbol.name for symbol in reachable(rules, start)}, []
    for name, place in source.defined_at.items() if of_symbols else ():
        if name not in finishing:
            remark = "unproductive", f"'{name}' never finishes in bits, so rules that use it are left out."
        elif name not in reached:
            remark = "unreachable", f"no rule leads from '{source.start}' to '{name}'. Use it or remove it."
        elif name not in used:
            remark = "unused", f"'{name}' yields no bits of any word of length {start.length}."
        else:
            continue
        found.append(Finding(remark[0], source.where(place), remark[1]))
    if lossy:
        found.append(Finding("balanced", source.where(source.length_at), LOSSY))
    nodes = normal_form(source, rules, start)
    if ambiguity := find_ambiguity(nodes, source.alphabet):
        found.append(Finding("ambiguous", source.where(source.defined_at[ambiguity.symbol]), str(ambiguity)))
    else:
        with_directives(source, Grammar(nodes, alphabet=source.alphabet))
    return found
