"""Touchstone text to networks, and back. docs/touchstone.md lists what is read; `io.reading` opens the files."""
