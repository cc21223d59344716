"""Which files a list of paths stands for."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from abr_edge import arguments


@dataclass
class Listing:
    """`folders` has the files of each folder, and whether the user named each one."""

    folders: list[dict[Path, bool]] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def list_files(paths: Iterable[str | os.PathLike[str]]) -> Listing:
    listing = Listing()
    folders: dict[str, dict[Path, bool]] = {}
    seen = set()  # a file named twice must not be averaged with itself
    for given in paths:
        path = Path(arguments.path("path", given, "the path of one file or folder"))
        named = not os.path.isdir(path)
        files = [path] if named else list(_walk(path, listing))
        if not files:
            listing.errors.append(f"{path}: the folder has no files; check the path")
        for file in files:
            if (real := os.path.realpath(file)) not in seen:
                seen.add(real)
                folders.setdefault(os.path.abspath(file.parent), {})[file] = named
    listing.folders = list(folders.values())
    return listing


def _walk(top: Path, listing: Listing) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        listing.errors.append(f"{error.filename}: {error.strerror}; check its permissions")

    for folder, inner, names in os.walk(top, onerror=unreadable):
        entered = []
        for name in sorted((*inner, *names)):
            path = Path(folder, name)
            if name.startswith((".", "~$")):
                listing.skipped.append(f"{path}: hidden")
            elif os.path.isfile(path):
                yield path
            elif os.path.isdir(path) and not os.path.islink(path):
                entered.append(name)
            else:
                listing.skipped.append(f"{path}: a link or a special file; name it to read it")
        inner[:] = entered
