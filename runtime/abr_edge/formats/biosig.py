"""From the records of a TDT BioSig file, in any of its forms, to series."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from abr_edge.errors import InputError
from abr_edge.formats import fields, splitting
from abr_edge.formats.conditions import POLARITY, condition_name
from abr_edge.formats.hints import Hints
from abr_edge.formats.text import heading_key, normal_form
from abr_edge.series import WAVES, Series, Waveform

FREQUENCY = ("freq", "frequency")
LEVEL = ("level",)
ATTENUATION = ("postatten", "atten_a", "atten", "attenuation")
_PHASE = "phase"
# Opposite phases are recorded in order to be averaged.
_NOT_CONDITIONS = (*FREQUENCY, *LEVEL, *ATTENUATION, _PHASE)
_CLICK_CODE = "100"
_LEVELS_OF_A_RUN = 3
_TROUGH_REACH = 3


@dataclasses.dataclass(frozen=True)
class Record:
    """`waveform` has no level yet. `variables` are by their heading, such as `Freq(Hz)`."""

    waveform: Waveform
    variables: Mapping[str, float]
    subject: str = ""
    notes: tuple[str, ...] = ()
    channel: int = 1


def variable_key(heading: str) -> str:
    """`Freq(Hz)` gives `freq`."""
    return re.sub(r"_(k?hz|db(_?(pe)?spl|_?nhl)?)$", "", heading_key(heading.partition("(")[0]))


def to_series(
    path: Path, records: Iterable[Record], hints: Hints, in_order: bool = True
) -> list[Series]:
    """`in_order` says that the records are as the recorder made them, one run after another."""
    groups: dict[tuple[str, str, tuple[str, ...], str], list[Record]] = defaultdict(list)
    for record in records:
        stimulus, level_db = stimulus_and_level(record.waveform.origin, record.variables, hints)
        ear = next((fields.ear(note) for note in record.notes if fields.is_ear(note)), "")
        notes = [note for note in record.notes if note and fields.ear(note) != ear]
        notes += [f"channel {record.channel}"] if record.channel != 1 else []
        waveform = dataclasses.replace(record.waveform, level_db=level_db)
        groups[record.subject or normal_form(path.stem), ear, tuple(notes), stimulus].append(
            dataclasses.replace(record, waveform=waveform)
        )
    found = []
    for (subject, ear, shared, stimulus), group in groups.items():
        warnings: tuple[str, ...] = ()
        if stimulus == _CLICK_CODE:
            stimulus, warnings = "click", ("100 Hz was taken to be a code for the click",)
        for variables, waveforms in _by_condition(_with_settings(group, hints), hints).items():
            named = [f"{heading} {value}" for heading, value in variables]
            for number, run in enumerate(_runs(waveforms) if in_order else [waveforms], 1):
                series = Series(
                    waveforms=tuple(run),
                    subject=subject,
                    session=", ".join((*shared, *named, *[f"run {number}"] * (number > 1))),
                    ear=ear,
                    stimulus=stimulus,
                    source=str(path),
                    warnings=warnings,
                    species="mouse",
                    conditions={heading_key(h): v for h, v in variables if not condition_name(h)},
                    level_scale=_level_scale(group[0]),
                )
                found.append(series)
    return splitting.split(found, hints)


def _level_scale(record: Record) -> str:
    headings = (heading for heading in record.variables if variable_key(heading) in LEVEL)
    return fields.scale(next(headings, ""))


def _with_settings(records: Sequence[Record], hints: Hints) -> list[Record]:
    """The variables that are conditions in any format become columns of each waveform."""
    phases = {v for one in records for h, v in one.variables.items() if variable_key(h) == _PHASE}
    found = []
    for record in records:
        settings = {"channel": str(record.channel)} if record.channel != 1 else {}
        for heading, value in record.variables.items():
            if variable_key(heading) == _PHASE and len(phases) > 1:
                settings[POLARITY] = f"phase {value:g}"
            elif condition_name(heading) or heading_key(heading) in hints.split_on:
                settings[heading] = f"{value:g}"
        columns = {splitting.extra_name(name, hints): value for name, value in settings.items()}
        waveform = dataclasses.replace(record.waveform, extra={**record.waveform.extra, **columns})
        found.append(dataclasses.replace(record, waveform=waveform) if columns else record)
    return found


def stimulus_and_level(
    place: str, variables: Mapping[str, float], hints: Hints
) -> tuple[str, float]:
    headings = {variable_key(heading): heading for heading in variables}
    if {"f1", "f2"} <= headings.keys():
        raise InputError(f"{place}: this is a DPOAE recording, with tones F1 and F2; give an ABR")

    def find(keys: Sequence[str]) -> str | None:
        return next((headings[key] for key in keys if key in headings), None)

    stimulus = "click"
    if heading := find(FREQUENCY):
        scale = 1000 if "khz" in heading.casefold() else 1
        stimulus = fields.tone(place, variables[heading] * scale, heading)
    if heading := find(LEVEL):
        return stimulus, fields.level(place, variables[heading], heading)
    if heading := find(ATTENUATION):
        attenuation_db = fields.level(place, variables[heading], heading)
        return stimulus, hints.level_db(place, stimulus, attenuation_db)
    raise InputError(f"{place}: there is no Level or attenuation variable; give an ABR recording")


def _by_condition(
    records: Sequence[Record], hints: Hints
) -> dict[tuple[tuple[str, str], ...], list[Waveform]]:
    """Split by any other variable that changes, such as a masker, unless it follows the level."""
    levels = {record.waveform.level_db for record in records}
    changing = []
    for heading in dict.fromkeys(heading for record in records for heading in record.variables):
        pairs = {(record.waveform.level_db, record.variables.get(heading)) for record in records}
        values = {value for _, value in pairs}
        follows_level = len(values) == len(pairs) == len(levels)
        is_ignored = heading_key(heading) in hints.ignore_columns
        may_divide = variable_key(heading) not in _NOT_CONDITIONS and not is_ignored
        if len(values) > 1 and not follows_level and may_divide:
            changing.append(heading)
    groups = defaultdict(list)
    for record in records:
        own = record.variables
        conditions = tuple((name, f"{own[name]:g}") for name in changing if name in own)
        groups[conditions].append(record.waveform)
    return groups


def _runs(waveforms: list[Waveform]) -> list[list[Waveform]]:
    """A series that starts over may be the other ear, or the next animal under the same name."""
    levels = [waveform.level_db for waveform in waveforms]
    changes = [at for at, level_db in enumerate(levels) if at == 0 or level_db != levels[at - 1]]
    steps = [levels[at] for at in changes]
    opening = steps[:_LEVELS_OF_A_RUN]
    starts = [
        at
        for step, at in enumerate(changes)
        if step == 0
        or (step >= _LEVELS_OF_A_RUN and steps[step : step + _LEVELS_OF_A_RUN] == opening)
    ]
    return [waveforms[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]


def with_cursors(
    waveform: Waveform, times_ms: Sequence[float], names: Sequence[str] = ()
) -> Waveform:
    """Cursors become labels: by name, or else in order, as peaks alone or as peaks and troughs."""
    count, period_ms = len(waveform.samples), 1000 / waveform.sample_rate_hz
    # BioSig spreads the window over count - 1 steps, which makes its times 1 / count late.
    places = ((time - waveform.start_ms) / period_ms * (count - 1) / count for time in times_ms)
    indices = {
        slot: round(place)
        for slot, place in enumerate(places)
        if times_ms[slot] != -1 and -0.5 < place < count - 0.5
    }
    if not indices:
        return waveform
    troughs = {slot for slot, index in indices.items() if _is_trough(waveform, index)}
    step = 2 if any(slot % 2 for slot in troughs) else 1
    waves = dict(zip(range(0, len(times_ms), step), WAVES, strict=False))
    if any(slot < len(names) and _is_renamed(slot, names[slot]) for slot in indices):
        named = {wave: wave for wave in WAVES} | {f"P{n}": wave for n, wave in enumerate(WAVES, 1)}
        waves = {slot: named[name] for slot, name in enumerate(names) if name in named}
    marks_ms = {
        slot: round(waveform.start_ms + index * period_ms, 6) for slot, index in indices.items()
    }
    return dataclasses.replace(
        waveform,
        latencies_ms={waves[slot]: ms for slot, ms in marks_ms.items() if slot in waves},
        extra={**waveform.extra, "cursors_ms": " ".join(f"{ms:g}" for ms in marks_ms.values())},
    )


def _is_renamed(slot: int, name: str) -> bool:
    return name not in ("", (*WAVES, "VI", "VII", "VIII", "IX", "X")[slot])


def _is_trough(waveform: Waveform, index: int) -> bool:
    near = waveform.samples[max(0, index - _TROUGH_REACH) : index + _TROUGH_REACH + 1]
    return bool(0 < np.argmin(near) < len(near) - 1 and waveform.samples[index] < near.mean())
