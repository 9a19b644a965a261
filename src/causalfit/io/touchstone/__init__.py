"""Touchstone text to networks, and back. docs/touchstone.md lists what is read; `io.reading` opens the files."""

from causalfit.io.touchstone.writer import format_touchstone, write_touchstone

__all__ = ["format_touchstone", "write_touchstone"]
