"""Recordings, as every reader gives them and every analysis takes them."""

import itertools
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abr_edge import arguments
from abr_edge.errors import InputError

WAVES = ("I", "II", "III", "IV", "V")
MICROVOLTS_PER_UNIT = {"V": 1e6, "mV": 1e3, "uV": 1.0, "nV": 1e-3, "arbitrary": 1.0}
NO_RESPONSE = math.inf
"""The threshold label of an ear that responds at no level; `NR` in a table."""
_TEXT_FIELDS = (
    "subject",
    "session",
    "ear",
    "stimulus",
    "source",
    "species",
    "level_scale",
    "reviewed_by",
    "reviewed_at",
)
_CONDITION_FORMS = {
    "transducer": "{value}",
    "polarity": "{value}",
    "stimulus_rate_hz": "{value}/s",
    "high_pass_hz": "high-pass {value} Hz",
    "low_pass_hz": "low-pass {value} Hz",
}
_MOST_SWEEPS = 2**32 - 1
_FURTHEST_TIME_ZERO_MS = 1000
_TIME_DECIMALS = 9  # so that a table says 4.7 for 5.6 - 0.9, not 4.699999999999999


def check_time_zero(time_zero_ms: float) -> None:
    if not (isinstance(time_zero_ms, numbers.Real) and abs(time_zero_ms) <= _FURTHEST_TIME_ZERO_MS):
        raise InputError(
            f"time zero is {time_zero_ms!r}; give the time of the stimulus on the recording's own "
            f"axis, as a number of ms within {_FURTHEST_TIME_ZERO_MS} of 0"
        )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def is_tone(stimulus: str) -> bool:
    return stimulus.replace(".", "", 1).isdecimal()


def series_name(
    subject: str, session: str, ear: str, stimulus: str, conditions: Mapping[str, str]
) -> str:
    """For headings and messages, such as `P3, right, click, bone`."""
    stimulus = f"{stimulus} Hz" if is_tone(stimulus) else stimulus
    parts = (subject, session, ear, stimulus, *condition_names(conditions, session))
    return ", ".join(filter(None, parts)) or "unnamed series"


def condition_names(conditions: Mapping[str, str], session: str = "") -> list[str]:
    """Each in a word or two, but for the first channel and those that `session` already says."""
    rest = {name: value for name, value in conditions.items() if (name, value) != ("channel", "1")}
    if rest.keys() >= {"high_pass_hz", "low_pass_hz"}:
        rest["high_pass_hz"] += f"-{rest.pop('low_pass_hz')} Hz"
        forms = {**_CONDITION_FORMS, "high_pass_hz": "{value}"}
    else:
        forms = _CONDITION_FORMS
    names = (
        forms.get(name, "{name}" if value == "on" else "{name} {value}").format(
            name=name.replace("_", " "), value=value
        )
        for name, value in rest.items()
    )
    said = set(map(_words, session.split(", ")))
    return [name for name in names if _words(name) not in said]


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", text.casefold()))


@dataclass(frozen=True, eq=False)
class Waveform:
    """One averaged recording at one level, vertex-positive up.

    It keeps a copy of `samples`, in which masked values are NaN.
    `present`, `latencies_ms`, `troughs_ms` and `inconclusive` are labels; analysis ignores them.
    `extra` holds a table's other columns, and `origin` says where it was read, for messages.
    """

    level_db: float
    samples: NDArray[np.float64]
    sample_rate_hz: float
    start_ms: float = 0.0
    unit: str = "uV"
    sweeps: int | None = None
    present: bool | None = None
    latencies_ms: Mapping[str, float] = field(default_factory=dict)
    extra: Mapping[str, str] = field(default_factory=dict)
    origin: str = ""
    troughs_ms: Mapping[str, float] = field(default_factory=dict)
    inconclusive: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.unit, str) or self.unit not in MICROVOLTS_PER_UNIT:
            raise InputError(f"unit is {self.unit!r}; use one of {', '.join(MICROVOLTS_PER_UNIT)}")
        samples = arguments.real_array("samples", self.samples, np.float64, "one row of numbers")
        if samples.ndim != 1:
            raise InputError(
                f"samples has shape {samples.shape}; give one row for each Waveform, or use "
                "Series.from_array"
            )
        vars(self).update(  # the class is frozen
            samples=samples,
            level_db=arguments.number("level_db", self.level_db),
            sample_rate_hz=arguments.number("sample_rate_hz", self.sample_rate_hz),
            start_ms=arguments.number("start_ms", self.start_ms),
            sweeps=None if self.sweeps is None else _sweep_count(self.sweeps),
            latencies_ms=_own_dict("latencies_ms", self.latencies_ms),
            troughs_ms=_own_dict("troughs_ms", self.troughs_ms),
            extra=_own_dict("extra", self.extra),
        )

    def __repr__(self) -> str:
        return (
            f"<Waveform at {self.level_db:g} dB: {counted(len(self.samples), 'sample')} at "
            f"{self.sample_rate_hz:g} Hz from {self.start_ms:g} ms, in {self.unit}>"
        )

    @property
    def times_ms(self) -> NDArray[np.float64]:
        """The time of each sample from stimulus onset."""
        return self.start_ms + np.arange(len(self.samples)) * (1000 / self.sample_rate_hz)


