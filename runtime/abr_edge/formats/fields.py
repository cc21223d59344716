"""The many spellings of an ear, a stimulus and a unit, each reduced to one."""

import functools
import re

from abr_edge.errors import InputError
from abr_edge.series import MICROVOLTS_PER_UNIT

_EARS = {"l": "left", "left": "left", "r": "right", "right": "right"}
_FREQUENCY = re.compile(r"(\d+(?:[.,]\d+)?)\s*(k?)\s*(?:hz)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[., ']\d{3}\s*(?:hz)?")
_UNITS = {unit.casefold(): unit for unit in MICROVOLTS_PER_UNIT} | {
    "\N{GREEK SMALL LETTER MU}v": "uV"
}
_LOWEST_TONE_HZ, _HIGHEST_TONE_HZ = 100, 500_000
_LOUDEST_DB = 200


@functools.lru_cache(maxsize=64)
def ear(cell: str) -> str:
    return _EARS.get(cell.strip().casefold().removesuffix("ear").strip(), cell.strip())


def is_ear(cell: str) -> bool:
    return ear(cell) in _EARS.values()


def stimulus(place: str, cell: str, column: str = "stimulus") -> str:
    """`click`, `chirp`, a frequency in Hz, or any other name in lower case."""
    name = " ".join(cell.casefold().split())
    if _THOUSANDS.fullmatch(name):
        raise InputError(
            f"{place}: {column} is {name!r}; write `4000` or `4 kHz`, with no separator"
        )
    if match := _FREQUENCY.fullmatch(name):
        return tone(place, float(match[1].replace(",", ".")) * (1000 if match[2] else 1), column)
    return {"clicks": "click", "chirps": "chirp"}.get(name, name)


def is_tone(stimulus: str) -> bool:
    return stimulus.replace(".", "", 1).isdecimal()


def tone(place: str, hertz: float, column: str) -> str:
    """Recorders write 0 Hz for a click."""
    if hertz and not _LOWEST_TONE_HZ <= hertz <= _HIGHEST_TONE_HZ:
        raise InputError(
            f"{place}: {column} is {hertz:g}, which is implausible for a frequency in Hz; "
            "check that this column holds neither levels nor kHz"
        )
    return f"{hertz:.10g}" if hertz else "click"


def level(place: str, level_db: float, column: str) -> float:
    if not abs(level_db) <= _LOUDEST_DB:
        raise InputError(
            f"{place}: {column} is {level_db:g}, which is implausible for a level in dB; "
            "check that this column does not hold frequencies"
        )
    return level_db


def unit(place: str, cell: str) -> str:
    if known := _UNITS.get(cell.strip().casefold()):
        return known
    raise InputError(
        f"{place}: unit is {cell.strip()[:40]!r}; use one of {', '.join(MICROVOLTS_PER_UNIT)}"
    )
