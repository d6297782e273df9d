"""The row of each state of a trellis.

A state's number says little, as each column counts its own from 0. So rows go by names: states share a row if
their names differ only in numbers that count the steps. R(31, -1) and R(5, -1) then both lie on R(·, -1).
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from cfgcode.grammar.tree import Node

_NUMBER = re.compile(r"(-?0x[0-9a-f]+|-?[0-9]{1,100})")
_MOST_NAMES = 2**17
_FEW_ROWS = 64


class _Name(NamedTuple):
    texts: tuple[str, ...]  # what stands before, between and after the numbers
    numbers: tuple[int, ...]


class Rows(NamedTuple):
    of_states: list[Sequence[int]]  # for each column
    number: int
    names: list[str]  # none if the rows are only the states' numbers


def rows_of(columns: Sequence[Node]) -> Rows:
    most = max(node.rules.states for node in columns)
    return _by_names(columns, most) or Rows([range(node.rules.states) for node in columns], most, [])


def _by_names(columns: Sequence[Node], most: int) -> Rows | None:
    """None where names say no more than numbers, do not tell states apart, or would scatter them."""
    distinct = {_naming(node): node for node in columns}
    if sum(states for states, _ in distinct) > _MOST_NAMES:
        return None
    names = {
        key: [_split(node.name(state) or "") for state in range(key[0])] for key, node in distinct.items()
    }
    telling = _telling_places(list(names.values()))
    keys = {
        key: [_Name(texts, tuple(numbers[at] for at in telling[texts])) for texts, numbers in column]
        for key, column in names.items()
    }
    ordered = sorted({each for column in keys.values() for each in column})
    room = min(max(_FEW_ROWS, 2 * most), sum(node.rules.states for node in columns) // 2)
    if len(ordered) > room or any(len(set(column)) < len(column) for column in keys.values()):
        return None
    row = {each: index for index, each in enumerate(ordered)}
    rows = {key: [row[each] for each in column] for key, column in keys.items()}
    if all(own == list(range(len(own))) for own in rows.values()):
        return None
    return Rows(
        [rows[_naming(node)] for node in columns],
        len(ordered),
        [_joined(each, telling[each.texts]) for each in ordered],
    )


def _naming(node: Node) -> tuple[int, int]:
    """What two nodes have in common if their states have the same names, as most of a long chain's do."""
    return node.rules.states, id(node.names)


def _split(name: str) -> _Name:
    pieces = _NUMBER.split(name)
    return _Name(tuple(pieces[::2]), tuple(int(each, 16 if "x" in each else 10) for each in pieces[1::2]))


def _telling_places(columns: list[list[_Name]]) -> dict[tuple[str, ...], list[int]]:
    """For each form of name, which of its numbers ever differ between two states of one column."""
    places = defaultdict[tuple[str, ...], set[int]](set)
    for column in columns:
        firsts = dict(column)
        for texts, numbers in column:
            places[texts] |= {at for at, number in enumerate(numbers) if number != firsts[texts][at]}
    return {texts: sorted(own) for texts, own in places.items()}


def _joined(name: _Name, places: list[int]) -> str:
    numbers = dict(zip(places, name.numbers))
    return (
        "".join(f"{text}{numbers.get(at, '·')}" for at, text in enumerate(name.texts[:-1])) + name.texts[-1]
    )
