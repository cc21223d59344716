"""Interacoustics Eclipse XML. No real file was available: the layout is from two public parsers."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

import numpy as np

from abr_edge.errors import InputError
from abr_edge.formats import fields, limits, splitting
from abr_edge.formats.conditions import condition_name
from abr_edge.formats.hints import Hints
from abr_edge.formats.text import Row, Text
from abr_edge.series import Series, Waveform

NAME = "Eclipse XML"
UNTRIED = (
    "no real Eclipse file has been tried with this reader; it assumes that the first sample is at "
    "the stimulus, and a scale for the microvolts, so compare both with the recorder"
)
_ROOT = re.compile(rb"<(\w+:)?EPxxWaveforms\b")
_FULL_SCALE_UV, _FULL_SCALE_COUNTS = 1.6e6, 32768
_HIGHEST_GAIN_DB = 200
_DEEPEST = 32
_BUFFER = re.compile(r"(ipsi|contra)_([ab])_raw")
_DATE = re.compile(r"\d{1,4}[/.-]\d{1,2}[/.-]\d{1,4}")


@dataclass
class _Record:
    """One Waveform element. `values` has its attributes and children, by lower-case name."""

    row: Row
    values: dict[str, str] = field(default_factory=dict)
    buffers: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    def text(self, name: str) -> str:
        return self.values.get(name.casefold(), "")

    def number(self, name: str) -> float:
        return self.row.number(fields.without_decibels(self.text(name))[0], name)


class _Parser:
    """Builds no tree, so that memory grows with the samples alone."""

    def __init__(self, text: Text) -> None:
        self.records: list[_Record] = []
        self._text, self._open, self._pieces = text, list[str](), list[str]()
        self._sample_count = 0
        self._expat = expat.ParserCreate("utf-8")
        self._expat.StartDoctypeDeclHandler = self._refuse_doctype
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._pieces.append
        self._expat.buffer_text = True
        try:
            self._expat.Parse(text.utf8.lstrip(), True)
        except expat.ExpatError as error:
            raise InputError(
                f"{text.place}, line {error.lineno}: the XML is truncated or damaged "
                f"({expat.ErrorString(error.code)}); export it again"
            ) from None

    def _row(self) -> Row:
        return Row(f"{self._text.place}, line {self._expat.CurrentLineNumber}", [])

    def _refuse_doctype(self, *_: object) -> None:
        raise self._row().error("a DOCTYPE could define entities, so it is not read; remove it")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._open.append(name.rpartition(":")[2].casefold())
        self._pieces.clear()
        limits.check(self._text.place, len(self._open), _DEEPEST, "nested elements")
        if self._open[-1] == "waveform":
            named = {name.casefold(): value.strip() for name, value in attributes.items()}
            self.records.append(_Record(self._row(), named))
            limits.check_samples(self._text.place, 0, 0, len(self.records))

    def _end(self, _: str) -> None:
        name, content = self._open.pop(), "".join(self._pieces).strip()
        self._pieces.clear()
        if "waveform" not in self._open:
            return
        record, parent = self.records[-1], self._open[-1]
        if name == "value" and _BUFFER.fullmatch(parent):
            record.buffers[parent].append(self._row().number(content, "a Value"))
            self._sample_count += 1
            limits.check_samples(record.row.place, len(record.buffers[parent]), self._sample_count)
        elif content and name != "value" and len(record.values) < limits.NAMED_COLUMNS:
            record.values.setdefault(f"burst {name}" if parent == "burst" else name, content)


def is_eclipse(text: Text) -> bool:
    return text.utf8[:100].lstrip().startswith(b"<") and bool(_ROOT.search(text.utf8, 0, 2**16))


def read(text: Text, delimiter: str, hints: Hints) -> list[Series]:
    groups: dict[tuple[str, str, str, str, str], list[Waveform]] = defaultdict(list)
    for record in _Parser(text).records:
        subject = record.text("PatientID") or text.stem
        date = "".join(_DATE.findall(record.text("Date"))[:1])
        scale = fields.scale(record.text("Intensity") + record.text("IntensityUnit"))
        key = subject, date, fields.ear(record.text("StimuliSide")), _stimulus(record), scale
        groups[key] += _waveforms(record, hints)
    if not groups:
        raise InputError(f"{text.place}: it has no Waveform element; export the recording again")
    found = [
        Series(
            waveforms=tuple(waveforms),
            subject=subject,
            session=date,
            ear=ear,
            stimulus=stimulus,
            source=str(text.path),
            warnings=(UNTRIED,),
            species="human",
            level_scale=scale,
        )
        for (subject, date, ear, stimulus, scale), waveforms in groups.items()
    ]
    return splitting.split(found, hints)


def _stimulus(record: _Record) -> str:
    """A click's file may state a burst's frequency too."""
    kind, frequency = record.text("StimuliType").casefold(), record.text("Burst Frequency")
    if "click" in kind or not frequency:
        return fields.stimulus(record.row.place, kind, "StimuliType")
    tone = fields.stimulus(record.row.place, frequency, "Frequency")
    return tone if "chirp" not in kind else f"{kind} {frequency}"


def _waveforms(record: _Record, hints: Hints) -> Iterator[Waveform]:
    """Buffers A and B hold half of the sweeps each, and so are repeats."""
    row, buffers = record.row, record.buffers
    if not any(name.startswith("ipsi") for name in buffers):
        raise row.error("the waveform has no IPSI_A_Raw values; export it again with raw data")
    has_gain = bool(record.text("Gain"))
    gain_db = record.number("Gain") if has_gain else 0
    if abs(gain_db) > _HIGHEST_GAIN_DB:
        raise row.error(f"Gain is {gain_db:g}, which is implausible in dB; export it again")
    microvolts_per_count = _FULL_SCALE_UV / 10 ** (gain_db / 20) / _FULL_SCALE_COUNTS
    sweeps = row.whole(record.text("NumberOfMeasurements") or "0", "NumberOfMeasurements")
    stated = {name: value for key, value in record.values.items() if (name := condition_name(key))}
    for name, counts in buffers.items():
        is_contralateral = name.startswith("contra")
        if is_contralateral and not any(counts):
            continue
        conditions = stated | ({"channel": "contralateral"} if is_contralateral else {})
        yield Waveform(
            level_db=fields.level(row.place, record.number("Intensity"), "Intensity"),
            samples=np.array(counts) * (microvolts_per_count if has_gain else 1),
            sample_rate_hz=record.number("SampleRate"),
            unit="uV" if has_gain else "arbitrary",
            sweeps=sweeps // 2 or None,
            extra={splitting.extra_name(key, hints): value for key, value in conditions.items()},
            origin=row.place,
        )
