"""Files that were given to the app together, and what was read from them. They stay in memory."""

import contextlib
import dataclasses
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from abr_edge import batch
from abr_edge.errors import InputError
from abr_edge.formats.completion import unstated
from abr_edge.formats.folders import list_files
from abr_edge.formats.reading import Content
from abr_edge.review.app import questions
from abr_edge.review.page_data import Room, Sheet, make_sheet

_SCRATCH_PREFIX = "abr-edge-reading-"
_ABANDONED_AFTER_S = 600
_NOT_IN_A_NAME = re.compile(r"[\0-\x1f]" if os.name != "nt" else r'[\0-\x1f:<>"|?*]')


@dataclass
class Batch:
    """`files` are by their paths in the user's folder. `asked` holds the keys of questions."""

    number: int
    files: dict[str, bytes] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    sheets: list[Sheet] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    asked: set[str] = field(default_factory=set)

    @property
    def title(self) -> str:
        tops = list(dict.fromkeys(name.partition("/")[0] for name in self.files))
        more = f" and {len(tops) - 2} more" if len(tops) > 2 else ""
        return ", ".join(tops[:2]) + more or "No files"


def checked_name(name: str) -> str:
    """A relative path that cannot leave the folder that it is put in."""
    parts = re.split(r"[/\\]", name)
    if any(not part.strip(". ") or _NOT_IN_A_NAME.search(part) for part in parts):
        raise InputError(f"{name[:200]!r}: a file cannot have this name here; rename it")
    return "/".join(parts)


def analyzed(
    given: Batch,
    answers: Mapping[str, str],
    choice: batch.ModelChoice,
    room: Room,
    progress: batch.Progress,
) -> Batch:
    """A copy with its results. Answers that cannot be used raise, and change nothing."""
    hints = questions.as_hints(answers)
    choice = dataclasses.replace(choice, species=answers.get("species") or choice.species)
    done = Batch(given.number, given.files, dict(answers), refused=given.refused)
    content = Content()
    with _on_disk(given, content.errors) as folder:
        for one in batch.contents(list_files([folder]), hints, progress) if given.files else ():
            content.series += one.series
            content.errors += one.errors
            content.skipped += one.skipped

    def as_given(text: str) -> str:
        return text.replace(f"{folder}{os.sep}", "").replace(str(folder), given.title)

    for read in content.series:
        done.asked |= {*unstated(read), *(() if read.species else ("species",))}
        warnings = tuple(map(as_given, read.warnings))
        series = dataclasses.replace(read, source=as_given(read.source), warnings=warnings)
        try:
            room.take(series)
            analysis = batch.analyze_series(choice, series)
            done.sheets.append(make_sheet(analysis, choice, hints.corrections))
        except InputError as error:
            content.errors.append(str(error))
    done.errors = list(dict.fromkeys(map(as_given, content.errors)))
    done.skipped = list(map(as_given, content.skipped))
    results = [sheet.analysis.result for sheet in done.sheets]
    doubts = [text for result in results for text in (*result.warnings, *result.notes)]
    done.asked |= {*answers, *questions.raised_by([*done.errors, *doubts])}
    return done


@contextlib.contextmanager
def _on_disk(given: Batch, errors: list[str]) -> Iterator[Path]:
    """The readers look at a file's neighbours, so a private folder exists while they read."""
    with tempfile.TemporaryDirectory(prefix=_SCRATCH_PREFIX) as scratch:
        folder = Path(scratch, f"files {given.number}")  # it may come to name a subject
        for name, data in given.files.items():
            try:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(data)
            except OSError as error:
                errors.append(f"{name}: {error.strerror}; check its name and the disk's free space")
        yield folder


def remove_abandoned_folders() -> None:
    """Those of an app that was killed while it read."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_SCRATCH_PREFIX}*"):
        with contextlib.suppress(OSError):
            if time.time() - folder.stat().st_mtime > _ABANDONED_AFTER_S:
                shutil.rmtree(folder)
