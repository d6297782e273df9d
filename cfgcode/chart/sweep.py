"""The recurrence: a state's value is the sum, over its productions, of the product of its children's.

It is written once for every semiring, in a loop for each form that rules take.
"""

from typing import Any

from cfgcode.arrays import Ints
from cfgcode.chart import program as p
from cfgcode.chart.charts import Chart
from cfgcode.chart.lanes import least_probability, one, put_cell, put_row, row, splat, width
from cfgcode.chart.program import Program
from cfgcode.chart.registers import convolved, copies, rows, sums
from cfgcode.kernels.compiling import helper, inlined
from cfgcode.kernels.scalars import at


@inlined
def triple(pool: Ints, start: int, index: int) -> tuple[int, int, int]:
    return at(pool, start + 3 * index), at(pool, start + 3 * index + 1), at(pool, start + 3 * index + 2)


@helper
def load(program: Program, chart: Chart, values: Ints, first: int, count: int) -> None:
    """Fill the leaves with `count` words: a value for each row, or an LLR for each two.

    Spare lanes repeat the last word, so that nothing is ever computed from stale memory.
    """
    length = values.shape[1]
    for index in range(length):
        for lane in range(width(chart)):
            value = at(values, (first + min(lane, count - 1)) * length + index)
            if length == program.leaf_rows:
                put_cell(chart, 0, index, lane, value)
            else:
                put_cell(chart, 0, 2 * index, lane, -value if value < 0 else 0)
                put_cell(chart, 1, 2 * index, lane, value if value > 0 else 0)
    put_row(chart, program.leaf_rows, 0, splat(chart, one(chart)))
    put_row(chart, program.leaf_rows, p.LEAST, splat(chart, one(chart)))


@inlined
def _put(chart: Chart, out: int, state: int, value: Any, least: Any) -> Any:
    put_row(chart, out, state, value)
    return least_probability(least, value)


@inlined
def _listed(program: Program, chart: Chart, form: Ints, out: int, left: int, right: int, zero: Any) -> Any:
    pool, firsts, lefts, rights, weights = (
        program.pool,
        form[p.ROWS],
        form[p.LEFTS],
        form[p.RIGHTS],
        form[p.WEIGHTS],
    )
    least = splat(chart, one(chart))
    for state in range(form[p.STATES]):
        total = zero
        for each in range(at(pool, firsts + state), at(pool, firsts + state + 1)):
            term = row(chart, left, at(pool, lefts + each)) * row(chart, right, at(pool, rights + each))
            total += term if weights < 0 else term * splat(chart, at(program.weights, weights + each))
        least = _put(chart, out, state, total, least)
    return least


@inlined
def _single(pool: Ints, chart: Chart, form: Ints, out: int, left: int, right: int, zero: Any) -> Any:
    lefts, rights = form[p.LEFTS], form[p.RIGHTS]
    least = splat(chart, one(chart))
    for state in range(form[p.STATES]):
        term = row(chart, left, at(pool, lefts + state)) * row(chart, right, at(pool, rights + state))
        least = _put(chart, out, state, zero + term, least)
    return least


@inlined
def _formula(pool: Ints, chart: Chart, form: Ints, out: int, left: int, right: int, zero: Any) -> Any:
    lefts, rights, squares, choices = form[p.LEFTS], form[p.RIGHTS], form[p.ROWS], form[p.CHOICES]
    left_choices, right_choices = form[p.LEFT_CHOICES], form[p.RIGHT_CHOICES]
    least = splat(chart, one(chart))
    for state in range(form[p.STATES]):
        a, b, own = (
            at(pool, lefts + state),
            at(pool, rights + state),
            left_choices + at(pool, squares + state),
        )
        even = odd = zero
        for j in range(0, choices, 2):
            even += row(chart, left, a ^ at(pool, own + j)) * row(
                chart, right, b ^ at(pool, right_choices + j)
            )
            odd += row(chart, left, a ^ at(pool, own + j + 1)) * row(
                chart, right, b ^ at(pool, right_choices + j + 1)
            )
        least = _put(chart, out, state, even + odd, least)
    return least


@inlined
def _tiled(
    pool: Ints, chart: Chart, form: Ints, out: int, left: int, right: int, zero: Any, members: Any
) -> Any:
    """`members` has the state, left child and right child of each bit of a place within a tile."""
    states, lefts, rights = sums(members[0]), sums(members[1]), sums(members[2])
    corners, others, passes = form[p.CORNERS], form[p.OTHERS], form[p.CHOICES] // len(states)
    least = splat(chart, one(chart))
    for tile in range(form[p.TILES]):
        state, tile_a, tile_b = triple(pool, corners, tile)
        # The first pass stands apart, because in a trellis it is the only one.
        totals = convolved(
            copies(zero, states), rows(chart, left, tile_a, lefts), rows(chart, right, tile_b, rights)
        )
        for j in range(1, passes):
            a, b = tile_a ^ at(pool, others + 2 * j), tile_b ^ at(pool, others + 2 * j + 1)
            totals = convolved(totals, rows(chart, left, a, lefts), rows(chart, right, b, rights))
        for member in range(len(states)):
            least = _put(chart, out, state ^ states[member], totals[member], least)
    return least


@inlined
def _tiles(pool: Ints, chart: Chart, form: Ints, out: int, left: int, right: int, zero: Any) -> Any:
    s1, a1, b1 = triple(pool, form[p.MEMBERS], 1)
    if form[p.SIDE] == 2:
        return _tiled(pool, chart, form, out, left, right, zero, ((s1,), (a1,), (b1,)))
    s2, a2, b2 = triple(pool, form[p.MEMBERS], 2)
    if form[p.SIDE] == 4:
        return _tiled(pool, chart, form, out, left, right, zero, ((s1, s2), (a1, a2), (b1, b2)))
    s4, a4, b4 = triple(pool, form[p.MEMBERS], 4)
    return _tiled(pool, chart, form, out, left, right, zero, ((s1, s2, s4), (a1, a2, a4), (b1, b2, b4)))


@helper
def sweep(program: Program, chart: Chart, start: int, stop: int, floor: float) -> None:
    """Run some steps. Every sum starts from `floor`, which is the semiring's zero or just above it."""
    zero, least = splat(chart, floor), row(chart, program.leaf_rows, p.LEAST)
    for index in range(start, stop):
        step = program.steps[index]
        form, out, left, right = program.forms[step[p.FORM]], step[p.OUT], step[p.LEFT], step[p.RIGHT]
        if form[p.KIND] == p.SINGLE:
            low = _single(program.pool, chart, form, out, left, right, zero)
        elif form[p.KIND] == p.LISTED:
            low = _listed(program, chart, form, out, left, right, zero)
        elif form[p.KIND] == p.FORMULA:
            low = _formula(program.pool, chart, form, out, left, right, zero)
        else:
            low = _tiles(program.pool, chart, form, out, left, right, zero)
        least = least_probability(least, low)
    put_row(chart, program.leaf_rows, p.LEAST, least)
