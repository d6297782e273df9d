"""A `Grammar` as text that cfgcode reads back as the same code, and that NLTK loads too."""

import decimal
import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats
from cfgcode.cfg.directives import directive_lines
from cfgcode.files.letters import BINARY, numerals
from cfgcode.grammar.counting import fold
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Table
from cfgcode.grammar.tree import FIRST_BRANCH, spans

_DIGITS = decimal.Context(prec=16, Emin=decimal.MIN_EMIN)


def productions_written(code: Grammar) -> int:
    """The parts of a long rule are spelt out where they stand, but must be listed all the same."""
    named, parts = 0, 0
    for node in code.nodes[FIRST_BRANCH:]:
        named, parts = (
            (named + node.rules.productions, parts)
            if node.is_named
            else (named, parts + node.rules.productions)
        )
    return max(named, parts // 2)


def listed_text(code: Grammar, version: int) -> str:
    """Every rule, in the .cfg format of that version."""
    what = f"{code.name} has {{}} productions to write"
    limits.require(
        productions_written(code), limits.RULES, what, "Keep it by its name or its source instead."
    )
    blocks = list(_rule_blocks(code, version))
    rules = [line for block in reversed(blocks) for line in block]
    head = [title(code), *directive_lines(code, version), *_alphabet_lines(code)]
    return "\n".join([*head, f"%start {rules[0].split()[0]}", *rules, ""])


def _alphabet_lines(code: Grammar) -> Iterator[str]:
    if code.alphabet != BINARY:
        size = len(code.alphabet)
        yield f"%alphabet {size if code.alphabet == numerals(size) else ' '.join(code.alphabet)}"


def title(code: Grammar) -> str:
    return f"# {' '.join(code.name.split())}: length {code.length}, dimension {code.dimension}"


def _rule_blocks(code: Grammar, version: int) -> Iterator[list[str]]:
    """The lines of each node, from the leaves up. A rule that an earlier node had is not repeated."""
    lengths, lengths_of = spans(code.nodes), defaultdict(set)
    for node, length in zip(code.nodes[FIRST_BRANCH:], lengths[FIRST_BRANCH:]):
        for state in range(node.rules.states):
            lengths_of[node.name(state)].add(length)
    texts, symbols = [[""], [f"'{letter}'" for letter in code.alphabet]], _Symbols(version)
    for node, length, weights in zip(code.nodes[FIRST_BRANCH:], lengths[FIRST_BRANCH:], _weights(code)):
        table, lines, own = node.rules.table, [], []
        left, right, first = texts[node.left], texts[node.right], table.first.tolist()
        bodies = [f"{left[a]} {right[b]}".strip() for a, b in zip(table.left.tolist(), table.right.tolist())]
        for state in range(table.states):
            if (name := node.name(state)) is None:
                own.append(bodies[first[state]])
                continue
            body = " | ".join(bodies[at] + weights[at] for at in range(first[state], first[state + 1]))
            symbol, new = symbols.of(name if len(lengths_of[name]) == 1 else f"{name}_{length}", body)
            own.append(symbol)
            lines += [f"{symbol} -> {body}"] * new
        texts.append(own)
        yield lines


class _Symbols:
    """Gives each distinct rule a name of its own that NLTK, or format 2, accepts."""

    def __init__(self, version: int) -> None:
        self._version = version
        self._given: dict[tuple[str, str], str] = {}
        self._taken: Counter[str] = Counter()

    def of(self, name: str, body: str) -> tuple[str, bool]:
        if (name, body) in self._given:
            return self._given[name, body], False
        symbol = base = re.sub(
            r"[^\w/]", "_", re.sub(r"\((.*)\)$", lambda match: f"_{match[1]}".replace(", ", "_"), name)
        )
        if self._version > 1:
            symbol = base = re.sub(r"^(?=\d|(?:for|if|let|in|else|or|and|not|bits|ε)$)|/", "_", base)
        while self._taken[symbol]:
            self._taken[base] += 1
            symbol = f"{base}v{self._taken[base]}"
        self._taken[symbol] = 1
        self._given[name, body] = symbol
        return symbol, True


def _weights(code: Grammar) -> Iterator[list[str]]:
    """For each branch node, what follows each production: nothing, or its weight.

    NLTK wants each symbol's weights to sum to 1 and to have no exponent. Scaling a weight by the
    total weights of its children over that of its parent does so, and keeps the prior.
    """
    if not code.weighted:
        yield from ([""] * node.rules.productions for node in code.nodes[FIRST_BRANCH:])
        return

    def join(
        table: Table, left: tuple[Floats, Floats], right: tuple[Floats, Floats]
    ) -> tuple[Floats, Floats]:
        totals, logs = table.inside(left[0], right[0], np.logaddexp)
        return totals, logs - totals[table.owner]

    none = np.zeros(0)
    for _, shares in list(fold(code.nodes, (np.zeros(1), none), (np.zeros(len(code.alphabet)), none), join))[
        FIRST_BRANCH:
    ]:
        yield list(map(_weight, shares.tolist()))


def _weight(log: float) -> str:
    """One too small for any float is of no use to NLTK, and would take pages without an exponent."""
    return f" [{_DIGITS.exp(decimal.Decimal(log)):{'f' if log > -745 else 'e'}}]"
