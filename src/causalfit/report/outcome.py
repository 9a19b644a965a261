"""What became of one input file: the form in which every summary, and the exit status, takes a result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from causalfit.version import __version__

FORMAT_VERSION = 1

Command = Literal["check", "model", "family"]
Status = Literal["passed", "failed", "forced", "error"]


@dataclass(frozen=True)
class Outcome:
    """`failures` has a sentence for each failed gate, or the one error that stopped the work.

    `facts` are the labelled lines of the summary, `cells` the row in a batch's table, and `data` the JSON fields
    of the stages. `outputs` names the files to write, and `files` holds their contents until they are written.
    """

    command: Command
    file: str
    status: Status
    exit_status: int
    failures: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    facts: Mapping[str, str] = field(default_factory=dict)
    advice: tuple[str, ...] = ()
    cells: Mapping[str, str] = field(default_factory=dict)
    data: Mapping[str, Any] = field(default_factory=dict)
    files: Mapping[str, str | bytes] = field(default_factory=dict)
    outputs: tuple[str, ...] = ()
    seconds: float = 0.0
    block: str = ""

    @property
    def title(self) -> str:
        """The file, and which of its blocks if it has several."""
        return f"{self.file} ({self.block})" if self.block else self.file

    @property
    def word(self) -> str:
        """The status as a summary shows it."""
        if self.status == "passed":
            return "passed"
        return "REFUSED" if self.command != "check" and self.status == "failed" else self.status.upper()

    def to_dict(self) -> dict[str, Any]:
        """The JSON report; docs/json.md describes it. It holds no time, so equal runs give equal bytes."""
        return {
            "format": f"causalfit-{self.command}-report",
            "format_version": FORMAT_VERSION,
            "causalfit": __version__,
            "file": self.file,
            "block": self.block or None,
            "status": self.status,
            "exit_status": self.exit_status,
            "failures": self.failures,
            "warnings": self.warnings,
            "outputs": self.outputs,
            "verdict": None,
            "violation": None,
            "resolution": None,
            "distance": None,
            "causes": [],
            **self.data,
        }
