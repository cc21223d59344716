"""The columns that state a recording condition, and one spelling for each name and value."""

import functools
import re

from abr_edge.formats.fields import is_missing, plain_word
from abr_edge.formats.text import heading_key

MASKING, POLARITY = "masking", "polarity"
_HEADINGS = {
    "transducer": r"transducer(_type)?|conduction|earphone|headphone|stimulator",
    "stimulus_rate_hz": r"(stim|stimulus|rep|repetition|click|presentation)_?rate(_hz|_s|_sec)?",
    "channel": r"chan|channel|montage|derivation",
    MASKING: r"(masking|masker|masked|mask)_?(level)?(_db.*)?",
    "high_pass_hz": r"high_?pass(_?filter|hw)?(_hz)?|hpf?(_hz)?",
    "low_pass_hz": r"low_?pass(_?filter|hw)?(_hz)?|lpf?(_hz)?",
    "notch": r"notch(_?filter)?",
    "filter": r"filters?|band_?pass",
    POLARITY: r"(stim|stimulus)?_?polarity",
}
_BONE = re.compile(r"bone|knochen|oss[eé]|[oó]se[ao]|vibrator|\b(bc|kl|b-?[78]1w?)\b", re.I)
_SWITCHES = (MASKING, "notch")
_OFF = ("0", "off", "false", "no", "none", "unmasked")
_ON = ("true", "yes", "masked")
_NUMBER = re.compile(r"(-?\d{1,9}(?:[.,]\d{1,9})?) ?(?:hz|/s|/sec)?")


@functools.lru_cache(maxsize=1024)
def condition_name(heading: str) -> str | None:
    """None for a column that is not known to state a condition."""
    key = heading_key(heading)
    return next((name for name, pattern in _HEADINGS.items() if re.fullmatch(pattern, key)), None)


@functools.lru_cache(maxsize=1024)
def condition_value(name: str, cell: str) -> str:
    """Empty where the condition is not stated, or is turned off."""
    value = "" if is_missing(cell) else plain_word(cell)
    if number := _NUMBER.fullmatch(value):
        value = f"{float(number[1].replace(',', '.')):.10g}"
    if name in _SWITCHES:
        return "" if value in _OFF else "on" if value in _ON else value
    return value


def is_bone(transducer: str) -> bool:
    return bool(_BONE.search(transducer))
