"""The table of commands. Only the one asked for is imported, because `check` runs once per file in a Makefile."""

import importlib
from typing import Annotated

import typer

from causalfit.cli.console import say
from causalfit.version import __version__

COMMANDS = ("check", "enforce", "model", "family", "emit", "testbench", "z0", "init", "plan")

_EXIT_STATUS = (
    "Exit status: 0 done or passed; 1 a quality gate failed; 2 unusable input or arguments; "
    "3 an internal fault, a failed simulator or a timeout."
)


def run(arguments: list[str]) -> None:
    """Parse the arguments and run the command; ends in SystemExit or in the command's exception."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback(epilog=_EXIT_STATUS)(_overview)
    wanted = arguments[:1] if arguments[:1] and arguments[0] in COMMANDS else COMMANDS
    for name in () if arguments == ["--version"] else wanted:
        app.command(name)(importlib.import_module(f"causalfit.cli.{name}").command)
    typer.main.get_command(app).main(arguments, prog_name="causalfit")


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"causalfit {__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Turn raw S-parameters into causal, passive SPICE models, with evidence."""
