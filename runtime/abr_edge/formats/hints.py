"""What the user says that a file lacks, or that the recorder got wrong."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from abr_edge import arguments
from abr_edge.errors import InputError
from abr_edge.formats import fields
from abr_edge.formats.text import heading_key, normal_form
from abr_edge.series import check_time_zero

ANY_STIMULUS = ""
NAMES = ("subject", "ear", "stimulus", "transducer", "level_scale")
ONSET_ASSUMED = (
    "the file states no stimulus onset, so it was taken to be at the first sample; give "
    "--time-zero-ms if it was not"
)
UNIT_ASSUMED = "the file states no unit, so no amplitudes are given; give --unit"
_REQUESTS = {
    "sample_rate_hz": "the sample rate with --sample-rate-hz",
    "unit": "the unit with --unit (V, mV, uV, nV or arbitrary)",
}


@dataclass(frozen=True)
class Hints:
    """A file's own rate and unit always win. `calibration_db` is the level at no attenuation, by
    stimulus. `split_on` and `ignore_columns` hold the keys of headings. `names` are by the keys
    of `NAMES`."""

    sample_rate_hz: float | None = None
    unit: str | None = None
    calibration_db: Mapping[str, float] = field(default_factory=dict)
    encoding: str | None = None
    invert: bool = False
    time_zero_ms: float | None = None
    split_on: frozenset[str] = frozenset()
    ignore_columns: frozenset[str] = frozenset()
    names: Mapping[str, str] = field(default_factory=dict)

    @property
    def has_time_zero(self) -> bool:
        return self.time_zero_ms is not None

    @property
    def corrections(self) -> str:
        """What is done to the waveforms. A review records it, so that it is not done twice."""
        time_zero = f"time zero {self.time_zero_ms:g} ms" if self.time_zero_ms else ""
        return ", ".join(filter(None, (time_zero, "inverted" * self.invert)))

    def require(self, place: str, *names: str) -> None:
        """Asks for all that are missing at once."""
        if missing := [name for name in names if getattr(self, name) is None]:
            requests = " and ".join(_REQUESTS[name] for name in missing)
            raise InputError(f"{place}: missing column {', '.join(missing)}; give {requests}")

    def level_db(self, place: str, stimulus: str, attenuation_db: float) -> float:
        calibration = self.calibration_db.get(stimulus, self.calibration_db.get(ANY_STIMULUS))
        if calibration is None:
            raise InputError(
                f"{place}: the file gives attenuation, not level; give the calibration, the level "
                f"at 0 dB attenuation, as --calibration-db DB or --calibration-db {stimulus}=DB"
            )
        return calibration - attenuation_db


def make_hints(
    *,
    sample_rate_hz: float | None = None,
    unit: str | None = None,
    calibration_db: float | Mapping[str, float] | None = None,
    encoding: str | None = None,
    invert: bool = False,
    time_zero_ms: float | None = None,
    split_on: str | Iterable[str] = (),
    ignore_columns: str | Iterable[str] = (),
    names: Mapping[str, str | None] | None = None,
) -> Hints:
    """From the user's spellings, checked."""
    arguments.instance("unit", unit or "", str, "'V', 'mV', 'uV', 'nV' or 'arbitrary'")
    arguments.instance("encoding", encoding or "", str, "its name, such as 'cp1250'")
    if sample_rate_hz is not None:
        sample_rate_hz = arguments.number("sample_rate_hz", sample_rate_hz)
        if not 0 < sample_rate_hz < math.inf:
            raise InputError(f"the sample rate is {sample_rate_hz}; give a positive number of Hz")
    try:
        b"text".decode(encoding or "utf-8", "replace")
    except (LookupError, UnicodeError):
        raise InputError(f"no encoding {encoding!r}; give one such as cp1250 or gbk") from None
    if not isinstance(calibration_db, Mapping):
        calibration_db = {} if calibration_db is None else {ANY_STIMULUS: calibration_db}
    calibrations = {
        fields.stimulus("calibration", str(stimulus)): fields.level("calibration", level_db, "it")
        for stimulus, level_db in calibration_db.items()
    }
    if time_zero_ms is not None:
        check_time_zero(time_zero_ms)
    dividing, ignored = _keys("split_on", split_on), _keys("ignore_columns", ignore_columns)
    if both := dividing & ignored:
        raise InputError(f"the column {min(both)} is both split on and ignored; choose one")
    return Hints(
        sample_rate_hz=sample_rate_hz,
        unit=unit and fields.unit("--unit", unit),
        calibration_db=calibrations,
        encoding=encoding,
        invert=invert,
        time_zero_ms=time_zero_ms,
        split_on=dividing,
        ignore_columns=ignored,
        names={key: _name(key, text) for key, text in (names or {}).items() if text},
    )


def _name(key: str, text: str) -> str:
    text = normal_form(text.strip())
    if key == "stimulus":
        return fields.stimulus("--stimulus", text)
    if key == "ear" and not fields.is_ear(text):
        raise InputError(f"the ear is {text!r}; give right or left")
    if key == "level_scale" and not fields.scale(text):
        raise InputError(f"the scale is {text!r}; give one of {fields.SCALES.replace('|', ', ')}")
    if key == "transducer":
        return fields.plain_word(text)
    return {"ear": fields.ear(text), "level_scale": fields.scale(text)}.get(key, text)


def _keys(name: str, headings: str | Iterable[str]) -> frozenset[str]:
    wanted = "a column's heading, or a list of them"
    listed = [headings] if isinstance(headings, str) else headings
    if not isinstance(listed, Iterable):
        raise arguments.wrong_type(name, headings, wanted)
    keys = set()
    for heading in listed:
        arguments.instance(name, heading, str, wanted)
        keys.add(heading_key(normal_form(heading)))
    return frozenset(keys)
