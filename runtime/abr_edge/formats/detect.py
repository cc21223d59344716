"""One file in, its series out. Formats are told apart by content, never by name."""

import dataclasses
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

from abr_edge.errors import InputError
from abr_edge.formats import biosig_arf, biosig_csv, biosig_text, cfts, cfts_marks, limits, smartep
from abr_edge.formats import table as waveform_table
from abr_edge.formats.hints import Hints
from abr_edge.formats.text import (
    DELIMITERS,
    GUESSED_ENCODING,
    NotRecordingError,
    Text,
    decode,
    first_lines,
    heading_keys,
    read_bytes,
)
from abr_edge.series import Series

# Each has NAME, is_heading(keys) and read(text, delimiter, hints).
TEXT_FORMATS = (smartep, cfts, biosig_text, biosig_csv, waveform_table)
_ONE_LEVEL_PER_FILE = (smartep,)
_RECORDING_SUFFIXES = ("", ".arf", ".csv", ".tsv", ".txt", ".xlsx")
_NUMBER = re.compile(r"\s*[-+]?\d[\d.,]*(e[-+]?\d+)?\s*", re.IGNORECASE)
# Columns with such a name tell recordings apart, though they are not part of a series' identity.
_CONDITION = re.compile(
    r"(?i)(?<![a-z])(chan|mask|freq|tone|stim|sub|animal|mouse|patient|side|ear)|^(id|name)$"
)


class CompanionError(NotRecordingError):
    """The file belongs beside recordings, but is none."""


@dataclass
class Content:
    """What one file gave. `parts` are single levels, whose series may go on in other files."""

    series: list[Series] = field(default_factory=list)
    parts: list[Series] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def read_file(path: Path, hints: Hints, named: bool = True) -> Content:
    """A file that was found in a folder, not `named`, may be skipped if it is something else."""
    content = Content()
    expected = named or path.suffix.lower() in _RECORDING_SUFFIXES
    try:
        if not expected and path.stat().st_size > limits.FILE_BYTES:
            raise NotRecordingError(f"{path}: too large to be a recording")
        _read_into(content, path, hints)
    except NotRecordingError as error:
        if isinstance(error, CompanionError) and not named:
            return Content(skipped=[str(error)])
        return Content(errors=[str(error)]) if expected else Content(skipped=[_other_kind(path)])
    except (InputError, OSError) as error:
        return Content(errors=[str(error)])
    return content


def _other_kind(path: Path) -> str:
    return f"{path}: not a recording"


def _read_into(content: Content, path: Path, hints: Hints) -> None:
    data = read_bytes(path)
    if biosig_arf.is_arf(data):
        content.series = biosig_arf.read(path, data, hints)
        return
    texts = texts_in(path, data, hints.encoding)
    del data
    others = []
    for text in texts:
        try:
            _read_text(content, text, hints)
        except NotRecordingError as error:
            others.append(error)
            content.skipped.append(f"{text.place}: not a recording")
    if len(others) == len(texts):
        raise others[0] if others else NotRecordingError(f"{path}: the workbook is empty; fill it")


def texts_in(path: Path, data: bytes, encoding: str | None) -> list[Text]:
    """A text file is one, and a workbook has one for each sheet."""
    if not data.startswith(b"PK\x03\x04"):
        return [decode(path, data, encoding)]
    from abr_edge.formats import workbook  # openpyxl is slow to import

    return workbook.sheets(path, data)


def _read_text(content: Content, text: Text, hints: Hints) -> None:
    reader, delimiter = _detect(text)
    for series in reader.read(text, delimiter, hints):
        if doubts := [doubt for doubt in _doubts(text, series) if doubt not in series.warnings]:
            series = dataclasses.replace(series, warnings=(*series.warnings, *doubts))
        one_level = len({waveform.level_db for waveform in series.waveforms}) == 1
        is_part = one_level and reader in _ONE_LEVEL_PER_FILE
        (content.parts if is_part else content.series).append(series)
    content.skipped += text.left_out


def _doubts(text: Text, series: Series) -> Iterator[str]:
    waveforms = series.waveforms
    if text.guessed_encoding:
        cells = ("".join(cell) for waveform in waveforms for cell in waveform.extra.items())
        if not all(map(str.isascii, (*series.identity, *cells))):
            yield GUESSED_ENCODING
    for name in filter(_CONDITION.search, waveforms[0].extra):
        if len({waveform.extra.get(name) for waveform in waveforms}) > 1:
            pairs = {(waveform.level_db, waveform.extra.get(name)) for waveform in waveforms}
            if len(pairs) > len({level_db for level_db, _ in pairs}):
                yield f"rows that differ in {name} were averaged; give each its own session"


def _detect(text: Text) -> tuple[ModuleType, str]:
    """The format, and the delimiter that turns one of the first lines into its heading."""
    only_numbers = True
    for line in first_lines(text):
        if line.lstrip().casefold().startswith("<!doctype"):
            break
        only_numbers &= bool(_NUMBER.fullmatch(line))
        for delimiter in sorted(DELIMITERS, key=line.count, reverse=True):
            keys = heading_keys(line.split(delimiter)[: limits.NAMED_COLUMNS])
            _refuse_companions(text, keys)
            for reader in TEXT_FORMATS:
                if reader.is_heading(keys):
                    return reader, delimiter
    else:
        if only_numbers:
            raise NotRecordingError(
                f"{text.place}: it holds bare numbers, with no level, sample rate or unit; export "
                "the recording with its header, or put the samples in a waveform table"
            )
    names = ", ".join(reader.NAME for reader in (biosig_arf, *TEXT_FORMATS))
    raise NotRecordingError(
        f"{text.place}: the format is none of: {names}; a waveform table needs the columns "
        "level_db, sample_rate_hz and unit, and samples under 0, 1, 2, ..."
    )


def _refuse_companions(text: Text, keys: list[str]) -> None:
    if cfts_marks.is_heading(keys):
        raise CompanionError(
            f"{text.place}: it holds marks, not waveforms; they are read as labels with the CFTS "
            f"file {text.path.name.removesuffix(cfts_marks.SUFFIX)}"
        )
    is_results = "threshold_status" in keys or "cliffs_delta" in keys or "median_db" in keys
    is_groups = {"subject", "group"} <= set(keys) and "level_db" not in keys
    if "0" not in keys and (is_results or is_groups):
        raise CompanionError(f"{text.place}: it holds results or groups, not waveforms")
