"""The columns of a waveform table, and the other headings that people give them."""

import re
from collections.abc import Iterable

from abr_edge.formats.fields import SCALES
from abr_edge.series import WAVES

WAVE_COLUMNS = {wave: f"wave_{wave.lower()}_ms" for wave in WAVES}
TROUGH_COLUMNS = {wave: f"review_trough_{wave.lower()}_ms" for wave in WAVES}
SEPARATOR = " | "
NAMES = ("subject", "session", "ear", "stimulus")
SETTINGS = ("sample_rate_hz", "start_ms", "unit")
SIGNATURE = ("reviewed_by", "reviewed_at")
OF_A_SERIES = (
    "threshold_db",
    "species",
    "reviewed",
    *SIGNATURE,
    "recording_warnings",
    "recording_notes",
)
KNOWN = {
    *NAMES,
    *SETTINGS,
    *OF_A_SERIES,
    *WAVE_COLUMNS.values(),
    *TROUGH_COLUMNS.values(),
    "review_inconclusive",
    "level_db",
    "level_scale",
    "conditions",
    "sweeps",
    "present",
}
_SCALE = f"(_?({SCALES.lower()}))?"
_OTHER_HEADINGS = {
    "level_db": rf"((stim|stimulus|sound)_?)?(level|intensity)(_?db)?{_SCALE}|db{_SCALE}",
    "subject": r"(subject|subj|sub|patient|participant|animal|mouse)(_?(id|no|nr|number|name))?",
    "ear": r"side|(test|stim|stimulus|stimulated)_(ear|side)",
    "stimulus": r"stim|(stim|stimulus)_type|(freq|frequency)(_k?hz)?",
    "sample_rate_hz": r"(fs|srate|sfreq|(sample|sampling)_?(rate|freq|frequency))(_hz)?",
    "start_ms": r"(start_time|t0|first_sample)_ms",
    "unit": r"units",
}


def known_keys(keys: Iterable[str]) -> dict[str, str]:
    """From the key of each heading that is known, to its column. A column's own name wins."""
    keys = list(keys)
    found = {key: key for key in keys if key in KNOWN}
    for column, pattern in _OTHER_HEADINGS.items():
        key = next(filter(re.compile(pattern).fullmatch, keys), None)
        if key and column not in found:
            found[key] = column
    return found


def names_a_series(key: str) -> bool:
    """Such as `Animal ID`, even in a table that has `subject` too."""
    return any(re.fullmatch(_OTHER_HEADINGS[name], key) for name in ("subject", "ear", "stimulus"))
