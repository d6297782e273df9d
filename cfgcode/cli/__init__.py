"""The `cfgcode` command. Each subcommand is the function `command` of the module with its name."""

import gc
import importlib
import logging
import os

import click

from cfgcode import __version__
from cfgcode.errors import Error, printable

COMMANDS = (
    "list",
    "info",
    "check",
    "compile",
    "encode",
    "transmit",
    "decode",
    "draw",
    "simulate",
    "plot",
    "infer",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return importlib.import_module(f"cfgcode.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> None:
        """Turn the ways in which a command can end badly into their exit statuses."""
        try:
            super().invoke(ctx)
        except KeyboardInterrupt:
            ctx.exit(130)
        except BrokenPipeError:
            ctx.exit(141)
        except (Error, OSError, MemoryError) as error:
            cause = self._out_of_memory(ctx) if isinstance(error, MemoryError) else error
            click.echo(printable(f"error: {cause}"), err=True)
            ctx.exit(2)

    def _out_of_memory(self, ctx: click.Context) -> str:
        command = self.get_command(ctx, ctx.invoked_subcommand or "")
        can_lower = command is not None and any(option.name == "memory" for option in command.params)
        return f"out of memory. {'Lower --memory, or use' if can_lower else 'Use'} a smaller code or file."


class _Notes(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return printable(f"note: {record.getMessage()}")


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(__version__)
def application() -> None:
    """Error-correcting codes as grammars: exact maximum-likelihood decoding by parsing."""


def main() -> None:
    """The console script."""
    gc.set_threshold(200_000)  # importing numba makes many objects and little garbage
    notes = logging.StreamHandler()
    notes.setFormatter(_Notes())
    logging.getLogger("cfgcode").addHandler(notes)
    logging.getLogger("cfgcode").setLevel(logging.INFO)
    try:
        application(prog_name="cfgcode")
    except SystemExit as stop:
        if stop.code in (130, 141):
            # Neither wait for a kernel still running on another thread, nor flush into a closed pipe.
            os._exit(int(stop.code))
        gc.freeze()  # spares the collector a walk over them all on the way out
        raise
