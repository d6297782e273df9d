"""Running the `for`, `if` and `let` of an alternative, a part or a tuple, one turn at a time."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from cfgcode import limits
from cfgcode.errors import in_figures
from cfgcode.families.faults import Blame, Excess, Fault
from cfgcode.families.operations import Function, Values, holds
from cfgcode.families.values import Collection, Used, Work, shown

_MOST_CONTEXTS = 2


class Clause(NamedTuple):
    kind: str  # loop, binding or guard
    key: str
    value: Function
    fault: Blame


def chained(clauses: Sequence[Clause], last: Function, work: Work, steps: int) -> Function:
    """Calls `last` for every way of passing the clauses. Each turn of a loop is charged so many steps."""
    for clause in reversed(clauses):
        last = _before(clause, last, work, steps)
    return last


def _before(clause: Clause, rest: Function, work: Work, steps: int) -> Function:
    (kind, key, value, fault), most = clause, limits.FAMILY_STEPS // steps

    def guard(values: Values) -> None:
        if (truth := value(values)) is True or (truth is not False and holds(truth, fault)):
            rest(values)

    def binding(values: Values) -> None:
        values[key] = value(values)
        rest(values)

    def loop(values: Values) -> None:
        members = as_collection(value(values), fault)
        if (count := members.count) > most:
            remedy = "Use fewer."
            if isinstance(members, Used) and members.in_any_order:
                remedy = f"To span them, a loop over basis({members.name}) is enough."
            cause = f"this loop has {in_figures(count)} turns, which are too many to list. {remedy}"
            raise fault(cause).as_a(Excess)
        work.spend(count * steps)
        for values[key] in members:
            rest(values)

    return {"guard": guard, "binding": binding, "loop": loop}[kind]


def as_collection(value: Any, fault: Blame) -> Collection:
    if not isinstance(value, Collection):
        raise fault(f"a loop cannot run over {shown(value)}. Give a..b, a tuple, a span, a code or a symbol.")
    return value


def in_context(fault: Fault, name: str, values: Values) -> Fault:
    """The fault with the instance or the call that was being made, and the values of its variables."""
    if fault.contexts == _MOST_CONTEXTS:
        return fault
    known = [f"{key.rstrip(chr(39))} = {shown(values[key])[:40]}" for key in fault.variables if key in values]
    context = f"in {name[:100]}{', with ' * bool(known)}{', '.join(known)}"
    placed = type(fault)(fault.place, f"{context}: {fault.cause}")
    placed.contexts = fault.contexts + 1
    return placed
