from __future__ import annotations

import click

from cfgcode.cli.printing import printer
from cfgcode.codes.names import KINDS, MODIFIERS
from cfgcode.loading.references import shipped


@click.command()
def command() -> None:
    """Show every code's name, modifier and shipped grammar."""
    sections = {
        "Names": [(kind.example, kind.summary) for kind in KINDS.values()],
        "Modifiers, which follow any name or path": [
            (each.example, each.summary) for each in MODIFIERS.values()
        ],
        "Shipped grammars": [
            (name, _title(path.read_text(encoding="utf-8"))) for name, path in shipped().items()
        ],
    }
    width = max(len(example) for rows in sections.values() for example, _ in rows)
    blocks = (
        [title, *(f"  {example:{width}}  {line}" for example, line in rows)]
        for title, rows in sections.items()
    )
    with printer(None) as write:
        write(["\n\n".join(map("\n".join, blocks))])


def _title(text: str) -> str:
    return next(line[2:] for line in text.splitlines() if line.startswith("# "))
