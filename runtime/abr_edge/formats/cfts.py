"""EPL's CFTS: a header, then a row for each sample and a column for each level, in microvolts.

The classic header has `:NAME: value` fields. That of version 3 (.tsv) has `Name=value` lines,
and so have the templates that EPL's peak analysis offers for other recorders.
"""

import dataclasses
import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError
from abr_edge.formats import cfts_marks, cfts_study, fields, limits, splitting
from abr_edge.formats.cfts_header import KINDS, TEMPLATES, UNMASKED, Header
from abr_edge.formats.hints import ONSET_ASSUMED, Hints
from abr_edge.formats.text import CompanionError, Row, Text, heading_key, heading_keys, lines
from abr_edge.series import Series, Waveform

NAME = "EPL CFTS"
_SETTINGS = {
    "REP RATE (/sec)": "stimulus_rate_hz",
    "Stimulus.Rep rate (/sec)": "stimulus_rate_hz",
    "DRIVER": "transducer",
    "MASKER dB": "masking",
    "Threshold": "recorder_threshold_db",  # CFTS computes it, so it is no label
}
_WINDOW_TOLERANCE = 0.02
_MICROVOLTS_ASSUMED = "the file states no unit, so microvolts were assumed; give --unit if wrong"


def is_heading(cells: list[str]) -> bool:
    key = heading_key(cells[0])
    is_a_section = cells[0].startswith("[") and key in KINDS
    return is_a_section or key.startswith("sw_ear_")


def read(text: Text, delimiter: str, hints: Hints) -> list[Series]:
    body = _rows(text)
    header = Header(text, body)
    if header.varies_a_masker():
        raise CompanionError(
            f"{text.place}: its levels are a masker's, so it has no hearing threshold; give a "
            "level sweep, or write `:Vary signal level: TRUE` in its header if it is one"
        )
    origin, masker = cfts_study.origin(text.path, text.is_named), header.text("MASKER dB")
    session = (header.date, origin.experiment, masker.strip("0.,") and f"masker {masker} dB")
    series = Series(
        waveforms=_waveforms(text, header, body, hints),
        subject=origin.subject,
        session=", ".join(filter(None, session)),
        ear=fields.ear(header.text(header.either("SW EAR", "Stimulus.Destination"))),
        stimulus=header.stimulus(),
        source=str(text.path),
        warnings=origin.warnings,
        species="mouse",
        level_scale="" if header.kind in TEMPLATES else "SPL",
    )
    return splitting.split([cfts_marks.labelled(series, text.path, hints.invert)], hints)


def _waveforms(
    text: Text, header: Header, body: Iterator[Row], hints: Hints
) -> tuple[Waveform, ...]:
    levels_row, levels = header.row("Levels"), header.items("Levels")
    limits.check_samples(levels_row.place, 0, 0, len(levels))
    shared, columns = _timing_and_samples(text, header, body, hints)
    counts = header.items("Avgs") or [header.text("# AVERAGES") or "0"] * len(levels)
    if len(counts) != len(levels):
        raise header.row("Avgs").error(f"{len(counts)} counts for {len(levels)} levels; correct it")
    waveforms = tuple(
        dataclasses.replace(
            shared,
            level_db=fields.level(levels_row.place, levels_row.number(level, "a level"), "LEVELS"),
            samples=samples,
            sweeps=levels_row.whole(count, "the number of averages") or None,
            extra={
                splitting.extra_name(column, hints): header.text(name)
                for name, column in _SETTINGS.items()
                if header.text(name)
            },
            origin=f"{text.place}, level {level}",
        )
        for level, count, samples in zip(levels, counts, columns.T, strict=True)
        if level.casefold() != UNMASKED
    )
    if not waveforms:
        raise levels_row.error("every level is -Inf, a silent control; give a level series")
    if silent := len(levels) - len(waveforms):
        text.left_out.append(f"{text.place}: {silent} silent controls, at level -Inf")
    return waveforms


