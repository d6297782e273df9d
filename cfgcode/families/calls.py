"""Recursion that is deeper than Python's own, and that is caught if it never ends.

A *call* is of a function that uses itself, or is a request for a symbol's words. Its value depends on its
arguments alone, so it is remembered. A call that lies too deep is put off: the calls above it are abandoned,
it is made from the top, and they start again and find it remembered.
"""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from cfgcode import limits
from cfgcode.families.faults import Blame, Fault

_DEEPEST = 12  # calls on Python's stack
_REMEDY = "Give it a case that ends, and arguments that move toward that case."


class Call(NamedTuple):
    key: Hashable
    name: Callable[[], str]
    make: Callable[[], Any]
    fault: Blame


class _PutOff(Exception):
    def __init__(self, call: Call) -> None:
        self.call = call


class Calls:
    def __init__(self) -> None:
        self._known: dict[Hashable, Any] = {}  # a value, or the fault that the call ended in
        self._open: set[Hashable] = set()
        self._depth = 0

    def value(self, call: Call) -> Any:
        if call.key not in self._known:
            if call.key in self._open:
                raise call.fault(f"{call.name()} needs its own value, so it never ends. {_REMEDY}")
            if self._depth == _DEEPEST:
                raise _PutOff(call)
            (self._make if self._depth else self._make_from_top)(call)
        if isinstance(value := self._known[call.key], Fault):
            raise value.with_traceback(None)
        return value

    def _make(self, call: Call) -> None:
        self._depth += 1
        self._open.add(call.key)
        try:
            self._known[call.key] = call.make()
        except Fault as fault:
            self._known[call.key] = fault
        finally:
            self._depth -= 1
            self._open.discard(call.key)

    def _make_from_top(self, first: Call) -> None:
        waiting = [first]
        try:
            while waiting:
                try:
                    self._make(waiting[-1])
                    waiting.pop()
                except _PutOff as deeper:
                    self._open.add(waiting[-1].key)
                    waiting.append(last := deeper.call)
                    if len(waiting) * _DEEPEST > limits.CALL_DEPTH:
                        raise last.fault(
                            f"{first.name()} never ends, or not within {limits.CALL_DEPTH:,} calls: "
                            f"it has come to {last.name()}. {_REMEDY}"
                        ) from None
        finally:
            self._open.clear()
