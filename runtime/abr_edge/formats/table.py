"""The waveform table: a row for each waveform."""

from abr_edge.formats import entries, wide
from abr_edge.formats.hints import Hints
from abr_edge.formats.table_columns import KNOWN, SETTINGS, known_keys
from abr_edge.formats.text import Text, heading_keys
from abr_edge.series import Series

NAME = "a waveform table"
_DISTINCTIVE = {"level_db", "stimulus", *SETTINGS}
_SAMPLES_OF_A_HEADING = 8


def is_heading(cells: list[str]) -> bool:
    keys = heading_keys(cells)
    own = KNOWN.intersection(keys)
    if len(keys) >= 3 and len(own) >= 2 and not _DISTINCTIVE.isdisjoint(own):
        return True
    if "level_db" not in known_keys(keys).values():
        return False
    # SmartEP's line of levels has numbers too, but with empty cells between them.
    numbered = wide.sample_headings(cells)
    neighbours = sum(at + 1 in numbered for at in numbered)
    return neighbours >= (1 if "0" in keys else _SAMPLES_OF_A_HEADING)


def read(text: Text, delimiter: str, hints: Hints) -> list[Series]:
    table = wide.Table(text, delimiter, is_heading, hints, rename=known_keys)
    table.check_unique(KNOWN)
    if "level_db" not in table.names:
        raise table.heading.error("missing column level_db; add each waveform's level in dB")
    stated = {*table.names, *table.timing}
    hints.require(table.heading.place, *(k for k in ("sample_rate_hz", "unit") if k not in stated))
    return entries.to_series(text, table.names, list(table.entries()), hints)
