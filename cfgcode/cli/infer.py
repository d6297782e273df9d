from __future__ import annotations

import logging
import math

import click

import cfgcode
from cfgcode import naming
from cfgcode.cli import options
from cfgcode.cli.printing import json_line, printer, table
from cfgcode.errors import in_figures

logger = logging.getLogger(__name__)


@click.command()
@click.argument("model")
@click.option("--evidence", metavar="FILE", help="Observed values, in the UAI format.")
@click.option(
    "--order", metavar="VARIABLES", help="The order of elimination, with commas; by default min-fill."
)
@click.option("--draw", metavar="FILE", help="Also draw the dependency graph.")
@options.json
@options.memory
def command(
    model: str, evidence: str | None, order: str | None, draw: str | None, json: bool, memory: int
) -> None:
    """Find a factor graph's total, likeliest configuration and marginals."""
    graph = cfgcode.graphs.read_uai(model, evidence, memory=memory)
    if draw:
        graph.draw().save(draw)
    given = None if order is None else list(map(naming.whole, order.replace(",", " ").split()))
    schedule = graph.schedule(given, within_memory=True)
    logger.info("largest boundary %d; %s operations.", schedule.boundary, in_figures(schedule.operations))
    best, marginals = graph.most_likely(schedule.order), graph.marginals(schedule.order)
    totals = {
        "log10_sum": graph.log_sum(schedule.order) / math.log(10),
        "log10_max": best.log_weight / math.log(10),
        "posterior": best.posterior,
    }
    with printer(None) as write:
        if json:
            lists = {
                "best": list(best.values.values()),
                "marginals": [each.tolist() for each in marginals.values()],
            }
            write(
                [
                    json_line(
                        totals | lists | {"boundary": schedule.boundary, "operations": schedule.operations}
                    )
                ]
            )
            return
        rows = (
            (name, best.values[name], " ".join(f"{p:.6f}" for p in each)) for name, each in marginals.items()
        )
        write(
            [
                *(f"{name:11}{value:.9g}" for name, value in totals.items()),
                "",
                *table(["variable", "best", "marginal"], rows),
            ]
        )
