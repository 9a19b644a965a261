"""DC paths as the user states them: `1-2,3-4`, `1-0`, `1-2:25m`, `none` or `fit`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from causalfit.core.lumped import written_lump
from causalfit.errors import InputError
from causalfit.fitting.dc.network import GROUND, Branches, Wiring, groups

_PATH = re.compile(r"[0-9]{1,9}(\s*-\s*[0-9]{1,9})+")
_FORMS = "1-2,3-4 for two wires, 1-0 for a path to ground, none for a blocked part, or fit for no constraint"


class GuessedPaths(str):
    """Paths that no user stated, but that the other points of a family suggest."""


@dataclass(frozen=True)
class StatedPaths:
    """A port that was not named is a floating net. `branches` are the links of each net with a stated resistance."""

    text: str
    wiring: Wiring
    branches: Branches


def check_paths(text: str) -> list[tuple[list[int], float | None]] | None:
    """The chains of node numbers in the text, with 0 for ground, and any ohms of each link; None for `fit`."""
    if (word := text.strip().lower()) in ("fit", "none"):
        return None if word == "fit" else []
    chains = []
    for item in (item.strip() for item in text.split(",")):
        path, colon, ohms = (part.strip() for part in item.partition(":"))
        if not _PATH.fullmatch(path):
            raise InputError(f"--dc-paths: {item!r} is not a path; give {_FORMS}")
        nodes = [int(number) for number in path.split("-")]
        if len(set(nodes)) < len(nodes):
            raise InputError(f"--dc-paths: {item!r} joins a port to itself")
        lump = written_lump(ohms, f"--dc-paths: the M of {item!r}")
        if colon and not (lump and lump.kind == "R"):
            raise InputError(f"--dc-paths: {item!r} has no resistance after its colon; give ohms, as 25m or 4.7k")
        chains.append((nodes, lump.value if lump else None))
    return chains


def parse_paths(text: str, ports: int, source: str = "") -> StatedPaths | None:
    """The nets of a network with so many ports; None for `fit`."""
    chains = check_paths(text)
    if chains is None:
        return None
    linked, links = np.zeros((ports, ports), bool), dict[tuple[int, int], float | None]()
    for chain, ohms in chains:
        if max(chain) > ports:
            raise InputError(f"--dc-paths: there is no port {max(chain)}; the ports are 1 to {ports}", source)
        members = [node - 1 for node in chain if node]
        linked[members[0], members] = True
        for low, high in map(sorted, pairwise(chain)):
            earlier = links.get((high - 1, low - 1))
            if None not in (earlier, ohms) and earlier != ohms:
                raise InputError(f"--dc-paths: {high}-{low} is given two resistances", source)
            links[high - 1, low - 1] = earlier if ohms is None else ohms
    nets = [tuple(net.tolist()) for net in groups(linked)]
    valued = {
        port for net in nets for port in net if any(a in net and ohms is not None for (a, _), ohms in links.items())
    }
    wiring = {net: any((port, GROUND) in links for port in net) for net in nets}
    return StatedPaths(text.strip(), wiring, {ends: ohms for ends, ohms in links.items() if ends[0] in valued})


def paths_text(wiring: Wiring) -> str:
    """As `--dc-paths` would state it."""
    chains = [[port + 1 for port in net] + [0] * grounded for net, grounded in wiring.items()]
    return ",".join("-".join(map(str, chain)) for chain in chains if len(chain) > 1) or "none"
