"""The many spellings of an ear, a stimulus and a unit, each reduced to one."""

import re

from abr_edge.readers.text import Row
from abr_edge.series import MICROVOLTS_PER_UNIT

_EARS = {"l": "left", "left": "left", "r": "right", "right": "right"}
_FREQUENCY = re.compile(r"(\d+(?:[.,]\d+)?)\s*(k?)\s*(?:hz)?")
_UNITS = {unit.casefold(): unit for unit in MICROVOLTS_PER_UNIT} | {
    "\N{GREEK SMALL LETTER MU}v": "uV"
}


def ear(cell: str) -> str:
    return _EARS.get(cell.strip().casefold(), cell.strip())


def stimulus(row: Row, cell: str) -> str:
    """`click`, `chirp`, a frequency in Hz, or any other name in lower case."""
    name = cell.strip().casefold()
    if match := _FREQUENCY.fullmatch(name):
        hertz = float(match[1].replace(",", ".")) * (1000 if match[2] else 1)
        if hertz < 50:
            raise row.error(f"stimulus is {cell.strip()!r}; write `click`, `4000` or `4 kHz`")
        return f"{hertz:.10g}"
    return {"clicks": "click", "chirps": "chirp"}.get(name, name)


def unit(row: Row, cell: str) -> str:
    if known := _UNITS.get(cell.strip().casefold()):
        return known
    raise row.error(f"unit is {cell.strip()[:40]!r}; use one of {', '.join(MICROVOLTS_PER_UNIT)}")
