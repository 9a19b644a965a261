"""Options that several commands share."""

from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
At = Annotated[
    list[str] | None, typer.Option(metavar="NAME=VALUE,...", help="For a family: the value of each parameter.")
]
