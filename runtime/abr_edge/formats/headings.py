"""What a typed label says, such as the heading `8kHz80dB`, or the name of a sheet or a file."""

import re
from dataclasses import dataclass

from abr_edge.formats import fields

_NUMBER = r"\d{1,6}(?:[.,]\d{1,3})?"
# A hyphen after a letter or a digit joins words, and is no minus sign.
_LEVEL = re.compile(
    rf"((?:(?<![^\W_])[-\N{{MINUS SIGN}}])?(?<!\d){_NUMBER})"
    rf"[ ._]?dB(?:[ ._(]*({fields.SCALES})\)?)?",
    re.IGNORECASE,
)
# R puts an X before a heading that starts with a digit, and pandas numbers repeated headings.
_BARE_LEVEL = re.compile(rf"(?:X|level[ _]?|db[ _]?)?([-+]?{_NUMBER})", re.IGNORECASE)
_TONE = re.compile(rf"(?<!\d)({_NUMBER})[ ._]?(k?hz|k(?![a-z]))", re.IGNORECASE)
_WORD = re.compile(r"[^\W_]+")
_REPEAT = re.compile(r"\b(rep|repeat|replicate|buffer) ?\w{1,2}$", re.IGNORECASE)
_DUPLICATE_SUFFIX = re.compile(r"(?<=\D)\.{1,3}\d{1,3}$")
_FILLERS = ("x", "ear", "level", "tone", "burst", "pip", "amplitude", "voltage", "abr")
_TRANSDUCERS = {"air": "air", "ac": "air", "bone": "bone", "bc": "bone", "insert": "insert"}


@dataclass(frozen=True)
class Label:
    """Each field is text, and empty if not stated. `rest` holds the words that are left."""

    level: str = ""
    scale: str = ""
    stimulus: str = ""
    ear: str = ""
    unit: str = ""
    transducer: str = ""
    rest: str = ""


def parse_label(text: str) -> Label:
    text = _DUPLICATE_SUFFIX.sub("", text.strip()[:200])
    if bare := _BARE_LEVEL.fullmatch(text):
        return Label(level=bare[1].replace(",", "."))
    found, rest = {}, []
    if tone := _TONE.search(text):
        found["stimulus"] = f"{tone[1]} {tone[2]}"
        text = text.replace(tone[0], "_", 1)
    if level := _LEVEL.search(text):
        found["level"] = level[1].replace(",", ".")
        found["scale"] = fields.scale(level[2] or "")
        text = text.replace(level[0], " ", 1)
    for word in _WORD.findall(text):
        field, value = _meaning(word)
        if field and field not in found:
            found[field] = value
        elif word.casefold() not in _FILLERS:
            rest.append(word)
    return Label(**found, rest=_REPEAT.sub("", " ".join(rest)).strip())


def _meaning(word: str) -> tuple[str, str]:
    lower = word.casefold()
    if fields.is_ear(word) and (word.isupper() or lower not in ("as", "ad", "re", "le")):
        return "ear", fields.ear(word)
    if lower in ("click", "clicks", "chirp", "chirps"):
        return "stimulus", lower
    if unit := fields.known_unit(word):
        return "unit", unit
    return ("transducer", _TRANSDUCERS[lower]) if lower in _TRANSDUCERS else ("", "")
