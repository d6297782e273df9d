import logging
import math
from typing import Annotated

from typer import Argument, Option

from cfgcode import naming
from cfgcode.cli import options
from cfgcode.cli.printing import json_line, printer, table
from cfgcode.errors import in_figures
from cfgcode.graphs import read_uai

logger = logging.getLogger(__name__)


def command(
    model: Annotated[str, Argument(metavar="MODEL.uai", help="A factor graph in the UAI format.")],
    evidence: Annotated[
        str | None, Option(metavar="FILE", help="Observed values, in the UAI format.")
    ] = None,
    order: Annotated[
        str | None, Option(help="The variables in order of elimination; by default min-fill.")
    ] = None,
    draw: Annotated[str | None, Option(metavar="FILE", help="Also draw the dependency graph.")] = None,
    json: options.Json = False,
    memory: options.Memory = options.MEMORY,
) -> None:
    """Find a factor graph's total, likeliest configuration and marginals."""
    graph = read_uai(model, evidence, memory=options.amount(memory, "--memory"))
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
