"""The order in which variables are eliminated, and what that will cost."""

import heapq
import math
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence

import attrs

from cfgcode.errors import TooLargeError, in_bytes

BYTES_PER_ENTRY = 32  # a table, its belief and the temporaries of a sum
_HOPELESS = 10**15  # bytes; a schedule that has passed this and the memory is not worth finishing


@attrs.frozen
class Schedule:
    """An order of elimination and its cost, as `FactorGraph.schedule` returns them.

    Attributes:
        order: the variables, in the order in which they are eliminated.
        boundary: the most neighbours that a variable has when its turn comes.
        operations: the entries of all the tables that are made.

    Examples:
        >>> from cfgcode.graphs import FactorGraph
        >>> FactorGraph([2, 3], [([0, 1], [[1, 2, 3], [4, 5, 6]])]).schedule([0, 1]).operations
        9
    """

    order: tuple[Hashable, ...]
    boundary: int
    operations: int


def _neighbours(count: int, scopes: Iterable[Sequence[int]]) -> list[set[int]]:
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for scope in scopes:
        for variable in scope:
            neighbours[variable].update(other for other in scope if other != variable)
    return neighbours


def _min_fill(neighbours: list[set[int]], kept: Collection[int]) -> Iterator[int]:
    """Always the variable whose elimination joins the fewest pairs. The caller does the joining."""

    def fill(variable: int) -> tuple[int, int, int]:
        own = neighbours[variable]
        # Such a variable's table could not exist, so its exact fill does not matter.
        missing = len(own) ** 2 if len(own) > 64 else sum(len(own - neighbours[other]) - 1 for other in own)
        return missing, len(own), variable

    scores = {variable: fill(variable) for variable in range(len(neighbours)) if variable not in kept}
    heap = sorted(scores.values())
    while heap:
        if (score := heapq.heappop(heap)) == scores.get(variable := score[2]):
            del scores[variable]
            touched = set(neighbours[variable])
            yield variable
            for other in touched.union(*(neighbours[other] for other in touched if score[0])) & scores.keys():
                scores[other] = fill(other)
                heapq.heappush(heap, scores[other])


def eliminations(
    sizes: Sequence[int],
    scopes: Iterable[Sequence[int]],
    order: Iterable[int] | None,
    kept: Collection[int] = (),
    memory: float = math.inf,
) -> list[tuple[int, int, int]]:
    """Each variable in turn, with its boundary and its table's entries."""
    neighbours, found, entries = _neighbours(len(sizes), scopes), [], math.prod(sizes[each] for each in kept)
    for variable in (
        _min_fill(neighbours, kept) if order is None else (each for each in order if each not in kept)
    ):
        own = neighbours[variable]
        found.append((variable, len(own), sizes[variable] * math.prod(sizes[other] for other in own)))
        entries += found[-1][2]
        if entries * BYTES_PER_ENTRY > max(memory, _HOPELESS):
            break
        for other in own:
            neighbours[other] |= own
            neighbours[other] -= {other, variable}
    if entries * BYTES_PER_ENTRY > memory:
        boundary = max((boundary for _, boundary, _ in found), default=len(kept))
        raise TooLargeError(
            f"the schedule reaches a boundary of {boundary} variables and needs "
            f"{'over ' * (entries * BYTES_PER_ENTRY > _HOPELESS)}"
            f"{in_bytes(entries * BYTES_PER_ENTRY)}; the memory allowed is {in_bytes(int(memory))}. "
            "Give a narrower schedule, more evidence or more memory."
        )
    return found
