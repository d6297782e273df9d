"""The `cfgcode` command. Each subcommand is the function `command` of the module with its name."""

import importlib
import logging
import os
import sys

import typer

from cfgcode.errors import Error

COMMANDS = ("info", "check", "compile", "encode", "transmit", "decode", "draw", "simulate", "plot", "infer")


def application(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    """The command line with the given subcommands."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )

    @app.callback()
    def _group() -> None:
        """Error-correcting codes as grammars: exact maximum-likelihood decoding by parsing."""

    for name in names:
        app.command(name)(importlib.import_module(f"cfgcode.cli.{name}").command)
    return app


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    wanted = tuple(name for name in COMMANDS if name in arguments[:1])
    try:
        try:
            application(wanted or COMMANDS)(arguments, prog_name="cfgcode")
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        return 141
    except MemoryError:
        print("error: out of memory. Use a smaller code, or lower --memory.", file=sys.stderr)
    except (Error, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
    return 2


def main() -> None:
    """The console script."""
    logging.basicConfig(format="note: %(message)s")
    logging.getLogger("cfgcode").setLevel(logging.INFO)
    status = run(sys.argv[1:])
    if status > 128:
        # Neither wait for a kernel still running on another thread, nor flush into a closed pipe.
        os._exit(status)
    sys.exit(status)
