"""A file's bytes as pieces of text, whatever its compression, encoding and line ends."""

import codecs
import gzip
import hashlib
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np

from causalfit.errors import InputError
from causalfit.io.parsing.limits import CHUNK_BYTES, MAX_BYTES, MAX_LINE_BYTES, MAX_LINES
from causalfit.io.text import wide_encoding

_HEAD_BYTES = 1024
_FOREIGN = {
    rb"version https://git-lfs": "this is a Git LFS pointer, not the data; fetch it with `git lfs pull`",
    rb"(?i)\s*<(?:!doctype|!--|html|head|body|\?xml)": "this is an HTML or XML page, not the data; download it again",
    rb"\x80[\x02-\x05]|c[\w.]+\n\w+\n[pq(]|\([dl]p[01]\n": (
        "this is a Python pickle, which could run code and is never loaded; export the network as Touchstone text"
    ),
    rb"PK\x03\x04|BZh[1-9]|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!|(?s:.{257})ustar[\0 ]": (
        "this is a binary archive or a workbook; unpack it, or save the sheet as CSV (only gzip is read directly)"
    ),
    rb'\s*\{\s*"': "this is JSON, not Touchstone data",
    rb"%PDF|\{\\rtf": "this is a PDF or RTF document, not Touchstone text",
}


class ByteStream:
    """Reads a stream once, from start to end, so that a pipe serves as well as a file."""

    def __init__(self, stream: BinaryIO) -> None:
        if os.fstat(stream.fileno()).st_size > MAX_BYTES:
            raise InputError(f"the file is larger than the limit of {MAX_BYTES:,} bytes")
        self._stream = stream
        self._digest = hashlib.sha256()
        self._unread = stream.read(_HEAD_BYTES)

    @property
    def sha256(self) -> str:
        """The hash of the file as stored, once `pieces` has ended."""
        return self._digest.hexdigest()

    def read(self, size: int) -> bytes:
        content, self._unread = self._unread[:size], self._unread[size:]
        content += self._stream.read(size - len(content))
        self._digest.update(content)
        return content

    def pieces(self) -> Iterator[tuple[bytes, int]]:
        """Whole lines, ending in LF, with the number of the first. Only the file's last line may lack its LF.

        ASCII characters are one byte each; others are UTF-8 or in the file's code page.
        """
        # Once it has freed a block this large, glibc keeps the memory that one piece's arrays leave for the next.
        # Otherwise a third of the time goes on having the same pages mapped again.
        np.empty(12 * CHUNK_BYTES, np.uint8)
        line, pending, size = 1, [b""], 0
        for chunk in _before_end_mark(_with_line_feeds(_narrowed(self._decompressed()))):
            if b"\0" in chunk:
                cause = "binary content (a zero byte): this is not a Touchstone file, or it is damaged"
                raise InputError(cause, line=line + chunk.count(b"\n", 0, chunk.index(b"\0")))
            cut = chunk.rfind(b"\n") + 1
            if cut:
                piece = b"".join([*pending, chunk[:cut]])
                pending, size = [], 0
                yield piece, line
                line += int(np.count_nonzero(np.frombuffer(piece, np.uint8) == ord("\n")))
            pending.append(chunk[cut:])
            size += len(chunk) - cut
            if size > MAX_LINE_BYTES:
                raise InputError(f"the line is longer than the limit of {MAX_LINE_BYTES:,} bytes", line=line)
            if line > MAX_LINES:
                raise InputError(f"the file passes the limit of {MAX_LINES:,} lines")
        yield b"".join(pending), line

    def _decompressed(self) -> Iterator[bytes]:
        compressed = self._unread.startswith(b"\x1f\x8b")
        read = gzip.GzipFile(fileobj=cast(BinaryIO, self), mode="rb").read if compressed else self.read
        total = 0
        try:
            for chunk in chain([read(_HEAD_BYTES)], iter(partial(read, CHUNK_BYTES), b"")):
                total += len(chunk)
                if total > MAX_BYTES:
                    raise InputError(f"the content is larger than the limit of {MAX_BYTES:,} bytes")
                yield chunk
        except EOFError:
            raise InputError("the gzip file is cut off") from None
        except (gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"the gzip file is damaged ({error})") from None


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[ByteStream]:
    """The file's bytes. Whatever goes wrong meanwhile is an `InputError` that names it."""
    try:
        # Overflow is caught where the values are checked, which can name the line.
        with Path(path).open("rb") as stream, np.errstate(all="ignore"):
            yield ByteStream(stream)
    except InputError as error:
        raise InputError(error.cause, path, error.line) from None
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}", path) from None
    except MemoryError:
        raise InputError("there is not enough memory to read this file", path) from None


def _narrowed(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """UTF-16 and UTF-32 as UTF-8, and anything else as it is, unless it is plainly another kind of file."""
    head = next(chunks)
    if encoding := wide_encoding(head):
        chunks = _transcoded(chain([head], chunks), encoding)
        head = next(chunks)
    head = head.removeprefix(codecs.BOM_UTF8)
    for signature, cause in _FOREIGN.items():
        if re.match(signature, head):
            raise InputError(cause, line=1)
    return chain([head], chunks)


def _transcoded(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    for chunk in chunks:
        yield decoder.decode(chunk).encode()
    if decoder.getstate()[0].strip(b"\x1a"):
        raise InputError(f"the file is cut off within a {encoding.upper()} character")


def _with_line_feeds(chunks: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in chunks:
        text = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _before_end_mark(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The text up to DOS's Ctrl-Z, after which only padding may follow."""
    ended = False
    for chunk in chunks:
        text, mark, rest = (b"", b"\x1a", chunk) if ended else chunk.partition(b"\x1a")
        ended = bool(mark)
        if rest.strip(b"\x1a\0 \t\n"):
            raise InputError(
                "binary content (a Ctrl-Z before the end): this is not a Touchstone file, or it is damaged"
            )
        yield text
