"""A grammar as a few flat arrays: steps in the order that they run, each with the form of its rules.

A chart has the rows of the leaves first, then a row for the empty child, two more, and the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats, Ints
from cfgcode.chart.tiles import directions, tiling
from cfgcode.grammar.rules import Affine, Computed, Rules
from cfgcode.kernels.target import VECTOR_BYTES

# Columns of a step. OUT, LEFT and RIGHT are first rows in the chart.
FORM, OUT, LEFT, RIGHT, LEFT_SITE, RIGHT_SITE, COLUMN, RESCALE = range(8)

# Columns of a form. From LEFTS on they are places in the pool.
KIND, STATES, CHOICES, WEIGHTS, TILES, SIDE, LEFTS, RIGHTS, ROWS, LEFT_CHOICES, RIGHT_CHOICES = range(11)
CORNERS, MEMBERS, OTHERS = range(11, 14)

# Kinds of form. A table has no CHOICES, and its ROWS are its states' first productions.
LISTED, SINGLE, FORMULA, TILED = range(4)

# A RESCALE other than 0 brings the rows' largest value to 1, and says whether the factor counts.
UNCOUNTED, COUNTED = 1, 2

# The rows after the empty child's: one for any use, and the least probability that was stored.
SCRATCH, LEAST = 1, 2
TILE_BITS = 3 if VECTOR_BYTES == 64 else 2  # a tile takes twice its side in registers, of 32 or of 16
LEAST_TRANSFORMED = 6  # choice bits from which a transform beats the direct sum


class Program(NamedTuple):
    steps: Ints
    forms: Ints
    pool: Ints
    weights: Floats
    leaf_rows: int
    rows: int


def transformable(rules: Rules) -> bool:
    """Whether the rules are nothing but long convolutions."""
    return isinstance(rules, Affine) and LEAST_TRANSFORMED <= rules.choices == len(directions(rules))


def pool_entries(rules: Rules) -> int:
    """The most integers that the form of `rules` takes."""
    if isinstance(rules, Affine):
        return 5 * rules.states + (4 << rules.choices)
    if isinstance(rules, Computed):
        return 3 * rules.states + min(4**rules.choices, limits.TWIST_SIDE**2) + (3 << rules.choices)
    return rules.states + 4 * rules.productions


def forms_of(all_rules: Sequence[Rules], transform: bool) -> tuple[Ints, Ints, Floats]:
    """The forms, the pool and the weights. With `transform`, a long convolution is a single tile."""
    forms = np.zeros((len(all_rules), OTHERS + 1), np.int64)
    pool, weights, used, weighed = [np.zeros(0, np.int32)], [np.zeros(0)], 0, 0
    for form, rules in zip(forms, all_rules):
        form[STATES], form[WEIGHTS] = rules.states, -1
        parts: dict[int, Ints] = {}
        if isinstance(rules, Computed):
            form[KIND], form[CHOICES] = FORMULA if rules.choices else SINGLE, 1 << rules.choices
            parts |= zip((LEFTS, RIGHTS, ROWS, LEFT_CHOICES, RIGHT_CHOICES), rules.formula())
        else:
            table = rules.table
            parts |= {LEFTS: table.left, RIGHTS: table.right, ROWS: table.first}
            if table.costs is not None:
                form[WEIGHTS], weighed = weighed, weighed + table.productions
                weights.append(table.costs)
            elif table.choice_bits == 0:
                form[KIND] = SINGLE
        if isinstance(rules, Affine) and (bits := len(directions(rules))):
            bits = bits if transform and transformable(rules) else min(bits, TILE_BITS)
            form[KIND], form[TILES], form[SIDE] = TILED, rules.states >> bits, 1 << bits
            columns = zip((CORNERS, MEMBERS, OTHERS), tiling(rules, bits))
            parts |= {column: np.stack(part, axis=1).ravel() for column, part in columns}
        for column, part in parts.items():
            form[column], used = used, used + len(part)
            pool.append(part.astype(np.int32))
    return forms, np.concatenate(pool), np.concatenate(weights)
