"""IHS SmartEP text: recordings side by side, six columns each, under a header of named lines."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError
from abr_edge.formats import fields, limits, splitting
from abr_edge.formats.hints import Hints
from abr_edge.formats.text import Row, Text, heading_key, rows
from abr_edge.series import Series, Waveform

NAME = "IHS SmartEP text"
_USUAL_POINTS = 1024
_COUNTS_PER_MICROVOLT = 3.2768  # of one sweep, for each unit of gain
_PRINTED_STEP_UV = 0.01
# The header's lines that say how a recording was made, and the columns that they become.
_SETTINGS = {
    "Stim. Rate": "stimulus_rate_hz",
    "High Pass": "high_pass_hz",
    "Low Pass": "low_pass_hz",
    "Notch Filter": "notch",
    "Channel": "channel",
    "Masking": "masking",
    "Transducer": "transducer",
    "Polarity": "polarity",
    "Stim. Mode": "stimulus_mode",
    "Stimulus": "stimulus_code",
    "Stim. Dur.": "stimulus_duration",
}


def is_heading(cells: list[str]) -> bool:
    return len(cells) > 1 and heading_key(cells[0]) in ("data_pnt", "data_pnt_ms", "smp_period")


def read(text: Text, delimiter: str, hints: Hints) -> list[Series]:
    lines = rows(text, delimiter)
    header, heading = _read_header(text, lines)
    keys = [heading_key(cell) for cell in heading.cells]
    averages = [at for at, key in enumerate(keys) if key in ("average_uv", "average_\u03bcv")]
    if not averages:
        raise heading.error("missing column Average(uV); export the recording again")
    # Header values stand over the first column of each recording, which holds the counts.
    firsts = [at - 1 if keys[at - 1] == "average" else at for at in averages]
    data = _read_data(heading, lines, [0, *firsts, *averages])
    warnings = []
    if len(data) < _USUAL_POINTS:
        warnings.append(f"{text.path.name} has {len(data)} points, not 1024; it may be truncated")

    groups: dict[tuple[str, ...], list[Waveform]] = defaultdict(list)
    for index, column in enumerate(firsts):
        recording = _Recording(header, heading, column, hints)
        counts, microvolts = data[:, 1 + index], data[:, 1 + len(firsts) + index]
        origin = f"{text.place}, recording {index + 1}"
        waveform = recording.waveform(data[:, 0], counts, microvolts, origin)
        groups[recording.identity()].append(waveform)
    found = [
        Series(
            waveforms=tuple(waveforms),
            subject=subject,
            session=session,
            ear=ear,
            stimulus=stimulus,
            source=str(text.path),
            warnings=tuple(warnings),
        )
        for (subject, session, ear, stimulus), waveforms in groups.items()
    ]
    return splitting.split(found, hints)


def _read_header(text: Text, lines: Iterator[Row]) -> tuple[dict[str, Row], Row]:
    header: dict[str, Row] = {}
    for row in lines:
        key = heading_key(row.cells[0])
        if key.startswith("data_pnt"):
            return header, row
        if len(header) < limits.HEADER_LINES:
            header.setdefault(key, row)
    raise InputError(f"{text.place}: no line starts with `Data Pnt`; the file is truncated")


def _read_data(heading: Row, lines: Iterator[Row], columns: list[int]) -> NDArray[np.float64]:
    width = len(heading.cells)
    data: list[NDArray[np.float64]] = []
    for row in lines:
        if len(row.cells) < width:
            raise row.error(f"{len(row.cells)} columns instead of {width}; the file is truncated")
        if len(row.cells) > width:
            raise row.error(f"more than {width} columns; export it again with decimal points")
        limits.check_samples(row.place, len(data) + 1, (len(data) + 1) * len(columns))
        cells = [row.cells[at] for at in columns]
        data.append(row.numbers(cells, lambda index: f"column {columns[index] + 1}"))
    if len(data) < 2:
        raise heading.error("no samples follow this line; the file is truncated")
    return np.array(data)


@dataclasses.dataclass(frozen=True)
class _Recording:
    header: dict[str, Row]
    heading: Row
    column: int
    hints: Hints

    def text(self, name: str) -> str:
        row = self.header.get(heading_key(name))
        return row.cells[self.column].strip() if row and self.column < len(row.cells) else ""

    def row(self, name: str) -> Row:
        if row := self.header.get(heading_key(name)):
            return row
        raise self.heading.error(f"the header has no `{name}` line; export it again in full")

    def number(self, name: str) -> float:
        return self.row(name).number(self.text(name), name)

    def identity(self) -> tuple[str, ...]:
        """The session names the channel and the masking too, since programs rely on that."""
        channel = self.text("Channel")
        masked = self.text("Masking").casefold() not in ("", "0", "false", "off")
        conditions = [f"channel {channel}"] if channel not in ("", "1") else []
        conditions += [f"masking {self.text('Masking')}"] if masked else []
        hertz = self.number("Stim. Freq.")
        stimulus = fields.tone(self.row("Stim. Freq.").place, hertz, "Stim. Freq.")
        return (
            self.text("Identifier"),
            ", ".join(conditions),
            fields.ear(self.text("Ear")),
            stimulus,
        )

    def waveform(
        self,
        first_column: NDArray[np.float64],
        counts: NDArray[np.float64],
        microvolts: NDArray[np.float64],
        origin: str,
    ) -> Waveform:
        period_us = self.number("Smp. Period")
        if period_us <= 0:
            raise self.row("Smp. Period").error("Smp. Period must be positive; export it again")
        steps = np.diff(first_column)
        if np.ptp(steps) > 0.6 * abs(np.median(steps)):
            at = first_column[np.argmax(np.abs(steps - np.median(steps)))]
            raise InputError(
                f"{origin}: rows are missing or out of order after {at:g}; export again"
            )
        # The first column holds the row's number or, in some versions, its time.
        first_row = first_column[0] if (steps == 1).all() else 1
        sweeps = self.row("Sweeps").whole(self.text("Sweeps"), "Sweeps")
        return Waveform(
            level_db=fields.level(origin, self.number("Intensity"), "Intensity"),
            samples=self.finest(counts, microvolts, sweeps),
            sample_rate_hz=1e6 / period_us,
            start_ms=float(first_row - self.number("Zero Position")) * period_us / 1000,
            sweeps=sweeps or None,
            extra={
                splitting.extra_name(column, self.hints): self.text(name)
                for name, column in _SETTINGS.items()
                if self.text(name)
            },
            origin=origin,
        )

    def finest(
        self, counts: NDArray[np.float64], microvolts: NDArray[np.float64], sweeps: int
    ) -> NDArray[np.float64]:
        """Microvolts may be printed to two decimals; the counts serve if they agree with them."""
        gain = self.number("Amp. Gain") if self.text("Amp. Gain") else 0
        if sweeps * gain < 1:
            return microvolts
        exact = counts / (sweeps * gain * _COUNTS_PER_MICROVOLT)
        return exact if np.abs(exact - microvolts).max() <= 1.1 * _PRINTED_STEP_UV else microvolts