def _sweep_count(sweeps: object) -> int:
    count = arguments.number("sweeps", sweeps)
    if not 0 < count <= _MOST_SWEEPS or count != int(count):
        raise InputError(f"sweeps is {sweeps}; give a positive count, or none")
    return int(count)


def _own_dict(name: str, given: Any) -> dict[str, Any]:
    try:
        return dict(given)
    except (TypeError, ValueError):
        raise arguments.wrong_type(name, given, "a dict") from None


def _sentences(name: str, given: object) -> tuple[str, ...]:
    if not isinstance(given, tuple | list):
        raise arguments.wrong_type(name, given, "a tuple of sentences")
    return tuple(given)


@dataclass(frozen=True, eq=False)
class Series:
    """The waveforms of one ear and stimulus, in any order, repeats included.

    `threshold_db` is a label. `warnings` are the reader's doubts; they set `needs_review`.
    `species` is what the file or its format implies, if anything. `reviewed` says that a person
    has checked the whole series, so that a missing label means "none". `conditions` say how it
    was recorded, such as {"transducer": "bone"}. `level_scale` is such as `nHL`, if stated.
    `notes` say what the reader assumed. `reviewed_at` is a time in the form of ISO 8601.
    """

    waveforms: Sequence[Waveform]
    subject: str = ""
    session: str = ""
    ear: str = ""
    stimulus: str = ""
    threshold_db: float | None = None
    source: str = ""
    warnings: tuple[str, ...] = ()
    species: str = ""
    reviewed: bool = False
    conditions: Mapping[str, str] = field(default_factory=dict)
    level_scale: str = ""
    notes: tuple[str, ...] = ()
    reviewed_by: str = ""
    reviewed_at: str = ""

    def __post_init__(self) -> None:
        wanted = "a list of Waveform objects, or use Series.from_array for an array"
        if isinstance(self.waveforms, str) or not isinstance(self.waveforms, Iterable):
            raise arguments.wrong_type("waveforms", self.waveforms, wanted)
        waveforms = self.waveforms if isinstance(self.waveforms, tuple) else list(self.waveforms)
        for waveform in waveforms:
            arguments.instance("one of the waveforms", waveform, Waveform, wanted)
        texts = {name: arguments.text(name, getattr(self, name)) for name in _TEXT_FIELDS}
        conditions = {
            arguments.text("a condition's name", name): arguments.text(f"condition {name}", value)
            for name, value in _own_dict("conditions", self.conditions).items()
        }
        vars(self).update(
            texts,
            waveforms=waveforms,
            warnings=_sentences("warnings", self.warnings),
            conditions={name: value for name, value in conditions.items() if value},
            notes=_sentences("notes", self.notes),
        )

    @classmethod
    def from_array(
        cls,
        samples: ArrayLike,
        levels_db: ArrayLike,
        sample_rate_hz: float,
        start_ms: float = 0.0,
        *,
        unit: str = "uV",
        sweeps: ArrayLike | None = None,
        subject: str = "",
        session: str = "",
        ear: str = "",
        stimulus: str = "",
        species: str = "",
        conditions: Mapping[str, str] | None = None,
        level_scale: str = "",
    ) -> "Series":
        """From an array with a row for each level. A level that comes again is a repeat.

        `start_ms` is the time of the first sample from stimulus onset. `sweeps` is one count for
        all rows, or one for each.
        """
        rows = arguments.real_array("samples", samples, np.float64, "a row for each level")
        levels = arguments.real_array("levels_db", levels_db, np.float64, "one for each row")
        _check_shapes(rows.shape, levels.shape)
        counts = np.ravel(np.array(sweeps, object)).tolist()
        if len(counts) not in (1, levels.size):
            raise InputError(
                f"sweeps has {len(counts)} counts for {levels.size} levels; give one count, or one "
                "for each level"
            )
        waveforms = tuple(
            Waveform(level_db, row, sample_rate_hz, start_ms, unit, count)
            for level_db, row, count in zip(
                levels.ravel().tolist(), np.atleast_2d(rows), itertools.cycle(counts)
            )
        )
        return cls(
            waveforms=waveforms,
            subject=subject,
            session=session,
            ear=ear,
            stimulus=stimulus,
            species=species,
            conditions={} if conditions is None else conditions,
            level_scale=level_scale,
        )

    def __repr__(self) -> str:
        facts = [counted(len(self.waveforms), "waveform")]
        if levels_db := {waveform.level_db for waveform in self.waveforms}:
            rates_hz = {waveform.sample_rate_hz for waveform in self.waveforms}
            facts.append(counted(len(levels_db), "level"))
            facts += [_span(levels_db, "dB"), _span(rates_hz, "Hz")]
        return f"<Series {self.name!r}: {', '.join(facts)}>"

    @property
    def identity(self) -> tuple[str, str, str, str]:
        return self.subject, self.session, self.ear, self.stimulus

    @property
    def key(self) -> tuple[object, ...]:
        """What the rows of one series share in a waveform table."""
        return *self.identity, self.level_scale, frozenset(self.conditions.items())

    @property
    def name(self) -> str:
        return series_name(*self.identity, self.conditions)

    def inverted(self) -> "Series":
        """The series of a recording that has vertex-negative up."""
        waveforms = tuple(replace(w, samples=-w.samples) for w in self.waveforms)
        return replace(self, waveforms=waveforms)

    def with_time_zero(self, time_zero_ms: float) -> "Series":
        """The series of a recording whose stimulus came at this time on its own axis.

        The time is subtracted from each waveform's `start_ms` and from its labelled latencies.
        """
        check_time_zero(time_zero_ms)
        if not time_zero_ms:
            return self
        waveforms = tuple(self._retimed(w, float(time_zero_ms)) for w in self.waveforms)
        return replace(self, waveforms=waveforms)

    def _retimed(self, waveform: Waveform, time_zero_ms: float) -> Waveform:
        def corrected(time_ms: float) -> float:
            return round(time_ms - time_zero_ms, _TIME_DECIMALS)

        elapsed_ms = time_zero_ms - waveform.start_ms
        if elapsed_ms * waveform.sample_rate_hz / 1000 >= len(waveform.samples):
            raise InputError(
                f"{waveform.origin or self.name}: time zero is {time_zero_ms:g} ms, but the "
                "waveform has ended by then; give the time of the stimulus, in ms"
            )
        return replace(
            waveform,
            start_ms=corrected(waveform.start_ms),
            latencies_ms={wave: corrected(ms) for wave, ms in waveform.latencies_ms.items()},
            troughs_ms={wave: corrected(ms) for wave, ms in waveform.troughs_ms.items()},
        )


def _span(values: set[float], unit: str) -> str:
    ends = sorted({min(values), max(values)})
    return f"{' to '.join(f'{end:g}' for end in ends)} {unit}"


def _check_shapes(of_samples: tuple[int, ...], of_levels: tuple[int, ...]) -> None:
    level_count = math.prod(of_levels)
    row_count = of_samples[0] if len(of_samples) == 2 else 1
    if len(of_samples) in (1, 2) and row_count == level_count == max(of_levels, default=1):
        return
    remedy = "give one row for each level"
    if of_samples[1:] == (level_count,):
        remedy += ": the array seems transposed, so try samples.T"
    raise InputError(
        f"samples has shape {of_samples}, but levels_db has shape {of_levels}; {remedy}"
    )
