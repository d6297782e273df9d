from __future__ import annotations

import click

import cfgcode
from cfgcode.cli.printing import printer


@click.command()
@click.argument("file")
def command(file: str) -> None:
    """Say what is wrong or suspicious in a grammar.

    The exit status is 2 for an error, 1 for ambiguity, and otherwise 0.
    """
    findings = cfgcode.check(file)
    with printer(None) as write:
        write(list(map(str, findings)) or [f"{file}: nothing to remark"])
    raise click.exceptions.Exit(int(any(finding.kind == "ambiguous" for finding in findings)))
