"""A chain as a trellis, wrapped over rows, with the derivation as a path through it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Ints
from cfgcode.drawing.canvas import FAINT, INK, LINE, Canvas, fill_of, text_width, under_bit
from cfgcode.drawing.labels import short_name
from cfgcode.drawing.rows import rows_of
from cfgcode.drawing.view import View

_LEAST_STEPS, _LONGEST_STEP = 7, 8  # of a chain; and the bits in one of its steps
_MOST_STATES, _MOST_MOVES = 64, 10_000  # with more, the path is drawn alone
_ROW_WIDTH, _ROW_HEIGHT, _STATE_GAP = 1100.0, 260.0, 22.0
_MESH = "#d5dce6"


class Step(NamedTuple):
    """A symbol of the chain, and the bits that lie between it and the next in the order sent."""

    site: int | None  # None after the last bits, or before the first
    bits: Ints
    moves: Ints | None  # [move, 2]: every pair of states that the step can join


def chain_of(view: View) -> list[Step] | None:
    """None unless each rule is a few bits and one long symbol, always on the same side."""
    for side in (-1, 0):
        spine = [view.tree.sites - 1]
        while (
            len(spine) <= limits.STEPS_DRAWN and (inner := view.children(spine[-1])[side]) > view.tree.length
        ):
            bits = view.length(spine[-1]) - view.length(inner)
            if bits > _LONGEST_STEP or (not bits and view.length(inner) <= _LONGEST_STEP):
                break
            spine.append(inner)
        ends = len(spine) > limits.STEPS_DRAWN or view.length(spine[-1]) <= _LONGEST_STEP
        if ends and len(spine) >= max(_LEAST_STEPS, view.tree.length.bit_length() + 2):
            return _steps(view, spine, rightward=bool(side))
    return None


def _steps(view: View, spine: list[int], rightward: bool) -> list[Step]:
    order, steps, meshed = view.code.leaf_order, [], _is_meshed(view, spine)
    for site, inner in zip(spine, [*spine[1:], None][: limits.STEPS_DRAWN]):
        own, skipped = view.leaves(site), 0 if inner is None else view.length(inner)
        leaves = own[: len(own) - skipped] if rightward else own[skipped:]
        moves = _moves(view, site, inner) if meshed else None
        steps.append(Step(site, order[leaves.start : leaves.stop], moves))
    end = Step(spine[len(steps)] if len(spine) > len(steps) else None, order[:0], None)
    if rightward:
        return [*steps, end]
    sites = [end.site, *(step.site for step in steps[::-1])]
    turned = [(step.bits, None if step.moves is None else step.moves[:, ::-1]) for step in steps[::-1]]
    return [Step(site, *rest) for site, rest in zip(sites, [*turned, end[1:]])]


def _is_meshed(view: View, spine: list[int]) -> bool:
    rules = [view.node(site).rules for site in spine]
    moves = sum(each.productions for each in rules)
    return (
        moves <= _MOST_MOVES
        and len(rules) <= limits.STEPS_DRAWN
        and all(each.states <= _MOST_STATES for each in rules)
    )


def _moves(view: View, site: int, inner: int | None) -> Ints:
    """Follows every production down to the next symbol, through any parts of a long rule."""
    tree, table = view.tree, view.node(site).rules.table
    owners, productions = table.owner, np.arange(table.productions)
    while inner is not None:
        left, right = (side.item(site - tree.first_branch) for side in (tree.left, tree.right))
        on_left = left > tree.length and view.leaves(inner).start in view.leaves(left)
        site, states = (left, table.left[productions]) if on_left else (right, table.right[productions])
        if site == inner:
            return np.unique(np.column_stack([owners, states]), axis=0)
        table = view.node(site).rules.table
        productions = table.first[states]
    return np.column_stack([np.unique(owners), np.zeros(table.states, int)])


def add_trellis(canvas: Canvas, view: View, steps: list[Step]) -> None:
    _Trellis(canvas, view, steps).draw()


class _Trellis:
    def __init__(self, canvas: Canvas, view: View, steps: list[Step]) -> None:
        self._canvas, self._view, self._steps = canvas, view, steps
        self._names = ["" if step.site is None else view.label(step.site) for step in steps]
        rows = rows_of([view.node(step.site) for step in steps if step.site is not None])
        self._rows, self._most, self._row_names = rows.of_states, rows.number, rows.names
        for end, beside in ((0, 0), (len(steps) - 1, -1)):
            if steps[end].site is None:  # the chain's open end lies level with the middle of its neighbours
                self._rows.insert(
                    end, [(min(self._rows[beside]) + max(self._rows[beside])) // 2 if rows.names else 0]
                )
        self._meshed = steps[0].moves is not None
        self._height = min(_STATE_GAP * (self._most - 1), _ROW_HEIGHT if self._meshed else _ROW_HEIGHT / 2)
        self._gap = self._height / max(self._most - 1, 1)
        self._bit_width = 8 + max(
            12, *(text_width(under_bit(view, bit)) for step in steps for bit in step.bits)
        )
        for_bits = self._bit_width * max(len(step.bits) for step in steps) + 8
        self._step_width = max(for_bits, *(text_width(name) + 14 for name in self._names))

    def draw(self) -> None:
        """Each row starts with the column that the one before it ends with."""
        top, per_row = 0.0, max(4, int(_ROW_WIDTH / self._step_width))
        for first in range(0, len(self._steps) - 1, per_row):
            row = range(first, min(first + per_row + 1, len(self._steps)))
            columns = [self._column(index, self._step_width * (index - first), top) for index in row]
            lines = 0
            for at, name in enumerate(self._row_names if self._gap >= LINE else ()):
                self._canvas.text_ending(-14, top + self._gap * at, short_name(name), fontcolor=FAINT)
            for bit in self._steps[first].bits[:1] if first and self._view.places is None else ():
                self._canvas.text(-48, top + self._height + 24, f"{self._view.unit} {bit}", FAINT)
            for index, ((before, start), (after, end)) in zip(row, pairwise(columns)):
                _, bits, moves = self._steps[index]
                for a, b in [] if moves is None else moves.tolist():
                    if (a, b) != (start, end):
                        self._canvas.line(before[a], after[b], color=_MESH)
                self._canvas.line(before[start], after[end], color=INK, penwidth="2.2")
                lines = max(
                    lines, self._bits(bits, self._step_width * (index - first + 0.5), top + self._height + 24)
                )
            top += self._height + 80 + LINE * lines

    def _column(self, index: int, x: float, top: float) -> tuple[dict[int, str], int]:
        """The dots of a step's states, or a bar that stands for them, and the state on the path."""
        canvas, view, site, rows = self._canvas, self._view, self._steps[index].site, self._rows[index]
        state = 0 if site is None else view.states[site]
        y = top + self._gap * rows[state]
        dots = {
            each: canvas.point(x, top + self._gap * row, 2.5)
            for each, row in enumerate(rows if self._meshed else ())
            if each != state
        }
        if not self._meshed:
            ends = (rows[0], rows[-1]) if isinstance(rows, range) else (min(rows), max(rows))
            canvas.line(*(canvas.point(x, top + self._gap * row) for row in ends), color=_MESH, penwidth="3")
        if site is None:
            return dots | {state: canvas.point(x, y, 8, color=INK)}, state
        canvas.text(x, top - 16, self._names[index], fontsize="9")
        dots[state] = canvas.point(x, y, 11, color=INK, fillcolor=fill_of(view, site), id=f"site{site}")
        return dots, state

    def _bits(self, bits: Ints, middle: float, y: float) -> int:
        """Returns how many lines stand under them."""
        lines = 0
        for place, bit in enumerate(bits.tolist()):
            x = middle + self._bit_width * (place - (len(bits) - 1) / 2)
            self._canvas.site(self._view, bit, x, y, self._view.name(bit) or "")
            lines = max(lines, self._canvas.received(self._view, bit, x, y + 19))
        return lines
