"""Series that span the files of a folder, or the sheets of a workbook, with a level in each."""

import dataclasses
import os
import pickle
import re
import tempfile
import weakref
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from abr_edge.formats import splitting
from abr_edge.formats.completion import is_named_by_file
from abr_edge.formats.conditions import MASKING
from abr_edge.formats.hints import Hints
from abr_edge.series import Series

_IN_MEMORY_BYTES = 8 * 2**20


@dataclass(frozen=True)
class Part:
    """One level. `name` is that of its file and sheet.

    A recorder that writes a file for each waveform names the subject in it, so its parts are
    `trusted` to belong together. Other parts must show it.
    """

    series: Series
    name: str
    trusted: bool

    @property
    def name_without_level(self) -> str:
        level = re.escape(f"{abs(self.series.waveforms[0].level_db):g}")
        token = rf"(?<!\d)0*{level}(?!\d) ?"
        rest, count = re.subn(rf"{token}dB ?(nHL|peSPL|SPL)?", " ", self.name, count=1, flags=re.I)
        rest = rest if count else re.sub(rf"{token}(?!.*{token})", " ", self.name)
        return " ".join(re.findall(r"[^\W_]+", rest))


class Parts:
    """Any later file may hold another level, so those of a large folder wait on the disk."""

    def __init__(self, hints: Hints) -> None:
        self._hints = hints
        self._spool = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._spool.close)
        self._offsets: dict[tuple[object, ...], list[int]] = defaultdict(list)
        self._doubts: list[str] = []

    def add(self, path: Path, parts: Sequence[Part], has_errors: bool) -> None:
        if has_errors:
            self._doubts.append(f"{path.name} could not be read, so a level may be missing")
        for part in parts:
            self._offsets[_key(part)].append(self._spool.tell())
            pickle.dump(part, self._spool)

    def joined(self) -> Iterator[Series]:
        for offsets in self._offsets.values():
            for group, conditions, doubts in _belonging_together(list(map(self._load, offsets))):
                if len(group) > 1 or group[0].trusted:
                    doubts = [*doubts, *self._doubts]
                yield from splitting.split([_join(group, conditions, doubts)], self._hints)

    def _load(self, offset: int) -> Part:
        self._spool.seek(offset)
        part: Part = pickle.load(self._spool)
        return part


def _key(part: Part) -> tuple[object, ...]:
    series = part.series
    subject = part.name_without_level if is_named_by_file(series) else series.subject
    # A masker's level may follow the stimulus from file to file; it is judged once they are joined.
    conditions = [(name, name == MASKING or value) for name, value in series.conditions.items()]
    labels = series.threshold_db, series.reviewed, series.species
    return subject, *series.identity[1:], series.level_scale, *conditions, *labels, part.trusted


def _levels(parts: Sequence[Part]) -> list[float]:
    return [part.series.waveforms[0].level_db for part in parts]


def _belonging_together(
    parts: list[Part],
) -> Iterator[tuple[list[Part], dict[str, str], list[str]]]:
    """Each group, with the condition that tells it from the others, and the doubts about it."""
    by_name = defaultdict(list)
    for part in parts:
        by_name[part.name_without_level].append(part)
    levels_db = _levels(parts)
    if len(by_name) > 1 and all(len(set(_levels(group))) > 1 for group in by_name.values()):
        has_repeats = len(set(levels_db)) < len(levels_db)
        if has_repeats or not parts[0].series.subject:
            yield from (
                (group, {"file": name} if name else {}, []) for name, group in by_name.items()
            )
            return
    if parts[0].trusted or (len(by_name) == 1 and len(set(levels_db)) > 1):
        yield parts, {}, []
    elif len(set(levels_db)) == 1:
        yield from (([part], {}, []) for part in parts)
    else:
        is_plain = parts[0].series.subject and len(set(levels_db)) == len(levels_db)
        doubt = (
            f"{len(parts)} files of one level each were joined, though only their folder says that "
            "they are one series; give each series a folder or a session of its own"
        )
        yield parts, {}, [] if is_plain else [doubt]


def _join(parts: list[Part], conditions: dict[str, str], doubts: list[str]) -> Series:
    first = parts[0].series
    sources = {part.series.source for part in parts}
    folder = Path(first.source).parent
    subject = first.subject
    if len(sources) > 1 and is_named_by_file(first):
        subject = parts[0].name_without_level or Path(os.path.abspath(folder)).name
    warnings = [warning for part in parts for warning in part.series.warnings]
    return dataclasses.replace(
        first,
        waveforms=tuple(waveform for part in parts for waveform in part.series.waveforms),
        subject=subject,
        source=str(folder) if len(sources) > 1 else first.source,
        conditions={**first.conditions, **conditions},
        warnings=tuple(dict.fromkeys([*warnings, *doubts])),
        notes=tuple(dict.fromkeys(note for part in parts for note in part.series.notes)),
    )
