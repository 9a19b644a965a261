"""What a file's name says about the data in it."""

import os
import re
from pathlib import PurePath

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".dat")
_TOUCHSTONE = r"[syzgh](\d+|n)p|ts"
_TOUCHSTONE_ENDING = re.compile(rf"\.({_TOUCHSTONE})(\.txt)?(\.gz)?$", re.IGNORECASE)
_DATA_ENDING = re.compile(rf"\.({_TOUCHSTONE}|cti|citi?|mdi?f|mdm)(\.txt)?(\.gz)?$", re.IGNORECASE)


def has_data_ending(name: str) -> bool:
    """Whether only network data has such a name: `a.s2p`, `a.cti.gz` and `a.s2p.txt` do, and `a.txt` does not."""
    return bool(_DATA_ENDING.search(name, 1))


def has_touchstone_ending(name: str) -> bool:
    return bool(_TOUCHSTONE_ENDING.search(name, 1))


def data_stem(path: str | os.PathLike[str]) -> str:
    """The name without its endings: `a.s2p.gz` gives `a`."""
    name = PurePath(path).name
    return _DATA_ENDING.sub("", name) if has_data_ending(name) else PurePath(name.removesuffix(".gz")).stem


def ports_in_name(name: str) -> int | None:
    """The N of a file name's last `.sNp`, which other endings may follow."""
    found = re.findall(r"\.[syzgh]([0-9]{1,9})p(?![a-z0-9])", name.lower())
    return int(found[-1]) if found else None
