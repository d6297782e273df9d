"""Falling back from a search to a parse, word by word."""

import numpy as np

from cfgcode.arrays import Floats
from cfgcode.parsing.charts import Found, Parser


class SearchOrParse(Parser):
    """A search that hands a word over once it has cost a good part of what parsing it would."""

    def __init__(self, search: Parser, parse: Parser) -> None:
        self._search, self._parse = search, parse
        self.piece = search.piece

    def __call__(self, values: Floats) -> Found:
        found = self._search(values)
        hard, operations, rounds = (
            np.flatnonzero(found.gaps),
            np.array(found.operations),
            np.array(found.iterations),
        )
        for start in range(0, len(hard), self._parse.piece):
            words = hard[start : start + self._parse.piece]
            again = self._parse(values[words])
            found.leaves[words], found.costs[words] = again.leaves, again.costs
            if found.choices is None or again.choices is None:
                found = found._replace(choices=None)
            else:
                found.choices[words] = again.choices
            operations[words] += again.operations
            rounds[words] += again.iterations
        return found._replace(operations=operations, iterations=rounds, gaps=0.0)
