from __future__ import annotations

import math
import sys

import attrs
import click

import cfgcode
from cfgcode.cli import options
from cfgcode.cli.printing import bit_strings, json_line, printer, table
from cfgcode.cli.progress import progress_line
from cfgcode.cli.ranking import Entry, in_order, shown_estimate
from cfgcode.distance.choice import has_usable_tree
from cfgcode.errors import Error, InputError, in_figures
from cfgcode.summary import Survey, why_no_estimate

_MOST_LEVELS = 16
_ALWAYS_COUNTED = 128  # the tree of so short a code is found in a moment, however large it is
_USUAL_EBN0 = 4.0
_HIGHEST_EBN0 = 100


@click.command()
@click.argument("codes", metavar="CODE...", nargs=-1, required=True)
@options.matrix
@options.flag("--weights", "Count the codewords of each weight.")
@options.flag("--lightest", "Print the lightest word found, or the nearest two of a code that is not linear.")
@click.option(
    "--budget", type=options.amount, help="Operations to spend on each code; 5e10 take about a second."
)
@click.option(
    "--ebn0", type=float, help=f"Eb/N0 in dB for the union estimate; {_USUAL_EBN0:g} for several codes."
)
@click.option("--channel", help="Such as psk:8, for squared Euclidean distances between its points.")
@options.json
def command(
    codes: tuple[str, ...],
    matrix: str | None,
    weights: bool,
    lightest: bool,
    budget: int | None,
    ebn0: float | None,
    channel: str | None,
    json: bool,
) -> None:
    """Show a code's length, dimension, distance and cost, or rank several codes."""
    several = len(codes) > 1
    if ebn0 is not None and not abs(ebn0) <= _HIGHEST_EBN0:
        raise InputError(f"--ebn0 is in dB, from -{_HIGHEST_EBN0} to {_HIGHEST_EBN0}; not {ebn0}.")
    if several and (weights or lightest) and not json:
        raise InputError("the table of several codes has no room for --weights or --lightest. Add --json.")
    ebn0 = _USUAL_EBN0 if several and ebn0 is None else ebn0
    entries: list[Entry] = []
    sys.set_int_max_str_digits(0)

    def report(finished: bool) -> None:
        ranked = in_order(entries, ebn0) if several and ebn0 is not None else entries
        with printer(None) as write:
            if json:
                write(_as_json(entry, ebn0, finished) for entry in ranked)
            else:
                write(_as_table(ranked, ebn0) if several else _as_text(entries[0], ebn0, finished))

    try:
        with progress_line() as show:
            for number, name in enumerate(codes, 1):
                title = f"{name} ({number} of {len(codes)}): " if several else ""
                show(f"{title}loading", None)
                try:
                    survey = Survey(cfgcode.load(name, matrix=matrix), weights, budget, channel, lightest)
                except Error as error:
                    if not several:
                        raise
                    entries.append(Entry(name, None, f"fails: {error}"))
                    continue
                entries.append(Entry(name, survey))
                survey.run(lambda stage, share: show(f"{title}{_so_far(survey)}{stage}", share))  # noqa: B023
        report(finished=True)
    except KeyboardInterrupt:
        if entries:
            report(finished=False)
        raise
    if not any(entry.survey for entry in entries):
        raise InputError("none of the codes could be loaded. Their rows say why.")


def _so_far(survey: Survey) -> str:
    low, high = (survey.metric.unit * end for end in (survey.findings.low, survey.findings.high))
    if high == math.inf:
        return ""
    return f"distance {high:g}; " if survey.findings.proved else f"distance {low:g} to {high:g}; "


