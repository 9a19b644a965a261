"""What a release promises, as data. `python tests/release_surface.py FOLDER` records it when a release is made."""

import contextlib
import dataclasses
import inspect
import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from cli_support import causalfit, variant
from support import ROOT

import causalfit as package

COMMANDS = ("check", "enforce", "model", "emit", "testbench", "z0", "init", "plan", "family")
PROBE_FREQUENCIES = np.array([0, 1e6, 1.234e9, 9.9e9, 1e11])
STORED = {
    "filter": ("filter.s2p",),
    "coupled": ("coupled_lines.s4p",),
    "delayed": ("long_line.s2p", "--delay"),
    "component": ("parts/c100n.s2p", "--component", "auto"),
}
REPORTS = {
    "check": ("check", "stitched.s2p", "--ieee370"),
    "model": ("model", "stitched.s2p", "--no-html"),
    "refused": ("model", "faulty/conjugated.s2p", "--no-html"),
    "unreadable": ("check", "absent.s2p"),
    "component": ("model", "parts/c100n.s2p", "--component", "auto", "--no-html"),
    "family": ("family", "coil", "--name", "coil", "--no-html"),
    "enforce": ("enforce", "stitched.s2p", "-o", "mended.s2p"),
    "testbench": (
        "testbench",
        "filter.s2p",
        "--model",
        "build/filter.model.json",
        "--bench",
        "step",
        "--simulator",
        "none",
    ),
}
PUBLIC_CLASSES = ("CheckResult", "Repair", "ModelResult", "Model", "Family")


def flags(command):
    """Each flag in the command's help, and whether it takes a value."""
    rows = re.findall(r"(?m)^  (-\S.*?)(?:  |$)", causalfit(command, "--help").out)
    return {flag: not row.split()[-1].startswith("-") for row in rows for flag in re.findall(r"(?<!\S)--?[\w-]+", row)}


def parameters(function):
    """Name, kind and default of each parameter, in order."""
    found = inspect.signature(function).parameters.values()
    return [[one.name, one.kind.name, None if one.default is one.empty else repr(one.default)] for one in found]


def members(kind):
    names = {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
    return sorted(name for name in names if not name.startswith("_"))


def field_types(value, path=""):
    """The JSON type at each path; the items of an array share one path."""
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else (("[]", item) for item in value)
        found = {path: type(value).__name__}
        for key, item in items:
            for inner, kind in field_types(item, f"{path}/{key}").items():
                found[inner] = kind if found.get(inner, "null") == "null" else found[inner]
        return found
    kinds = {type(None): "null", bool: "boolean", str: "text"}
    return {path: kinds.get(type(value), "number")}


def report(name):
    """The exit status and field types of one report. Runs in a folder that holds the examples."""
    if name == "testbench":
        causalfit("model", "filter.s2p", "--no-html")
    run = causalfit(*REPORTS[name], "--json")
    return {"status": run.status, "fields": field_types(run.json)}


def response(model):
    return model.evaluate(PROBE_FREQUENCIES).view(float).ravel().tolist()


def record(folder):
    surface = {
        "flags": {command: flags(command) for command in COMMANDS},
        "names": sorted(package.__all__),
        "functions": {name: parameters(getattr(package, name)) for name in package.__all__ if name[0].islower()},
        "members": {name: members(getattr(package, name)) for name in PUBLIC_CLASSES},
        "reports": {name: report(name) for name in REPORTS},
        "responses": {},
    }
    surface["functions"]["Model"] = parameters(package.Model)
    variant("line.s2p", "long_line.s2p", lambda f, s: (f, s * np.exp(-2j * np.pi * f * 2e-9)[:, None, None]))
    for stem, arguments in STORED.items():
        causalfit("model", *arguments, "--stem", stem, "-o", "stored")
        surface["responses"][stem] = response(package.load_model(shutil.copy(f"stored/{stem}.model.json", folder)))
    surface["family_response"] = response(
        package.load_family(shutil.copy("build/coil.family.json", folder)).at(diameter=137)
    )
    causalfit("init", folder)
    (folder / "surface.json").write_text(json.dumps(surface, indent=1, sort_keys=True) + "\n")


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch, contextlib.ExitStack() as stack:
        stack.callback(os.chdir, Path.cwd())
        os.chdir(shutil.copytree(ROOT / "examples", Path(scratch, "examples")))
        record(target)
