"""A CFTS study: a folder for each animal, with emissions, calibrations and notes in it too."""

import bisect
import functools
import itertools
import os
import re
from pathlib import Path
from typing import NamedTuple

from abr_edge.formats.text import normal_form

_RECORDING = re.compile(
    r"(?:(?P<animal>.+)-)?(?P<kind>ABR|CAP|VsEP)-(?P<number>.+?)-[^-]+?(\.(tsv|txt|csv))?",
    re.IGNORECASE,
)
_BESIDE_AN_ANIMAL = re.compile(r"(Iso)?DP(Wave)?-.*|.*\.calib|Experiment State.*", re.IGNORECASE)
_NOT_ABR = {"cap": "a compound action potential", "vsep": "a vestibular potential"}
_COMPANIONS = {
    r"\bDP I-O\b|\bIso DP\b|\bDP ?Wave": "otoacoustic emissions",
    r"ACOUSTIC CALIBRATION": "a calibration",
}


class _Folder(NamedTuple):
    numbers: frozenset[str]
    recording_count: int
    is_an_animals: bool
    names: tuple[str, ...]


class Origin(NamedTuple):
    """`experiment` is the number in the file's name, where the animal has several."""

    subject: str
    experiment: str = ""
    warnings: tuple[str, ...] = ()


def origin(path: Path, is_named: bool) -> Origin:
    """The number in `ABR-1-3` counts a rig's experiments, so the folder names the animal.

    That does not hold for a loose collection of files, or for one file that is given alone.
    """
    if not (match := _RECORDING.fullmatch(normal_form(path.name))):
        return Origin(normal_form(path.stem))
    kind = _NOT_ABR.get(match["kind"].casefold())
    warnings = (f"the file's name says that it is {kind}, not an ABR",) if kind else ()
    folder, name = _folder(path.parent), normal_form(Path(os.path.abspath(path)).parent.name)
    is_alone = is_named and folder.recording_count < 2
    if match["animal"] or not (folder.is_an_animals or (len(folder.numbers) == 1 and not is_alone)):
        return Origin(match["animal"] or match["number"], "", warnings)
    experiment = f"experiment {match['number']}" if len(folder.numbers) > 1 else ""
    return Origin(name, experiment, warnings)


def companion_kind(first_line: str) -> str | None:
    found = (kind for pattern, kind in _COMPANIONS.items() if re.search(pattern, first_line))
    return next(found, None)


def is_beside_recordings(path: Path) -> bool:
    """Whether the file lies in an animal's folder, or in a study's, and is not named as an ABR."""
    if _is_recording(path.name):
        return False
    folder = _folder(path.parent)
    inner = (path.parent / name for name in folder.names)
    return bool(folder.recording_count) or any(
        _folder(other).recording_count for other in inner if other.is_dir()
    )


def names_beside(path: Path) -> tuple[str, ...]:
    """Those that start with the file's own."""
    names = _folder(path.parent).names
    later = names[bisect.bisect_right(names, path.name) :]
    return tuple(itertools.takewhile(lambda name: name.startswith(path.name), later))


def _is_recording(name: str) -> bool:
    return bool(_RECORDING.fullmatch(name)) and "analyzed" not in name


def _folder(path: Path) -> _Folder:
    try:
        return _listed(os.path.abspath(path), path.stat().st_mtime_ns)
    except OSError:
        return _Folder(frozenset(), 0, False, ())


@functools.lru_cache(maxsize=256)
def _listed(folder: str, changed_at: int) -> _Folder:
    """Listing a folder again for each of its files would take quadratic time."""
    names = tuple(sorted(os.listdir(folder)))
    matches = [_RECORDING.fullmatch(name) for name in names if _is_recording(name)]
    numbers = frozenset(match["number"] for match in matches if match)
    return _Folder(numbers, len(matches), any(map(_BESIDE_AN_ANIMAL.fullmatch, names)), names)
