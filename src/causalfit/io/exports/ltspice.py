"""LTspice's text export, whose cells hold complex numbers, as an ordinary table."""

import re

_STEP = "Step Information:"
_SOURCE = re.compile(r"(?i)^([syz]\w*)\(\w+\)$")  # The source that `.net` drives, as in S11(v1).


def with_plain_cells(lines: list[str]) -> list[str]:
    """`(-3dB,45°)` or `0.5,0.5` becomes two cells, and each `.step` a column. Any other text stays as it is."""
    first, *names = lines[0].strip().split("\t")
    row = next((line for line in lines[1:] if line.strip() and not line.startswith(_STEP)), "")
    if first != "Freq." or not names or row.count(",") != len(names) or "," in row.partition("\t")[0]:
        return lines
    parts = ("dB", "deg") if "dB" in row else ("re", "im")
    headings = ["Freq (Hz)", *(_SOURCE.sub(r"\1", name) + f" ({part})" for name in names for part in parts)]
    plain, stepped = [], {}
    for line in lines[1:]:
        if line.startswith(_STEP):
            stepped, line = dict(re.findall(r"(\S+)=(\S+)", line)), ""
        cells = re.sub(r"[()]|dB|[^\0-\x7f]", "", line).replace(",", "\t")
        plain.append(cells.strip() and "\t".join([*stepped.values(), cells]))
    return ["\t".join([*stepped, *headings]), *plain]
