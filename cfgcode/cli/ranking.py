"""The order of `info`'s table of several codes."""

import math
from collections import defaultdict
from typing import NamedTuple

from cfgcode.loading.references import resolve
from cfgcode.summary import Info, Survey, log_estimate, why_no_estimate


class Entry(NamedTuple):
    """A code as it was given. One that did not load has no survey. The note says why it cannot win."""

    name: str
    survey: Survey | None
    note: str = ""


def in_order(entries: list[Entry], ebn0: float) -> list[Entry]:
    """The best first by the union estimate; then those that lack it, that lost dimension, and that failed."""
    loaded = [(entry, entry.survey.facts) for entry in entries if entry.survey]
    most: dict[object, int] = defaultdict(int)
    for entry, facts in loaded:
        family = _family(entry.name, facts)
        most[family] = max(most[family], facts.dimension)

    def placed(entry: Entry, facts: Info) -> tuple[tuple[int, float], Entry]:
        reason = why_no_estimate(facts)
        score = math.inf if reason else float(log_estimate(facts, ebn0))
        if facts.dimension < (full := most[_family(entry.name, facts)]):
            return (2, score), entry._replace(note=f"loses dimension: other settings have {full}")
        if reason:
            least = facts.distance_bounds[0] if facts.distance_bounds else facts.distance or 0
            return (1, -least * facts.dimension / facts.length), entry._replace(note=f"not ranked: {reason}")
        return (0, score), entry

    ranked = sorted((placed(*each) for each in loaded), key=lambda each: each[0])
    return [entry for _, entry in ranked] + [entry for entry in entries if not entry.survey]


def _family(name: str, facts: Info) -> object:
    """Settings of one file, at one length, are rivals for the same job. Any other code stands alone."""
    reference = resolve(name)
    return (reference.path.resolve(), *reference.modifiers, facts.length) if reference.path else name


def shown_estimate(facts: Info, ebn0: float) -> str:
    """In figures, even where it is too small for a float."""
    if why_no_estimate(facts):
        return "-"
    log = float(log_estimate(facts, ebn0)) / math.log(10)
    return f"{10**log:.3e}" if log > -300 or log == -math.inf else f"{10 ** (log % 1):.3f}e{math.floor(log)}"
