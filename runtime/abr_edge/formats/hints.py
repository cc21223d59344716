"""What the user supplies because a file lacks it. A file's own value always wins."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from abr_edge import arguments
from abr_edge.errors import InputError
from abr_edge.formats import fields

ANY_STIMULUS = ""
_REQUESTS = {
    "sample_rate_hz": "the sample rate with --sample-rate-hz",
    "unit": "the unit with --unit (V, mV, uV, nV or arbitrary)",
}


@dataclass(frozen=True)
class Hints:
    """`calibration_db` is the level at no attenuation, by stimulus."""

    sample_rate_hz: float | None = None
    unit: str | None = None
    calibration_db: Mapping[str, float] = field(default_factory=dict)
    encoding: str | None = None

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
    sample_rate_hz: float | None = None,
    unit: str | None = None,
    calibration_db: float | Mapping[str, float] | None = None,
    encoding: str | None = None,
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
    return Hints(sample_rate_hz, unit and fields.unit("--unit", unit), calibrations, encoding)
