from __future__ import annotations

import sys

import attrs
import click

import cfgcode
from cfgcode.cli import options
from cfgcode.cli.printing import json_line, printer, table
from cfgcode.errors import in_figures

_MOST_LEVELS = 16


@click.command()
@options.code
@options.flag("--weights", "Count the codewords of each weight.")
@options.json
def command(code: cfgcode.Grammar, weights: bool, json: bool) -> None:
    """Show a code's length, dimension, distance and cost."""
    facts = cfgcode.info(code, weights=weights)
    sys.set_int_max_str_digits(0)
    with printer(None) as write:
        write([_as_json(facts)] if json else _as_text(facts))


def _as_json(facts: cfgcode.Info) -> str:
    # A size with thousands of digits would stop many readers of JSON; the dimension still tells it.
    size = facts.size if facts.dimension < 10_000 else None
    levels = [level._asdict() for level in facts.levels[:: 1 + len(facts.levels) // 1000]]
    return json_line(attrs.asdict(facts, recurse=False) | {"size": size, "levels": levels})


def _as_text(facts: cfgcode.Info) -> list[str]:
    shown = {
        "code": facts.name,
        **({} if facts.alphabet == ("0", "1") else {"alphabet": " ".join(facts.alphabet)}),
        "length": facts.length,
        "dimension": facts.dimension,
        "size": _count(facts.size),
        "linear": "yes" if facts.linear else "no",
        "distance": facts.distance or "none: there is one codeword",
        "operations": in_figures(facts.operations),
    } | {fact: f"unknown: {reason}" for fact, reason in facts.unknown.items()}
    if facts.distance_bounds:
        shown["distance"] = "at least {}; the lightest word found has weight {}".format(
            *facts.distance_bounds
        )
    levels: list[list[object]] = [
        [bits, nodes, *map(_count, counts)] for bits, nodes, *counts in facts.levels[: _MOST_LEVELS + 1]
    ]
    if len(facts.levels) > _MOST_LEVELS:
        levels[-1] = ["...", f"{len(facts.levels) - _MOST_LEVELS} more", "", ""]
    lines = [f"{fact:12}{value}" for fact, value in shown.items()]
    lines += ["", *table(["bits", "nodes", "states", "productions"], levels)]
    return lines + (["", *table(["weight", "codewords"], facts.weights.items())] if facts.weights else [])


def _count(count: int) -> str:
    return f"2^{count.bit_length() - 1}" if count.bit_count() == 1 and count > 10**6 else in_figures(count)
