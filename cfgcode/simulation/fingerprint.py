"""A name for a code that does not depend on what it is called."""

import hashlib
from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode import limits
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine, Computed
from cfgcode.grammar.tree import FIRST_BRANCH


def fingerprint(code: Grammar) -> str:
    """Differs for different words, priors or message maps."""
    digest = hashlib.sha256(f"{code.length} {code.dimension}".encode())
    for part in _parts(code):
        digest.update(np.asarray(part, "<f8").tobytes() + b"|")
    return "c" + digest.hexdigest()[:15]


def _parts(code: Grammar) -> Iterator[ArrayLike]:
    if code.affine and code.length <= limits.MATRIX_SIDE:  # by its matrix, which outlasts any change of tree
        yield np.packbits(code.encode(np.eye(code.dimension + 1, code.dimension, dtype=np.uint8)))
        return
    number = {rules: index for index, rules in enumerate(code.distinct_rules)}
    yield [(number[node.rules], node.left, node.right) for node in code.nodes[FIRST_BRANCH:]]
    yield from (code.leaf_order, code.tree.level, () if code.generator is None else code.generator)
    for rules in number:
        if isinstance(rules, Affine):
            yield list(repr(attrs.astuple(rules)).encode())
        elif isinstance(rules, Computed):
            yield from rules.formula()
        else:
            table = rules.table
            yield from (
                table.first,
                table.left,
                table.right,
                () if table.costs is None else table.costs.round(10),
            )
