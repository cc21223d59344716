"""Which files a list of paths stands for, and the series that span several of them."""

import dataclasses
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from abr_edge.series import Series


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
    for path in map(Path, paths):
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


def join(parts: Iterable[Series], unread: Sequence[Path]) -> Iterator[Series]:
    """Single levels of one ear and stimulus, from the files of one folder, make a series."""
    groups: dict[tuple[str, ...], list[Series]] = {}
    for part in parts:
        groups.setdefault(part.identity, []).append(part)
    doubts = [f"{path.name} could not be read, so a level may be missing" for path in unread]
    for group in groups.values():
        first = group[0]
        warnings = (warning for part in group for warning in part.warnings)
        yield dataclasses.replace(
            first,
            waveforms=tuple(waveform for part in group for waveform in part.waveforms),
            source=str(Path(first.source).parent) if len(group) > 1 else first.source,
            warnings=(*dict.fromkeys(warnings), *doubts),
        )
