"""All that the app holds: the batches of files, and the clinic's settings."""

import itertools
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from abr_edge.batch import ModelChoice
from abr_edge.errors import InputError
from abr_edge.formats import limits
from abr_edge.formats.reading import Content
from abr_edge.formats.reviews import Reviews
from abr_edge.review.app import questions
from abr_edge.review.app.batches import Batch, analyzed, checked_name
from abr_edge.review.corrections import CorrectionTable, read_corrections
from abr_edge.review.page_data import Data, Room, Sheet, page_data, recording_key

_MOST_HELD_BYTES = 512 * 2**20


class Desk:
    """Its user takes `lock` for every call. `progress` may be read at any time."""

    def __init__(self, choice: ModelChoice, norm: str, table: CorrectionTable | None) -> None:
        self.lock, self.progress = threading.Lock(), ""
        self._choice, self._norm, self._table = choice, norm, table
        self._batches: dict[int, Batch] = {}
        self._numbers = itertools.count(1)

    def open_batch(self) -> int:
        number = next(self._numbers)
        self._batches[number] = Batch(number)
        return number

    def has_room(self, number: int, name: str, size: int) -> bool:
        """If not, the batch gets the reason."""
        held = sum(len(data) for one in self._batches.values() for data in one.files.values())
        try:
            limits.check_bytes(checked_name(name), size)
            if held + size > _MOST_HELD_BYTES:
                raise InputError(f"{name}: the app is full; save, and remove some other files")
        except InputError as error:
            self._batch(number).refused.append(str(error))
            return False
        return True

    def add_file(self, number: int, name: str, data: bytes) -> None:
        self._batch(number).files[checked_name(name)] = data

    def analyze(self, number: int, answers: Mapping[str, str]) -> None:
        given, room = self._batch(number), Room()
        for other in self._batches.values():
            for sheet in other.sheets if other is not given else ():
                room.take(sheet.analysis.series)

        def counted(files: Iterator[Any]) -> Iterator[Any]:
            for count, file in enumerate(files, 1):
                self.progress = f"Read {count} of {len(given.files)} files"
                yield file

        try:
            self._batches[number] = analyzed(given, answers, self._choice, room, counted)
        finally:
            self.progress = ""

    def remove(self, number: int) -> None:
        self._batches.pop(number, None)

    def set_corrections(self, name: str, data: bytes) -> None:
        self._table = read_corrections(Path(checked_name(name)), data) if data else None

    def data(self) -> Data:
        sheets, left_out = self._distinct_sheets()
        for one in self._batches.values():
            left_out += [*one.refused, *one.errors, *one.skipped]
        return page_data(sheets, self._norm, left_out, self._table) | {
            "batches": list(map(_batch_data, self._batches.values())),
            "questions": {key: one._asdict() for key, one in questions.QUESTIONS.items()},
        }

    def _batch(self, number: int) -> Batch:
        if number not in self._batches:
            raise InputError("those files were removed; add them again")
        return self._batches[number]

    def _distinct_sheets(self) -> tuple[list[Sheet], list[str]]:
        """A file that is given again counts once, and a review takes its recording's place."""
        reviews, distinct = Reviews(), {}
        for one in self._batches.values():
            reviews.add((sheet.analysis.series for sheet in one.sheets), saved_at=one.number)
            for sheet in one.sheets:
                distinct[sheet.analysis.series.key, recording_key(sheet.analysis)] = sheet
        sheets, replaced = [], []
        for sheet in distinct.values():
            content = reviews.applied(Content([sheet.analysis.series]))
            sheets += [sheet] if content.series else []
            replaced += content.skipped
        return sheets, replaced


def _batch_data(one: Batch) -> Data:
    needed = questions.raised_by(one.errors)
    return {
        "number": one.number,
        "title": one.title,
        "series_count": len(one.sheets),
        "errors": [*one.refused, *one.errors],
        "skipped": one.skipped,
        "answers": one.answers,
        "needed": [key for key in questions.QUESTIONS if key in needed],
        "offered": [key for key in questions.QUESTIONS if key in one.asked - needed],
    }
