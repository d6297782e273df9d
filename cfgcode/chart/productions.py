"""Reading single productions out of a program."""

from typing import NamedTuple

from cfgcode.arrays import Floats, Ints
from cfgcode.chart import program as p
from cfgcode.chart.program import Program
from cfgcode.kernels.compiling import inlined
from cfgcode.kernels.scalars import at


class Reader(NamedTuple):
    """One step's form, read once so that it stays in registers."""

    pool: Ints
    costs: Floats
    listed: bool
    choices: int
    lefts: int
    rights: int
    rows: int
    left_choices: int
    right_choices: int
    weights: int


@inlined
def reader(program: Program, step: Ints) -> Reader:
    form = program.forms[step[p.FORM]]
    places = form[p.LEFTS], form[p.RIGHTS], form[p.ROWS], form[p.LEFT_CHOICES], form[p.RIGHT_CHOICES]
    return Reader(
        program.pool, program.weights, form[p.CHOICES] == 0, form[p.CHOICES], *places, form[p.WEIGHTS]
    )


@inlined
def choice_count(rules: Reader, state: int) -> int:
    """How many productions a state has."""
    if rules.listed:
        return int(at(rules.pool, rules.rows + state + 1) - at(rules.pool, rules.rows + state))
    return rules.choices


@inlined
def production(rules: Reader, state: int, choice: int) -> tuple[int, int, float]:
    """The children and the cost of one production."""
    pool, each = rules.pool, at(rules.pool, rules.rows + state) + choice
    if rules.listed:
        cost = 0.0 if rules.weights < 0 else at(rules.costs, rules.weights + each)
        return at(pool, rules.lefts + each), at(pool, rules.rights + each), cost
    left = at(pool, rules.lefts + state) ^ at(pool, rules.left_choices + each)
    return left, at(pool, rules.rights + state) ^ at(pool, rules.right_choices + choice), 0.0
