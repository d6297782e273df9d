"""The minimal trellis of a part, with a section for each bit."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Ints
from cfgcode.codes.ordering import candidate_orders
from cfgcode.grammar.linearity import matrix_form
from cfgcode.grammar.model import Grammar

_MOST_STATES = 256  # on average, in a section
_FEW_STATES = 16  # with no more than this, no other order of the bits is tried
_TRIED_ORDERS = 24
NO_LINK = -1


class Trellis(NamedTuple):
    """States are numbered from the start to the end, a depth at a time."""

    order: Ints  # the part's bit in each section
    checks: list[Ints]  # of its sections
    first_states: Ints  # of each depth, and one more
    links: Ints  # [state, 4]: the next states by a 0 and by a 1, and those before


def _matrices(code: Grammar) -> tuple[Bits, Bits]:
    form = matrix_form(code)
    assert form is not None
    return form.generator, gf2.unpack(gf2.dual(gf2.pack(form.generator), code.length), code.length)


def _short_checks(checks: Bits) -> Bits:
    return gf2.unpack(gf2.minimal_spans(gf2.pack(checks)), checks.shape[1])


def checks_of(code: Grammar) -> list[Ints]:
    """A part's checks: its own sparse ones if it has them all, or else ones that span few bits."""
    checks = _matrices(code)[1]
    if (parts := code.parts) and parts.bits == code.length and (parts.sent == np.arange(parts.bits)).all():
        own = [sum(1 << bit for bit in check) for check in parts.checks]
        if len(gf2.independent(own)) == len(checks):
            return [np.array(check) for check in parts.checks]
    return [np.flatnonzero(row) for row in _short_checks(checks)]


def _open_checks(checks: Bits) -> Bits:
    """[check, depth]: whether it has bits both before and after that depth."""
    begun, unfinished = np.maximum.accumulate(checks, 1), np.maximum.accumulate(checks[:, ::-1], 1)[:, ::-1]
    return np.pad(begun[:, :-1] & unfinished[:, 1:], ((0, 0), (1, 1)))


def _states(checks: Bits) -> float:
    return float(np.sum(2.0 ** _open_checks(checks).sum(axis=0).clip(max=64)))


def trellis_of(code: Grammar) -> Trellis | None:
    """None for a single check, which has a quicker kernel, and where the trellis would be too large."""
    generator, checks = _matrices(code)
    if len(checks) < 2:
        return None
    orders = [np.arange(code.length)]
    if _states(_short_checks(checks)) > _FEW_STATES * code.length:
        orders += islice(candidate_orders(generator, checks), _TRIED_ORDERS)
    order, checks = min(
        ((each, _short_checks(checks[:, each])) for each in orders), key=lambda x: _states(x[1])
    )
    if _states(checks) > _MOST_STATES * code.length:
        return None
    return Trellis(order, [np.flatnonzero(row) for row in checks], *_linked(checks))


def _linked(checks: Bits) -> tuple[Ints, Ints]:
    """A state is the parities so far of the open checks."""
    is_open = _open_checks(checks).astype(bool)
    firsts = np.concatenate([[0], np.cumsum(1 << is_open.sum(axis=0))])
    links = np.full((firsts[-1], 4), NO_LINK)
    for section, column in enumerate(checks.T):
        before, after = is_open[:, section], is_open[:, section + 1]
        # The one check that may end here goes above the bits of the next state, and must be met.
        states = 1 << int(after.sum())
        values = np.where(after, 1 << (np.cumsum(after) - 1).clip(0), states)
        by_zero = gf2.images(values[before].tolist())
        for bit, reached in enumerate((by_zero, by_zero ^ values[column == 1].sum())):
            sources = np.flatnonzero(reached < states)
            sources, targets = sources + firsts[section], reached[sources] + firsts[section + 1]
            links[sources, bit], links[targets, 2 + bit] = targets, sources
    return firsts, links
