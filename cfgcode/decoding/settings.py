"""The method and the limits that a user asks for, checked."""

from typing import NamedTuple

from cfgcode import limits
from cfgcode.arrays import as_count
from cfgcode.errors import InputError, did_you_mean
from cfgcode.search.published.hierarchy import Hierarchy

METHODS = ("auto", "cky", "coarse-to-fine", "search")


class Settings(NamedTuple):
    method: str
    threads: int
    budget: int
    memory: int  # for each thread
    hierarchy: Hierarchy | None

    @classmethod
    def of(
        cls, method: str, threads: int, budget: int | None, memory: int, hierarchy: Hierarchy | None
    ) -> "Settings":
        name, threads = str(method).lower().replace("_", "-"), as_count(threads, "threads")
        if name not in METHODS:
            raise InputError(
                f"unknown method {method!r}.{did_you_mean(name, METHODS)} There are {', '.join(METHODS)}."
            )
        if hierarchy is not None and name != "coarse-to-fine":
            raise InputError("only the method 'coarse-to-fine' takes a hierarchy.")
        if budget is None:
            budget = limits.PUBLISHED_BUDGET if name == "coarse-to-fine" else limits.BUDGET
        budget = min(as_count(budget, "budget"), 2**62)
        return cls(name, threads, budget, as_count(memory, "memory") // threads, hierarchy)
