from typing import Annotated

from typer import Argument, Exit

import cfgcode
from cfgcode.cli.printing import printer


def command(
    file: Annotated[str, Argument(metavar="FILE", help="A .cfg file, or a shipped grammar.")],
) -> None:
    """Say what is wrong or suspicious in a grammar.

    The exit status is 2 for an error, 1 for ambiguity, and otherwise 0.
    """
    findings = cfgcode.check(file)
    with printer(None) as write:
        write(list(map(str, findings)) or [f"{file}: nothing to remark"])
    raise Exit(int(any(finding.kind == "ambiguous" for finding in findings)))