def _timing_and_samples(
    text: Text, header: Header, body: Iterator[Row], hints: Hints
) -> tuple[Waveform, NDArray[np.float64]]:
    """A waveform with no samples that has the timing and the unit, and a column for each level."""
    levels, start_ms, unit = header.items("Levels"), 0.0, "uV"
    rate_hz = header.sample_rate_hz()
    if header.is_classic:
        columns = _response_block(text, _samples(text, body, len(levels)))
    elif header.kind in TEMPLATES:
        columns, unit = _template_columns(text, header, body), hints.unit or unit
        if not hints.unit:
            text.note(_MICROVOLTS_ASSUMED)
        if not hints.has_time_zero:  # such a window often has the stimulus in its middle
            text.warnings.append(ONSET_ASSUMED)
    else:
        start_ms, columns = _neural_columns(text, header, body, rate_hz)
    return Waveform(0, np.zeros(0), rate_hz, start_ms, unit), columns


def _rows(text: Text) -> Iterator[Row]:
    for number, line in lines(text):
        if cells := [cell for raw in line.split("\t") if (cell := raw.strip().strip('"'))]:
            yield Row(f"{text.place}, line {number}", cells)


def _samples(text: Text, body: Iterator[Row], width: int) -> NDArray[np.float64]:
    found = []
    for row in body:
        cells = " ".join(row.cells).split()
        if len(cells) != width:
            raise row.error(
                f"{len(cells)} columns instead of {width}; the file is truncated, or its levels "
                "were edited"
            )
        found.append(row.numbers(cells, lambda at: f"column {at + 1}"))
        limits.check_samples(row.place, len(found), len(found) * width)
    if len(found) < 2:
        raise InputError(f"{text.place}: no samples follow the DATA line; the file is truncated")
    return np.array(found)


def _response_block(text: Text, rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """The second half of the rows is the difference between the polarities, not a later time."""
    if len(rows) % 2:
        raise InputError(
            f"{text.place}: {len(rows)} rows cannot be two equal blocks; the file is truncated"
        )
    return rows[: len(rows) // 2]


def _template_columns(text: Text, header: Header, body: Iterator[Row]) -> NDArray[np.float64]:
    heading, levels = next(body, Row(text.place, [""])), header.items("Levels")
    stated, headed = ([heading.number(c, "a level") for c in cs] for cs in (levels, heading.cells))
    if stated != headed:
        raise heading.error("the columns are not headed by the levels under Levels; correct one")
    columns = _samples(text, body, len(levels))
    if header.text("Response.Window (ms)"):
        rate_hz = header.sample_rate_hz()
        window_ms, held_ms = header.positive("Response.Window (ms)"), 1000 * len(columns) / rate_hz
        if abs(held_ms - window_ms) > _WINDOW_TOLERANCE * window_ms:
            text.warnings.append(
                f"the samples last {held_ms:g} ms, but Response.Window is {window_ms:g} ms; the "
                "file may be truncated, or its sample rate wrong"
            )
    return columns


def _neural_columns(
    text: Text, header: Header, body: Iterator[Row], rate_hz: float
) -> tuple[float, NDArray[np.float64]]:
    """The time of the first sample, and the responses without the cochlear microphonic."""
    heading, levels = next(body, Row(text.place, [""])), header.items("Levels")
    keys = heading_keys(heading.cells)
    wanted = ["time_ms", *(heading_key(f"Neural_{level}") for level in levels)]
    # The standard kind has each level's sum and then each one's difference, however headed.
    is_standard = header.kind == "standard_abr" and len(keys) == 1 + 2 * len(levels)
    if is_standard and not heading.cells[0][0].isalpha():
        body = itertools.chain([heading], body)
    elif keys[: len(wanted)] != wanted and not is_standard:
        raise heading.error(
            "the columns are not Time (ms), then Neural_ for each level; export again"
        )
    rows = _samples(text, body, len(keys))
    if np.abs(np.diff(rows[:, 0]) * rate_hz / 1000 - 1).max() > 0.1:
        raise heading.error("Time (ms) does not step by Response.Fs; rows may be missing")
    return float(rows[0, 0]), rows[:, 1 : len(wanted)]
