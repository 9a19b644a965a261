"""`causalfit plan`: what the Makefile of `causalfit init` asks before it builds."""

from pathlib import Path

from causalfit.cli import batch
from causalfit.cli.console import say
from causalfit.flow.plan import update_plan
from causalfit.flow.settings import Configuration


def command(
    files: batch.Files,
    output: batch.Output = Path("build"),
) -> None:
    """List the inputs for the Makefile that `init` writes.

    Prints a plain NAME per input, and rewrites DIR/.plan/NAME when that input's data or settings have changed.
    """
    say("\n".join(update_plan(files, output, Configuration.load(None, {}))))
