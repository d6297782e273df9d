"""A code of parts as a table, with a column for each bit, a row for each part, and a mark where they meet."""

from typing import NamedTuple

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Ints
from cfgcode.codes.positions import positions_text
from cfgcode.drawing.canvas import FAINT, INK, LINE, WRONG, Canvas, text_width, under_bit
from cfgcode.drawing.labels import clipped
from cfgcode.drawing.part_views import PartViews

_WIDTH, _HEIGHT = 1200.0, 900.0  # that a table of small cells aims at
_ROW, _LEAST_MARK, _LEAST_WRONG, _LEAST_TEXT = 14.0, 1.6, 3.5, 10.0
_FEW_PARTS = 8  # of a table that may be cut into bands
_MOST_IN_FULL, _SMALL_ACROSS = 1024, 256  # its bits if each is written out; and if not, those of a band
_LONGEST_CAPTION, _LONGEST_LIST = 44, 300
_SENT, _HIDDEN, _STRIPES, _TINT = "#3b6fb6", FAINT, ("#f1f5f9", "#ffffff"), "#fbdcc9"


class _Band(NamedTuple):
    """Some columns, drawn side by side."""

    columns: range
    cell: float  # the width of one
    in_full: bool  # whether there is room to write each bit and what was received

    def x(self, column: float) -> float:
        return self.cell * (column - self.columns.start + 0.5)


def add_parts(canvas: Canvas, views: PartViews) -> None:
    _Table(canvas, views).draw()


def caption(views: PartViews, index: int) -> str:
    return f"part {index}: {clipped(views.parts[index].code.name, _LONGEST_CAPTION)}"


def holdings(views: PartViews, index: int) -> str:
    """Which bits a part holds, in its own order, and which of them were corrected."""
    sent = views.positions(index)
    hidden, wrong = (
        sum(not views.copies[bit] for bit in views.parts[index].positions),
        sent[views.whole.corrected[sent]],
    )
    lists = {"bits": sent, "corrected": wrong}
    lines = [
        f"{what} {clipped(positions_text(own, ', '), _LONGEST_LIST)}"
        for what, own in lists.items()
        if len(own)
    ]
    return "\n".join(lines + [f"{hidden} hidden"] * bool(hidden))


class _Table:
    """The bits sent come first, and then the hidden ones."""

    def __init__(self, canvas: Canvas, views: PartViews) -> None:
        self._canvas, self._views, self._view, self._length = (
            canvas,
            views,
            views.whole,
            views.whole.code.length,
        )
        bits = [part.positions.tolist() for part in views.parts]
        hidden = sorted({bit for own in bits for bit in own if not views.copies[bit]})
        column = {bit: [self._length + index] for index, bit in enumerate(hidden)}
        self._held = [np.sort([at for bit in own for at in views.copies[bit] or column[bit]]) for own in bits]
        self._wrong = np.pad(self._view.corrected, (0, len(hidden)))
        marks = sum(map(len, self._held))
        limits.require(marks, limits.NODES_IN_PAGE, "the picture would have {} marks", "Draw one --part.")

    def draw(self) -> None:
        """Bands are stacked only if the parts are few. Otherwise cells shrink until all fit in one."""
        count, top = len(self._wrong), 0.0
        cell = 8 + max(12, *(text_width(under_bit(self._view, bit)) for bit in range(self._length)))
        across = max(8, round(_WIDTH / cell / 8) * 8)
        in_full = count <= across or (len(self._held) <= _FEW_PARTS and count <= _MOST_IN_FULL)
        if not in_full:
            across = _SMALL_ACROSS if len(self._held) <= _FEW_PARTS else count
            cell = min(_WIDTH / across, _ROW)
        for first in range(0, count, across):
            top = self._band(_Band(range(first, min(first + across, count)), cell, in_full), top) + 44

    def _band(self, band: _Band, top: float) -> float:
        """Returns where it ends."""
        canvas, (columns, cell, in_full) = self._canvas, band
        top, width = self._heading(band, top), cell * len(columns)
        rows = {
            index: own
            for index, held in enumerate(self._held)
            if len(own := held[(held >= columns.start) & (held < columns.stop)])
        }
        pitch = _ROW if in_full else min(_ROW, max(_HEIGHT / max(len(rows), 1), cell))
        height, labelled = pitch * len(rows), 1 if pitch >= _LEAST_TEXT else _round_step(2 * LINE / pitch)
        for row, index in enumerate(rows):
            stripe = _STRIPES[row // labelled % 2]
            canvas.patch(width / 2, top + pitch * (row + 0.5), width, pitch, stripe, id=f"part{index}")
        for column in filter(self._wrong.item, columns):
            canvas.patch(band.x(column), top + height / 2, max(cell, _LEAST_MARK), height, _TINT)
        for row, (index, own) in enumerate(rows.items()):
            self._marks(band, own, y := top + pitch * (row + 0.5), pitch)
            if row % labelled == 0:
                canvas.text_ending(-8, y, caption(self._views, index), id=f"caption{index}")
            if labelled == 1 and (wrong := np.count_nonzero(self._wrong[own])):
                canvas.text(width + 42, y, f"{wrong} corrected", WRONG)
        return top + height

    def _heading(self, band: _Band, top: float) -> float:
        """Positions, and under them the bits. Returns where the rows start."""
        canvas, view, (columns, cell, in_full) = self._canvas, self._view, band
        sent, lines = range(columns.start, min(columns.stop, self._length)), 0
        for bit in sent[:: 1 if in_full and cell > 28 else _round_step(40 / cell)]:
            canvas.text(band.x(bit), top, str(bit), FAINT, fontsize="8")
        for bit in sorted(sent, key=self._wrong.item):
            if in_full:
                canvas.site(view, bit, band.x(bit), top + 17, str(view.word[bit]))
                lines = max(lines, canvas.received(view, bit, band.x(bit), top + 36))
            else:
                plain = INK if view.word[bit] else _STRIPES[0]
                width, fill = max(cell, _LEAST_WRONG * self._wrong[bit]), WRONG if self._wrong[bit] else plain
                canvas.patch(band.x(bit), top + 17, width, _ROW, fill, id=f"site{bit}")
        if hidden := columns[len(sent) :]:
            middle = band.x((hidden[0] + hidden[-1]) / 2)
            canvas.patch(middle, top + 17, cell * len(hidden), _ROW, "#e2e8f0")
            canvas.text(middle, top + 17, "hidden" if cell * len(hidden) > text_width("hidden") else "h")
        return top + 32 + LINE * lines

    def _marks(self, band: _Band, held: Ints, y: float, pitch: float) -> None:
        """Marks that are too small to tell apart are joined. Red ones come last, and are never tiny."""
        width, height = (max(0.75 * each, _LEAST_MARK) for each in (min(band.cell, pitch), pitch))
        apart = (np.diff(held) > 1) | (held[1:] == self._length) | (band.cell > 2 * _LEAST_MARK)
        for run in np.split(held, np.flatnonzero(apart) + 1):
            first, last, colour = run[0], run[-1], _SENT if run[0] < self._length else _HIDDEN
            self._canvas.patch(
                band.x((first + last) / 2), y, width + band.cell * (last - first), height, colour
            )
        for column in held[self._wrong[held]].tolist():
            self._canvas.patch(band.x(column), y, max(width, _LEAST_WRONG), max(height, _LEAST_WRONG), WRONG)


def _round_step(least: float) -> int:
    """The least power of two that is no smaller."""
    return 1 << max(int(np.ceil(least)) - 1, 0).bit_length()
