"""Which format a text is in. Formats are told apart by content, never by name."""

import re
from collections.abc import Callable
from types import ModuleType

from abr_edge.formats import (
    biosig_arf,
    biosig_csv,
    biosig_text,
    cfts,
    cfts_marks,
    cfts_study,
    eclipse,
    limits,
    sheffield,
    smartep,
    table,
    tall,
    tall_heading,
)
from abr_edge.formats.text import (
    DELIMITERS,
    CompanionError,
    NotRecordingError,
    Text,
    first_lines,
    heading_keys,
)

# Each has NAME, is_heading(cells) and read(text, delimiter, hints).
_WITH_A_PLAIN_SIGN = (smartep, cfts, biosig_text, sheffield, biosig_csv, table)
_NUMBER = re.compile(r"\s*[-+]?\d[\d.,]*(e[-+]?\d+)?\s*", re.IGNORECASE)


def detect(text: Text) -> tuple[ModuleType, str]:
    """The format, and the delimiter that turns one of the first lines into its heading."""
    if eclipse.is_eclipse(text):
        return eclipse, ""
    lines = list(first_lines(text))
    if lines and (kind := cfts_study.companion_kind(lines[0])):
        raise CompanionError(f"{text.place}: it holds {kind}, not an ABR")
    if not lines or not lines[0].lstrip().startswith(("<!", "<?")):
        # Many a title could pass for the heading of a tall table, so that is tried last.
        for choose in (_by_sign, _as_tall):
            if found := _search(text, lines, choose):
                return found
    if all(map(_NUMBER.fullmatch, lines)):
        raise NotRecordingError(
            f"{text.place}: it holds bare numbers, with no level, sample rate or unit; export "
            "the recording with its header, or put the samples in a waveform table"
        )
    names = ", ".join(reader.NAME for reader in (biosig_arf, eclipse, *_WITH_A_PLAIN_SIGN, tall))
    raise NotRecordingError(
        f"{text.place}: the format is none of: {names}; a table needs a time column and headings "
        "such as `80 dB`, or the columns level_db, sample_rate_hz, unit and 0, 1, 2, ..."
    )


def _search(
    text: Text, lines: list[str], choose: Callable[[list[str]], ModuleType | None]
) -> tuple[ModuleType, str] | None:
    for line in lines:
        for delimiter in _likeliest_delimiters(line):
            cells = [cell.strip().strip('"') for cell in line.split(delimiter)]
            cells = cells[: limits.NAMED_COLUMNS]
            _refuse_companions(text, cells)
            if reader := choose(cells):
                return reader, delimiter
    return None


def _likeliest_delimiters(line: str) -> list[str]:
    """Decimal commas in a heading of times can outnumber the delimiter by one."""
    return sorted(DELIMITERS, key=lambda mark: -line.count(mark) / (2 if mark == "," else 1))


def _by_sign(cells: list[str]) -> ModuleType | None:
    reader = next((reader for reader in _WITH_A_PLAIN_SIGN if reader.is_heading(cells)), None)
    is_long = reader in (biosig_csv, table) and tall_heading.is_long_heading(cells)
    return tall if is_long else reader


def _as_tall(cells: list[str]) -> ModuleType | None:
    return tall if tall.is_heading(cells) else None


def _refuse_companions(text: Text, cells: list[str]) -> None:
    keys = heading_keys(cells)
    if cfts_marks.is_heading(keys):
        raise CompanionError(
            f"{text.place}: it holds marks, not waveforms; they are read as labels with the CFTS "
            "file whose name it starts with"
        )
    is_results = "threshold_status" in keys or "cliffs_delta" in keys or "median_db" in keys
    is_groups = {"subject", "group"} <= set(keys) and not _by_sign(cells) and not _as_tall(cells)
    if ("0" not in keys and is_results) or is_groups:
        raise CompanionError(f"{text.place}: it holds results or groups, not waveforms")
    if "correction_db" in keys and "0" not in keys:
        raise CompanionError(f"{text.place}: it is a correction table, not a recording")
