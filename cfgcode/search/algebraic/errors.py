"""From a word's syndromes to the symbols that are wrong, and by how much."""

from cfgcode.arrays import Ints
from cfgcode.kernels.compiling import helper, inlined
from cfgcode.search.algebraic.workspace import Workspace


@inlined
def times(work: Workspace, a: int, b: int) -> int:
    return int(work.powers[work.logs[a] + work.logs[b]])


@inlined
def _inverse(work: Workspace, a: int) -> int:
    return int(work.powers[work.period - work.logs[a]])


@helper
def _convolved(work: Workspace, skipped: int, power: int, degree: int) -> int:
    """One coefficient of the locating polynomial times that of the syndromes."""
    total = 0
    for term in range(min(degree, power) + 1):
        total ^= times(work, work.locating[term], work.syndromes[skipped + power - term])
    return total


@helper
def _find_polynomial(work: Workspace, skipped: int, erasures: int) -> int:
    """Berlekamp and Massey: the shortest recurrence of the syndromes with a root for each erasure.

    Returns its length, or -1 if that is beyond the radius.
    """
    locating, earlier, count = work.locating, work.earlier, work.zeros - skipped
    for term in range(count + 1):
        locating[term] = term == 0
    for erasure in range(erasures):
        locator = work.powers[work.locators[work.erased[erasure]]]
        for term in range(erasure + 1, 0, -1):
            locating[term] ^= times(work, locator, locating[term - 1])
    for term in range(erasures + 1):
        earlier[term] = locating[term]
    degree, earlier_degree, shift, scale = erasures, erasures, 1, 1
    for step in range(erasures, count):
        miss = _convolved(work, skipped, step, degree)
        if miss:
            grows, factor = 2 * degree <= step + erasures, times(work, miss, scale)
            for term in range(degree + 1):
                work.spare[term] = locating[term]
            for term in range(earlier_degree + 1):
                locating[term + shift] ^= times(work, factor, earlier[term])
            if grows:
                for term in range(degree + 1):
                    earlier[term] = work.spare[term]
                earlier_degree, degree = degree, step + 1 + erasures - degree
                shift, scale = 0, _inverse(work, miss)
        shift += 1
    return degree if 2 * degree - erasures <= count else -1


@helper
def _next_root(work: Workspace, start: int, degree: int) -> int:
    """The first symbol from `start` on whose locator is a root of `spare`, which has its top term first."""
    logs, period = work.term_logs, work.period
    for term in range(degree):
        logs[term] = work.logs[work.spare[degree - 1 - term]]
    for symbol in range(start, work.located):
        total, power, locator = work.spare[degree], 0, work.locators[symbol]
        for term in range(degree):
            power += locator
            power -= period if power >= period else 0
            total ^= work.powers[logs[term] + power]
        if total == 0:
            return symbol
    return -1


@helper
def _find_roots(work: Workspace, degree: int) -> bool:
    """Each root is divided out, which halves the work. A root that comes twice, or is no symbol's, fails."""
    rest, symbol = work.spare, -1
    for term in range(degree + 1):
        rest[term] = work.locating[term]
    for found in range(degree):
        symbol = _next_root(work, symbol + 1, degree - found)
        if symbol < 0:
            return False
        work.positions[found], root = symbol, work.powers[work.locators[symbol]]
        for term in range(1, degree - found):
            rest[term] ^= times(work, root, rest[term - 1])
    return True


@helper
def _value_at(work: Workspace, polynomial: Ints, lowest: int, stop: int, step: int, log: int) -> int:
    """Of the polynomial that has every `step`th of these coefficients, at α^`log`."""
    total = power = 0
    for term in range(lowest, stop, step):
        total ^= int(work.powers[work.logs[polynomial[term]] + power])
        power += log
        power -= work.period if power >= work.period else 0
    return total


@helper
def _find_values(work: Workspace, skipped: int, degree: int) -> None:
    """Forney's formula. In this field a derivative keeps just the odd terms."""
    for term in range(degree):
        work.spare[term] = _convolved(work, skipped, term, degree)
    for error in range(degree):
        back = (work.period - work.locators[work.positions[error]]) % work.period
        above = _value_at(work, work.spare, 0, degree, 1, back)
        below = _value_at(work, work.locating, 1, degree + 1, 2, 2 * back % work.period)
        scale = work.powers[back * (work.first + skipped - 1) % work.period]
        work.values[error] = times(work, times(work, above, scale), _inverse(work, below))


@helper
def find_errors(work: Workspace, erasures: int, trusting: bool) -> bool:
    """Set the errors that lead to a codeword within the radius, if the first `erasures` are the erased ones.

    An extension bit has no locator. Either it is trusted, and gives one more syndrome; or it is left out,
    and then set by the parity of the others.
    """
    skipped = 0 if trusting else work.symbols - work.located
    degree = _find_polynomial(work, skipped, erasures) if erasures <= work.zeros - skipped else -1
    if degree < 0 or not _find_roots(work, degree):
        return False
    _find_values(work, skipped, degree)
    work.errors = degree + skipped
    if skipped:
        work.positions[degree], work.values[degree] = work.located, work.syndromes[0]
        for error in range(degree):
            work.values[degree] ^= work.values[error]
    return True
