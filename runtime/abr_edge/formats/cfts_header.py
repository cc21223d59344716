"""The named fields above a CFTS file's samples."""

import re
from collections.abc import Iterator
from pathlib import PureWindowsPath

from abr_edge.errors import InputError
from abr_edge.formats import fields, limits
from abr_edge.formats.text import Row, Text, heading_key

UNMASKED = "-inf"
TEMPLATES = ("ihs_abr", "eclipse_abr", "custom_abr")
KINDS = ("fast_abr", "standard_abr", *TEMPLATES)
_FIELD = re.compile(r":?([^:=]+)[:=](.*)")
_DATE = re.compile(r"\b\d{1,4}[/.-]\d{1,2}[/.-]\d{1,4}\b")


class Header:
    def __init__(self, text: Text, body: Iterator[Row]) -> None:
        self.place, self.date, self.kind = text.place, "", ""
        self.fields: dict[str, tuple[Row, str]] = {}
        for count, row in enumerate(body):
            limits.check(row.place, count, limits.HEADER_LINES, "header lines")
            if heading_key(row.cells[0]) == "data":
                self.is_classic = row.cells[0].startswith(":")
                return
            if heading_key(row.cells[0]) in KINDS:
                self.kind = heading_key(row.cells[0])
            if heading_key(row.cells[0]).startswith(("run_", "date_")):
                self.date = "".join(_DATE.findall(" ".join(row.cells))[:1])
            for match in filter(None, map(_FIELD.fullmatch, row.cells)):
                # The micro sign comes in many encodings.
                key = re.sub(r"^sample_.*sec$", "sample_usec", heading_key(match[1]))
                self.fields.setdefault(key, (row, match[2].strip()))
        raise InputError(f"{text.place}: there is no DATA line; the file is truncated")

    def text(self, name: str) -> str:
        return self.fields[key][1] if (key := heading_key(name)) in self.fields else ""

    def row(self, name: str) -> Row:
        if not self.text(name):
            raise InputError(f"{self.place}: the header has no {name}; export it again in full")
        return self.fields[heading_key(name)][0]

    def items(self, name: str) -> list[str]:
        return [item.strip() for item in self.text(name).split(";") if item.strip()]

    def positive(self, name: str) -> float:
        if (value := self.row(name).number(self.text(name), name)) <= 0:
            raise self.row(name).error(f"{name} must be positive; export the recording again")
        return value

    def either(self, *names: str) -> str:
        """The first of the names that has a value, or else the first."""
        return next(filter(self.text, names), names[0])

    def sample_rate_hz(self) -> float:
        if self.is_classic:
            return 1e6 / self.positive("SAMPLE (usec)")
        return self.positive(self.either("Response.Fs (Hz)", "Response.Sampling rate (Hz)"))

    def stimulus(self) -> str:
        waveform = self.text("Stimulus.Waveform").casefold()
        if waveform in ("click", "chirp"):
            return waveform
        name = (
            "SW FREQ"
            if self.is_classic
            else self.either("Frequency (kHz)", "Stimulus.Frequency (kHz)")
        )
        place, cell = self.row(name).place, self.text(name)
        if cell.casefold().endswith(".wav"):
            return PureWindowsPath(cell).name.casefold()
        return fields.stimulus(place, f"{cell} kHz" if cell[-1].isdigit() else cell, name)

    def varies_a_masker(self) -> bool:
        if stated := self.text("Vary signal level").casefold():
            return stated == "false"
        return "control" in self.fields or UNMASKED in map(str.casefold, self.items("Levels"))
