"""One file in, its series out."""

import dataclasses
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

from abr_edge.errors import InputError
from abr_edge.formats import (
    biosig_arf,
    cfts,
    cfts_study,
    eclipse,
    fields,
    limits,
    smartep,
)
from abr_edge.formats.detect import detect
from abr_edge.formats.headings import parse_label
from abr_edge.formats.hints import Hints
from abr_edge.formats.other_kinds import other_kind
from abr_edge.formats.parts import Part
from abr_edge.formats.text import (
    GUESSED_ENCODING,
    CompanionError,
    NotRecordingError,
    Text,
    decode,
    read_bytes,
)
from abr_edge.series import Series

_A_FILE_FOR_EACH_WAVEFORM = (smartep, eclipse)
_RECORDING_SUFFIXES = ("", ".arf", ".csv", ".tsv", ".txt", ".xls", ".xlsx")
_ZIP, _OFFICE_97 = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class Content:
    """What one file gave. `parts` are single levels, whose series may go on in other files."""

    series: list[Series] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def read_file(path: Path, hints: Hints, named: bool = True) -> Content:
    """A file that was found in a folder, not `named`, may be skipped if it is something else."""
    looks_like_one = path.suffix.lower() in _RECORDING_SUFFIXES
    try:
        if not (named or looks_like_one) and path.stat().st_size > limits.FILE_BYTES:
            raise NotRecordingError(f"{path}: too large to be a recording")
        return _read(path, hints, named)
    except NotRecordingError as error:
        if not named and isinstance(error, CompanionError):
            return Content(skipped=[str(error)])
        if named or (looks_like_one and not cfts_study.is_beside_recordings(path)):
            return Content(errors=[str(error)])
        return Content(skipped=[f"{path}: not a recording"])
    except (InputError, OSError) as error:
        return Content(errors=[str(error)])


def texts_in(path: Path, data: bytes, encoding: str | None) -> list[Text]:
    """A text file is one, and a workbook has one for each sheet."""
    # These libraries are slow to import.
    if data.startswith(_ZIP):
        from abr_edge.formats import xlsx

        return xlsx.sheets(path, data)
    if data.startswith(_OFFICE_97):
        from abr_edge.formats import xls

        return xls.sheets(path, data)
    return [decode(path, data, encoding)]


def _read(path: Path, hints: Hints, named: bool) -> Content:
    data = read_bytes(path)
    if biosig_arf.is_arf(data):
        return Content(biosig_arf.read(path, data, hints))
    if kind := other_kind(data):
        raise CompanionError(f"{path}: {kind}")
    texts = texts_in(path, data, hints.encoding)
    del data
    content, others, sheet_names = Content(), [], []
    for text in texts:
        try:
            reader, found = _read_text(dataclasses.replace(text, is_named=named), hints)
        except NotRecordingError as error:
            others.append(error)
            content.skipped.append(f"{text.place}: not a recording")
            continue
        content.skipped += text.left_out
        whole, content_parts = _whole_and_parts(text, reader, found)
        content.series += whole
        content.parts += content_parts
        sheet_names += [text.sheet] * len(whole)
    if len(others) == len(texts):
        raise others[0] if others else NotRecordingError(f"{path}: the workbook is empty; fill it")
    content.series = _sheets_told_apart(content.series, sheet_names)
    return content


def _read_text(text: Text, hints: Hints) -> tuple[ModuleType, list[Series]]:
    reader, delimiter = detect(text)
    if text.refusals:
        raise InputError(text.refusals[0])
    found = reader.read(text, delimiter, hints)
    return reader, [_with_what_the_text_says(series, text) for series in found]


def _with_what_the_text_says(series: Series, text: Text) -> Series:
    warnings = (*series.warnings, *text.warnings, *_encoding_doubt(text, series))
    title = parse_label(text.sheet)
    if not (warnings or text.notes or title.ear or title.stimulus):
        return series
    return dataclasses.replace(
        series,
        ear=series.ear or title.ear,
        stimulus=series.stimulus or fields.stimulus(text.place, title.stimulus, "the sheet's name"),
        warnings=tuple(dict.fromkeys(warnings)),
        notes=tuple(dict.fromkeys((*series.notes, *text.notes))),
    )


def _encoding_doubt(text: Text, series: Series) -> Iterator[str]:
    if text.guessed_encoding:
        cells = ("".join(cell) for waveform in series.waveforms for cell in waveform.extra.items())
        if not all(map(str.isascii, (*series.identity, *cells))):
            yield GUESSED_ENCODING


def _whole_and_parts(
    text: Text, reader: ModuleType, found: list[Series]
) -> tuple[list[Series], list[Part]]:
    def levels(*some: Series) -> set[float]:
        return {waveform.level_db for series in some for waveform in series.waveforms}

    trusted = reader in _A_FILE_FOR_EACH_WAVEFORM
    holds_one_level = reader is not cfts and len(levels(*found)) == 1
    whole, parts = [], []
    for series in found:
        if holds_one_level or (trusted and len(levels(series)) == 1):
            parts.append(Part(series, f"{text.stem} {text.sheet}", trusted))
        else:
            whole.append(series)
    return whole, parts


def _sheets_told_apart(found: list[Series], sheet_names: list[str]) -> list[Series]:
    """If any two series of a workbook would share a name, each gets its sheet's."""
    if len(set(sheet_names)) < 2 or max(Counter(series.key for series in found).values()) == 1:
        return found
    return [
        dataclasses.replace(series, conditions={**series.conditions, **_sheet_condition(name)})
        for series, name in zip(found, sheet_names, strict=True)
    ]


def _sheet_condition(name: str) -> dict[str, str]:
    title = parse_label(name)
    is_only_a_transducer = title.transducer and not (title.rest or title.level)
    return {"transducer": title.transducer} if is_only_a_transducer else {"sheet": name}
