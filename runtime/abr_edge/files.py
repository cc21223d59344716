"""Writing files so that an interruption never leaves half of one, and nothing is lost unasked."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from abr_edge.errors import InputError


def check_target(path: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Call it before the slow work, so that a refusal comes at once."""
    ancestor = next(folder for folder in path.absolute().parents if folder.exists())
    if not ancestor.is_dir() or not os.access(ancestor, os.W_OK):
        raise InputError(f"{path}: cannot write inside {ancestor}; choose another place")
    if not path.exists():
        return
    if any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: this is one of the inputs; choose another name for the output")
    if not path.is_file():
        raise InputError(f"{path}: this is not an ordinary file; give a file's name")
    if not overwrite:
        raise InputError(f"{path}: the file exists; choose another name, or add --force")


def write_files(folder: Path, files: Mapping[str, bytes], overwrite: bool = False) -> None:
    """All are written aside before any takes its name."""
    changed = {
        folder / name: data for name, data in files.items() if not _holds(folder / name, data)
    }
    for path in changed:
        check_target(path, overwrite)
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in changed}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, draft in drafts.items():
            with draft.open("wb") as file:
                file.write(changed[path])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}; choose another place") from None
    finally:
        for draft in drafts.values():
            if os.path.exists(draft):
                draft.unlink()


def write_file(path: Path, data: bytes, overwrite: bool = False) -> None:
    write_files(path.parent, {path.name: data}, overwrite)


def _holds(path: Path, data: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
