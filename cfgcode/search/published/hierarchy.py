"""In what steps a node's states come apart."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from cfgcode.arrays import Ints
from cfgcode.errors import InputError, did_you_mean
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import FIRST_BRANCH

Hierarchy: TypeAlias = Sequence[object]


def _addresses(hierarchy: Hierarchy) -> dict[str, tuple[int, ...]]:
    found: dict[str, tuple[int, ...]] = {}
    pending: list[tuple[object, tuple[int, ...]]] = [(hierarchy, ())]
    for part, address in pending:
        if isinstance(part, list | tuple) and len(address) < 64:
            pending += [(member, (*address, index)) for index, member in enumerate(part)]
        elif isinstance(part, str) and address and part not in found:
            found[part] = address
        else:
            raise InputError(f"a hierarchy is nested lists of distinct symbols, but it holds {part!r}.")
    return found


def groupings(grammar: Grammar, hierarchy: Hierarchy | None) -> list[Ints]:
    """For each node, the user's groups of each state, a column for each depth; -1 where there are none."""
    addresses = _addresses(hierarchy or [])
    depth, seen, found = max(map(len, addresses.values()), default=0), set(), []
    for index, node in enumerate(grammar.nodes):
        found.append(np.full((node.rules.states, depth), -1))
        for state in range(node.rules.states if addresses and index >= FIRST_BRANCH else 0):
            seen.add(name := node.name(state) or "")
            found[-1][state, : len(addresses.get(name, ()))] = addresses.get(name, ())
    for name in addresses.keys() - seen:
        raise InputError(f"the hierarchy names '{name}', which is not parsed here.{did_you_mean(name, seen)}")
    return found


def parts(members: Ints, groups: Ints) -> Ints:
    """The part, from 0 up, of each member of a super-state: by the user's groups, or else by halves."""
    for column in groups[members].T:
        if (column != column[0]).any():
            return np.unique(column, return_inverse=True)[1]
    return (2 * np.arange(len(members)) >= len(members)).astype(int)
