"""Writing files so that an interruption never leaves half of one, and nothing is lost unasked."""

import contextlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from abr_edge.errors import InputError


def check_target(path: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Call it before the slow work, so that a refusal comes at once."""
    ancestor = next(filter(os.path.exists, path.absolute().parents), path)
    if not ancestor.is_dir() or not os.access(ancestor, os.W_OK):
        raise InputError(f"{path}: cannot write inside {ancestor}; choose another place")
    if not os.path.exists(path):
        if os.path.islink(path):
            raise InputError(f"{path}: this link leads nowhere; remove it, or choose another name")
        return
    if any(os.path.exists(source) and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: this is one of the inputs; choose another name for the output")
    if not path.is_file():
        raise InputError(f"{path}: this is not an ordinary file; give a file's name")
    if not overwrite:
        raise InputError(f"{path}: the file exists; choose another name, or add --force")


def write_files(folder: Path, files: Mapping[str, bytes], overwrite: bool = False) -> None:
    """All are written aside before any takes its name."""
    changed = {
        folder / name: [data] for name, data in files.items() if not _holds(folder / name, data)
    }
    _publish(folder, changed, overwrite)


def write_file(path: Path, data: bytes, overwrite: bool = False) -> None:
    write_files(path.parent, {path.name: data}, overwrite)


def write_stream(path: Path, pieces: Iterable[bytes], overwrite: bool = False) -> None:
    """For output that is slow to make, or large. With no pieces, no file is made.

    They gather in a file with no name, so that even a killed process leaves nothing behind.
    """
    with _explained(path), tempfile.TemporaryFile() as spool:
        for piece in pieces:
            spool.write(piece)
        if spool.tell():
            spool.seek(0)
            _publish(path.parent, {path: iter(lambda: spool.read(2**20), b"")}, overwrite)


def _publish(folder: Path, files: Mapping[Path, Iterable[bytes]], overwrite: bool) -> None:
    for path in files:
        check_target(path, overwrite)
    # A link is followed, so that it is its file that gets replaced.
    files = {Path(os.path.realpath(path)): pieces for path, pieces in files.items()}
    drafts = {
        path: path.with_name(f".{path.name[:50]}.{os.getpid()}.{at}.part")
        for at, path in enumerate(files)
    }
    try:
        with _explained(folder):
            for path, draft in drafts.items():
                path.parent.mkdir(parents=True, exist_ok=True)
                with _create_like(path, draft) as file:
                    file.writelines(files[path])
                    file.flush()
                    os.fsync(file.fileno())
            for path, draft in drafts.items():
                draft.replace(path)
    finally:
        for draft in drafts.values():
            if os.path.exists(draft):
                draft.unlink()


def _create_like(path: Path, draft: Path) -> BinaryIO:
    """A private file's replacement is private from its first byte."""
    if not path.exists():
        return draft.open("wb")
    old = path.stat()
    draft.touch(stat.S_IRUSR | stat.S_IWUSR)
    file = draft.open("wb")
    if sys.platform != "win32":
        # Each may be refused: only root can give a file away, and a memory stick has no modes.
        with contextlib.suppress(OSError):
            os.chown(draft, old.st_uid if os.geteuid() == 0 else -1, old.st_gid)
        with contextlib.suppress(OSError):
            draft.chmod(stat.S_IMODE(old.st_mode))
    return file


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; choose another place") from None


def _holds(path: Path, data: bytes) -> bool:
    return os.path.isfile(path) and path.stat().st_size == len(data) and path.read_bytes() == data
