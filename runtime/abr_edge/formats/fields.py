"""The many spellings of an ear, a stimulus, a level and a unit, each reduced to one."""

import functools
import itertools
import re
import unicodedata

from abr_edge.errors import InputError
from abr_edge.series import MICROVOLTS_PER_UNIT

IDENTITY = frozenset(("subject", "session", "ear", "stimulus"))
_SCALES = ("peSPL", "nHL", "eHL", "SPL", "HL", "SL")
SCALES = "|".join(_SCALES)
_SCALE = re.compile(rf"(?:(?<![a-z])|(?<=db))({SCALES})(?![a-z])", re.IGNORECASE)
_DECIBELS = re.compile(rf"(.*?\d) ?(?:dB[ (]*({SCALES})?\)?|({SCALES}))", re.IGNORECASE)
# How R, MATLAB, pandas and Excel write an empty cell.
_MISSING = frozenset(("", "na", "n/a", "nan", "#n/a", "<na>", "null"))
_HOLDING_NAMES = ("subject", "reviewed_by", "review_conclusion_by")
_EAR_NAMES = {
    "left": "l left lt le as links gauche izquierdo izquierda sinistro esquerdo lewe левое 左 左耳",
    "right": "r right rt re ad rechts droite derecho derecha destro direito prawe правое 右 右耳",
}
_EARS = {name: side for side, names in _EAR_NAMES.items() for name in names.split()}
_TONE_WORDS = re.compile(r"\b(tone[ -]?(burst|pip)?s?|tb|bursts?|pips?)(?![a-z])")
_DURATION = re.compile(r"(?<![\d.,])\d{1,4}(?:[.,]\d{1,3})? ?[u\N{GREEK SMALL LETTER MU}m]s(ec)?\b")
_FREQUENCY = re.compile(r"(\d+(?:[.,]\d+)?)\s*(k?)\s*(?:hz)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[., ']\d{3}\s*(?:hz)?")
_UNITS = {unit.casefold(): unit for unit in MICROVOLTS_PER_UNIT} | {
    "\N{GREEK SMALL LETTER MU}v": "uV"
}
_LOWEST_TONE_HZ, _HIGHEST_TONE_HZ = 100, 500_000
_LOUDEST_DB = 200


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in _MISSING


@functools.lru_cache(maxsize=1024)
def stated(column: str, cell: str) -> str:
    """Empty for `NA` and its like, unless that could be a person's initials."""
    return "" if column not in _HOLDING_NAMES and is_missing(cell) else cell


def without_padding(cells: list[str]) -> list[str]:
    """A shorter waveform is padded to the table's width."""
    end = len(cells)
    while end and is_missing(cells[end - 1]):
        end -= 1
    return cells[:end]


def filled_down(cells: list[str]) -> list[str]:
    """If each value is typed only on the first of its rows, the others get it too."""
    is_repeated = any(cell and cell == below for cell, below in itertools.pairwise(cells))
    if not cells or not cells[0] or is_repeated:
        return cells
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled


def plain_word(cell: str) -> str:
    """In lower case and ordinary letters, with single spaces and no full stop."""
    return " ".join(unicodedata.normalize("NFKC", cell).casefold().split()).removesuffix(".")


@functools.lru_cache(maxsize=64)
def ear(cell: str) -> str:
    return _EARS.get(plain_word(cell).removesuffix("ear").strip(), cell.strip())


def is_ear(cell: str) -> bool:
    return ear(cell) in _EARS.values()


def stimulus(place: str, cell: str, column: str = "stimulus") -> str:
    """`click`, `chirp`, a frequency in Hz, or any other name in lower case."""
    name = plain_word(cell)
    if plain := _plain_stimulus(name):
        name = plain
    if _THOUSANDS.fullmatch(name):
        raise InputError(
            f"{place}: {column} is {name!r}; write `4000` or `4 kHz`, with no separator"
        )
    if match := _FREQUENCY.fullmatch(name):
        return tone(place, float(match[1].replace(",", ".")) * (1000 if match[2] else 1), column)
    return {"clicks": "click", "chirps": "chirp"}.get(name, name)


def _plain_stimulus(name: str) -> str:
    """`500hz` for `tone 500hz`, and `click` for `100us click`. Empty if more is said."""
    rest = _TONE_WORDS.sub("", _DURATION.sub("", name)).strip(" ,_()")
    rest = rest if rest == name else rest.strip("- ")
    is_plain = rest in ("click", "clicks") or _FREQUENCY.fullmatch(rest)
    return rest if is_plain or _THOUSANDS.fullmatch(rest) else ""


@functools.lru_cache(maxsize=64)
def stated_duration(stimulus: str) -> str:
    """What `stimulus` leaves out of a name such as `100us click`."""
    name = " ".join(stimulus.casefold().split())
    found = _DURATION.search(name)
    return found[0].replace(" ", "") if found and _plain_stimulus(name) else ""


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


def without_decibels(cell: str) -> tuple[str, str]:
    """`80` and `nHL` for `80 dB nHL`."""
    if cell[-1:].isdigit() or not (match := _DECIBELS.fullmatch(cell[:40])):
        return cell, ""
    return match[1], scale(match[2] or match[3] or "")


def scale(text: str) -> str:
    """The scale of levels that `text` names, if any."""
    found = _SCALE.search(re.sub(r"(?i)pe[ .]{1,2}(?=spl)", "pe", text))
    return next((one for one in _SCALES if found and one.lower() == found[1].lower()), "")


def known_unit(cell: str) -> str | None:
    return _UNITS.get(cell.strip().casefold())


def unit(place: str, cell: str) -> str:
    if known := known_unit(cell):
        return known
    raise InputError(
        f"{place}: unit is {cell.strip()[:40]!r}; use one of {', '.join(MICROVOLTS_PER_UNIT)}"
    )