def _as_json(entry: Entry, ebn0: float | None, finished: bool) -> str:
    if not entry.survey:
        return json_line({"name": entry.name, "given": entry.name, "note": entry.note})
    facts = entry.survey.facts
    levels = facts.levels if finished else []  # after Ctrl-C there is no time to look for a tree
    shown = attrs.asdict(facts, recurse=False, filter=lambda field, _: not field.name.startswith("_")) | {
        # A size with thousands of digits would stop many readers of JSON; the dimension still tells it.
        "size": facts.size if facts.dimension < 10_000 else None,
        "nearest_pair": None
        if facts.nearest_pair is None
        else bit_strings(facts.nearest_pair, "text", facts.alphabet),
        "operations": facts.operations if finished else None,
        "levels": [level._asdict() for level in levels[:: 1 + len(levels) // 1000]],
    }
    if ebn0 is not None:
        estimate = None if why_no_estimate(facts) else float(facts.union_estimate(ebn0))
        shown |= {"ebn0": ebn0, "union_estimate": estimate, "given": entry.name, "note": entry.note or None}
    return json_line(shown)


def _as_text(entry: Entry, ebn0: float | None, finished: bool) -> list[str]:
    assert entry.survey
    code, facts, by_weight = entry.survey.code, entry.survey.facts, entry.survey.by_weight
    shown: dict[str, object] = {
        "code": facts.name,
        **({} if facts.alphabet == ("0", "1") else {"alphabet": " ".join(facts.alphabet)}),
        "length": facts.length,
        "dimension": facts.dimension,
        "size": _count(facts.size),
        "linear": "yes" if facts.linear else "no",
        "distance": _figure(facts.distance) if facts.distance else "none: there is one codeword",
    }
    if facts.size > 1:
        shown["neighbours"] = _figure(facts.neighbours)
    shown |= {
        fact.replace("nearest_pair", "lightest"): f"unknown: {why}" for fact, why in facts.unknown.items()
    }
    if facts.distance_bounds:
        low, high = map(_figure, facts.distance_bounds)
        found = "lightest word found has weight" if by_weight and not facts.euclidean else "least found is"
        shown["distance"] = f"at least {low}; the {found} {high}"
    if facts.euclidean and (facts.distance or facts.distance_bounds):
        shown["distance"] = f"{shown['distance']} (squared Euclidean)"
    if facts.nearest_pair is not None:
        first, second = bit_strings(facts.nearest_pair, "text", facts.alphabet)
        shown |= {"lightest": second} if by_weight else {"nearest": first, "and": second}
    if ebn0 is not None:
        reason = why_no_estimate(facts)
        estimate = (
            f"frame error rate {shown_estimate(facts, ebn0)} at {ebn0:g} dB, by the nearest neighbours alone"
        )
        shown["estimate"] = f"none: {reason}" if reason else estimate
    counted = finished and (code.length <= _ALWAYS_COUNTED or has_usable_tree(code))
    if finished:
        shown["operations"] = (
            in_figures(facts.operations) if counted else "not counted, as no small tree is at hand"
        )
    lines = [f"{fact:12}{value}" for fact, value in shown.items()]
    lines += ["", *_level_table(facts)] if counted else []
    return lines + (["", *table(["weight", "codewords"], facts.weights.items())] if facts.weights else [])


def _level_table(facts: cfgcode.Info) -> list[str]:
    levels: list[list[object]] = [
        [bits, nodes, *map(_count, counts)] for bits, nodes, *counts in facts.levels[: _MOST_LEVELS + 1]
    ]
    if len(facts.levels) > _MOST_LEVELS:
        levels[-1] = ["...", f"{len(facts.levels) - _MOST_LEVELS} more", "", ""]
    return table(["bits", "nodes", "states", "productions"], levels)


def _as_table(entries: list[Entry], ebn0: float | None) -> list[str]:
    assert ebn0 is not None
    rows = []
    for entry in entries:
        if not entry.survey:
            rows.append([entry.name, *"-----"])
            continue
        facts = entry.survey.facts
        distance = " to ".join(map(_figure, facts.distance_bounds or [facts.distance]))
        estimate = shown_estimate(facts, ebn0)
        rows.append(
            [
                entry.name,
                str(facts.length),
                str(facts.dimension),
                distance,
                _figure(facts.neighbours),
                estimate,
            ]
        )
    header, *lines = table(
        ["code", "length", "dimension", "distance", "neighbours", f"union estimate, {ebn0:g} dB"], rows
    )
    notes = (entry.note.partition("\n")[0] for entry in entries)
    return [header, *(f"{line}  {note}".rstrip() for line, note in zip(lines, notes))]


def _figure(number: float | None) -> str:
    return "-" if number is None else str(number) if isinstance(number, int) else f"{number:.6g}"


def _count(count: int) -> str:
    return f"2^{count.bit_length() - 1}" if count.bit_count() == 1 and count > 10**6 else in_figures(count)
