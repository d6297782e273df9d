"""A name for a code, whatever it is called. Result files hold it, so it must not change."""

import hashlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from cfgcode import limits
from cfgcode.codes.labels import Bent
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine
from cfgcode.grammar.tree import FIRST_BRANCH

_MOST_LISTED = 2**26  # entries; larger bent rules are named by their fields

# Result files know these shipped grammars by the ids of their listed forms, which encode alike.
_LISTED_FORMS = {
    ("3gpp-32-11.cfg", "cf563f56122d20ec"): "c1f2e0b23eea11db",
    ("constant-weight.cfg", "cc5327518ded68a1"): "c70ada03306ae466",
    ("golay.cfg", "c6d73a102eeb8462"): "c977266c8e934549",
}


def fingerprint(code: Grammar) -> str:
    """Differs for different words, priors or message maps."""
    digest = hashlib.sha256(f"{code.length} {code.dimension}".encode())
    for part in _parts(code):
        digest.update(np.asarray(part, "<f8").tobytes() + b"|")
    own = "c" + digest.hexdigest()[:15]
    return _LISTED_FORMS.get((code.name, own), own)


def _parts(code: Grammar) -> Iterator[ArrayLike]:
    if code.affine and code.length <= limits.MATRIX_SIDE:  # by its matrix, which outlasts any change of tree
        yield np.packbits(code.encode(np.eye(code.dimension + 1, code.dimension, dtype=np.uint8)))
        return
    number = {rules: index for index, rules in enumerate(code.distinct_rules)}
    yield [(number[node.rules], node.left, node.right) for node in code.nodes[FIRST_BRANCH:]]
    yield from (code.leaf_order, code.tree.level, () if code.generator is None else code.generator)
    yield from (code.offset,) if code.offset is not None and code.offset.any() else ()
    yield from () if code.binary else (len(code.alphabet),)
    for rules in number:
        if isinstance(rules, Affine):
            yield list(repr((rules.choices, rules.left, rules.right, rules.offsets)).encode())
        elif isinstance(rules, Bent):
            yield from _bent_parts(rules)
        else:
            table = rules.table
            yield from (
                table.first,
                table.left,
                table.right,
                () if table.costs is None else table.costs.round(10),
            )


def _bent_parts(rules: Bent) -> Iterator[ArrayLike]:
    if max(2 * rules.states, min(rules.productions, 4**rules.choices)) > _MOST_LISTED:  # so it is cyclic
        yield list(repr((rules.state_bits, rules.fixed, [field.bits for field in rules.fields])).encode())
        return
    left, right, row, table, choice = rules.formula()
    starts, row = np.unique(row, return_inverse=True)
    yield from (left, right, row * len(choice), table[starts[:, None] + choice], choice)
