"""Files and folders in, series out. Formats are told apart by content, never by name."""

import dataclasses
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from abr_edge.errors import InputError
from abr_edge.readers import smartep, table, text
from abr_edge.series import Series

FORMATS = (table, smartep)
_ONE_LEVEL_PER_FILE = (smartep,)
_SUFFIXES = ("", ".csv", ".tsv", ".txt")


def read(path: str | os.PathLike[str]) -> list[Series]:
    """Every series in a file, or in a folder and those inside it. Raises InputError."""

    def fail(error: InputError) -> None:
        raise error

    return list(read_all([Path(path)], fail))


def read_all(paths: Iterable[Path], report: Callable[[InputError], None]) -> Iterator[Series]:
    """Carries on past a bad file, after reporting it."""
    folders: dict[Path, dict[Path, Path]] = {}
    for path in paths:
        files = list(recordings_in(path))
        if not files:
            report(InputError(f"{path}: the folder has no .csv, .tsv or .txt file; check the path"))
        for file in files:  # a file named twice must not be averaged with itself
            folders.setdefault(file.absolute().parent, {}).setdefault(file.resolve(), file)
    for named in folders.values():
        yield from _read_neighbours(named.values(), report)


def recordings_in(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    for folder, inner, names in os.walk(path):
        inner[:] = sorted(name for name in inner if not name.startswith("."))
        for name in sorted(names):
            if not name.startswith((".", "~$")) and Path(name).suffix.lower() in _SUFFIXES:
                yield Path(folder, name)


def _read_file(path: Path) -> tuple[list[Series], bool]:
    """Its series, and whether other files may hold more levels of them."""
    content = text.load(path)
    for reader in FORMATS:
        if delimiter := text.find_delimiter(content, reader.is_heading):
            return reader.read(content, delimiter), reader in _ONE_LEVEL_PER_FILE
    raise InputError(
        f"{path}: this is not {' or '.join(reader.NAME for reader in FORMATS)}; a table needs "
        f"the columns {', '.join(table.REQUIRED)} and samples under 0, 1, 2, ..."
    )


def _read_neighbours(
    files: Iterable[Path], report: Callable[[InputError], None]
) -> Iterator[Series]:
    """The files of one folder. Single levels of the same ear and stimulus join into a series."""
    parts: dict[tuple[str, ...], list[Series]] = {}
    unread = []
    for file in files:
        try:
            found, may_be_part = _read_file(file)
        except InputError as error:
            report(error)
            unread.append(f"{file.name} could not be read, so a level may be missing")
            continue
        for series in found:
            if may_be_part and len({waveform.level_db for waveform in series.waveforms}) == 1:
                key = (series.subject, series.session, series.ear, series.stimulus)
                parts.setdefault(key, []).append(series)
            else:
                yield series
    for group in parts.values():
        first = group[0]
        yield dataclasses.replace(
            first,
            waveforms=tuple(waveform for part in group for waveform in part.waveforms),
            source=str(Path(first.source).parent) if len(group) > 1 else first.source,
            warnings=(*(warning for part in group for warning in part.warnings), *unread),
        )
