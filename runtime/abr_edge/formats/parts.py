"""Series that span the files of a folder, a level in each."""

import dataclasses
import pickle
import tempfile
import weakref
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from abr_edge.formats.detect import Content
from abr_edge.series import Series

_IN_MEMORY_BYTES = 8 * 2**20


class Parts:
    """Any later file may hold another level, so those of a large folder wait on the disk."""

    def __init__(self) -> None:
        self._spool = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._spool.close)
        self._offsets: dict[tuple[str, ...], list[int]] = defaultdict(list)
        self._doubts: list[str] = []

    def add(self, path: Path, content: Content) -> None:
        if content.errors:
            self._doubts.append(f"{path.name} could not be read, so a level may be missing")
        for part in content.parts:
            self._offsets[part.identity].append(self._spool.tell())
            pickle.dump(part, self._spool)

    def joined(self) -> Iterator[Series]:
        for offsets in self._offsets.values():
            group = list(map(self._load, offsets))
            first = group[0]
            warnings = (warning for part in group for warning in part.warnings)
            yield dataclasses.replace(
                first,
                waveforms=tuple(waveform for part in group for waveform in part.waveforms),
                source=str(Path(first.source).parent) if len(group) > 1 else first.source,
                warnings=(*dict.fromkeys(warnings), *self._doubts),
            )

    def _load(self, offset: int) -> Series:
        self._spool.seek(offset)
        part: Series = pickle.load(self._spool)
        return part
