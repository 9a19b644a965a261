"""`causalfit init`: make rules and settings for a folder of data."""

import json
import os
from pathlib import Path
from typing import Annotated

import typer

from causalfit.cli.console import say
from causalfit.errors import InputError
from causalfit.flow.settings import FILE_NAME, all_settings
from causalfit.io.files import write_files
from causalfit.resources import shipped

# GNU make reads the first of these that it finds, so any of them would hide the others.
_MAKEFILES = ("GNUmakefile", "makefile", "Makefile")


def command(
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="The folder of data.")] = Path(),
) -> None:
    """Write a Makefile and causalfit.toml into a folder of data.

    Nothing is overwritten. Beside a Makefile of your own, the rules go to causalfit.mk.
    """
    if not folder.is_dir():
        raise InputError("there is no such folder", folder)
    rules = (shipped("templates") / "init" / "Makefile").read_bytes()
    present = [folder / name for name in _MAKEFILES if (folder / name).is_file()]
    ours = all(path.read_bytes().startswith(rules.partition(b"\n")[0]) for path in present)
    makefile = (present or [folder / "Makefile"])[0] if ours else folder / "causalfit.mk"
    contents = {makefile: rules, folder / FILE_NAME: settings_file().encode()}
    missing = {path: content for path, content in contents.items() if not os.path.lexists(path)}
    write_files(missing)
    for path in contents:
        say(f"wrote {path}" if path in missing else f"kept {path}, which exists")
    say(f"In that folder, run: make {'' if ours else '-f causalfit.mk '}model")


def settings_file() -> str:
    """A causalfit.toml that shows every setting, commented out."""
    import jinja2

    source = (shipped("templates") / "init" / "causalfit.toml.j2").read_text("utf-8")
    template = jinja2.Template(source, trim_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined)
    return str(template.render(settings=all_settings().values(), as_toml=json.dumps))
