"""Writing outputs so that nothing is ever lost or left half-written."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from causalfit.errors import InputError


def write_files(contents: Mapping[Path, str | bytes], inputs: Iterable[Path] = ()) -> None:
    """Write all the files or none: each is staged beside its target, then all are renamed.

    Text is written as UTF-8 with LF line ends. A target that is one of `inputs` is refused. A replaced file keeps
    its permissions, a symbolic link is written through, and a device or a pipe is written directly.
    """
    target = Path()
    try:
        protected = {_identity(path) for path in inputs if path.is_file()}
        replaced: dict[Path, Path] = {}
        for target in contents:
            _require_writable(target, protected)
            if not _is_stream(target) and replaced.setdefault(Path(os.path.realpath(target)), target) != target:
                raise InputError("two outputs would go to this one file; choose another output", target)
        with ExitStack() as leftovers, ExitStack() as undoing:
            staged = {}
            for path, target in replaced.items():
                staged[target] = path, *_staged(path, _encoded(contents[target]), len(replaced) > 1, leftovers)
            for target in filter(_is_stream, contents):
                with target.open("ab") as stream:
                    stream.write(_encoded(contents[target]))
            for target in staged:
                path, new, old = staged[target]
                undoing.callback(_quietly, partial(old.replace, path) if path.exists() else path.unlink)
                new.replace(path)
            undoing.pop_all()
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror or error}", target) from error


def _staged(path: Path, content: bytes, reversible: bool, leftovers: ExitStack) -> tuple[Path, Path]:
    """Files beside `path` with its new content and, if it is to be `reversible`, its old."""
    name = f".causalfit-{secrets.token_hex(6)}"
    new, old = path.with_name(f"{name}.tmp"), path.with_name(f"{name}.old")
    for each in (new, old):
        leftovers.callback(_quietly, each.unlink)
    path.parent.mkdir(parents=True, exist_ok=True)
    with new.open("xb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    if path.exists():
        _quietly(partial(shutil.copymode, path, new))  # some network drives have no modes
        if reversible:
            try:
                os.link(path, old)
            except OSError:
                shutil.copy2(path, old)
    return new, old


def _quietly(action: Callable[[], object]) -> None:
    with suppress(OSError):
        action()


def _require_writable(target: Path, protected: set[tuple[int, int]]) -> None:
    path = Path(os.path.realpath(target))
    if path.is_dir():
        raise InputError("cannot write: this is a folder", target)
    if not path.exists():
        nearest = next((folder for folder in target.parents if folder.exists()), None)
        if nearest and not nearest.is_dir():
            raise InputError(f"cannot write: {nearest} is not a folder", target)
    elif _identity(path) in protected:
        raise InputError("this is an input, and would be overwritten; choose another output", target)
    elif not os.access(path, os.W_OK):
        raise InputError("cannot write: the file is read-only", target)


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def _is_stream(target: Path) -> bool:
    """Renaming over one of these would replace the device, or the file that the shell redirected to."""
    return target.exists() and (not target.is_file() or target.parent in (Path("/dev"), Path("/dev/fd")))


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content
